/* Many patterns, compiled together. In a pattern, * is any run of some set of bytes, and all else
 * is literal. The time to match a name follows its length, and not the number of patterns. */
#ifndef MATCH_AUTOMATON_H
#define MATCH_AUTOMATON_H

#include "base/bytes.h"

#define MATCH_NONE SIZE_MAX

enum {
    LONGEST_PATTERN = 1024, /* a longer one fits nothing */
    NAMES_AT_ONCE = 64,
    NAME_OVERREAD = 8,
};

struct star_pattern {
    struct slice text;
    /* Whether a star can hold a byte. NULL if all stars hold any. */
    bool (*allows)(const void *context, size_t star, uint8_t byte);
    const void *context;
};

/* It never changes, so threads can share it. */
struct automaton;

/* A table of up to `table_bytes` makes matching ten times as fast, and takes some milliseconds to
 * build. NULL if memory runs out. */
struct automaton *automaton_new(const struct star_pattern *patterns, size_t count,
                                size_t table_bytes);

/* Whether to take a pattern that fits. */
typedef bool pattern_test_fn(const void *context, size_t index, struct slice name);

/* The lowest index of a pattern that fits and passes the test, which may be NULL; or MATCH_NONE. */
size_t automaton_find(const struct automaton *a, struct slice name, pattern_test_fn *test,
                      const void *context);

/* The same with no test, and much sooner, for up to NAMES_AT_ONCE names. It reads up to
 * NAME_OVERREAD bytes past each. */
void automaton_find_all(const struct automaton *a, const struct slice *names, size_t count,
                        size_t *indexes);

/* True only if the same patterns fit whatever other digits stand in place of the name's. */
bool automaton_ignores_digits(const struct automaton *a, struct slice name);

void automaton_free(struct automaton *a);

#endif
