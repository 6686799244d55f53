/* The groups of a dump or a report, with their sums. */
#ifndef GROUPS_GROUPS_H
#define GROUPS_GROUPS_H

#include "groups/db_set.h"
#include "groups/pattern.h"
#include "groups/row_index.h"
#include "groups/sums.h"

struct group {
    struct slice prefix;  /* to show: the pattern, unless that is redacted */
    struct slice pattern; /* see pattern.h */
    struct slice example; /* one of its names; has no data once redacted */
    struct sums sums;
    uint64_t error_bytes; /* what a wider row may have taken before this one was learned */
    uint32_t text_stars;  /* a bit for each star, from the first, that can hold plain words */
    bool is_catch_all;    /* it ends in PATTERN_REST */
    bool spans_parts;     /* a star may hold a divider */
    struct db_set dbs;
};

/* Start it zeroed. */
struct groups {
    struct group *rows; /* largest first; the text is in the same block */
    size_t count;
    uint64_t most_missed; /* bytes by which a row may be too low */
    struct row_index index;

    /* The templates that took names unseen, until the rows are changed. */
    struct matcher *matcher;
    size_t *row_of_tally;
};

/* The functions that return bool return false if memory runs out. */

/* Replaces the rows by copies of these. Those of one prefix are added together. */
bool groups_set(struct groups *groups, const struct group *rows, size_t count);

/* Adds a row's new prefix to `out`. */
typedef void rename_fn(struct buffer *out, const struct group *row, const void *context);

bool groups_rename(struct groups *groups, rename_fn *rename, const void *context);

/* Applies --depth. */
bool groups_cut(struct groups *groups, const struct pattern_rules *rules);

/* The row that counts a key of this name, or NULL. Many threads may call it at once. */
const struct group *groups_find(const struct groups *groups, struct slice name);

/* The row with just this pattern, or NULL. */
const struct group *groups_named(const struct groups *groups, struct slice pattern);

/* Of two names, whether to give the first as an example. The choice looks random, so that it is a
 * typical name, and does not depend on their order. */
bool groups_prefer_example(struct slice name, struct slice other);

void groups_free(struct groups *groups);

#endif
