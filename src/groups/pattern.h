/* A pattern is the text that names a group of keys, such as user:*:cart. Each `*` stands for any
 * bytes, separators too, and nothing else in it is special. */
#ifndef GROUPS_PATTERN_H
#define GROUPS_PATTERN_H

#include "base/buffer.h"
#include "match/automaton.h"

enum { DEPTH_LIMIT = 32, SEPARATOR_LIMIT = 16 };

/* A longer name is grouped by this much of its start. */
enum { LONGEST_NAME = LONGEST_PATTERN };

#define DEFAULT_SEPARATORS ":"
#define PATTERN_REST "**" /* ends a row that holds all kinds of keys, and no one family */

enum byte_class {
    BYTE_DIGIT = 1,
    BYTE_LOWER = 2,
    BYTE_UPPER = 4,
    BYTE_HEX = 8,
    BYTE_HIGH = 16, /* not ASCII */
    BYTE_CONTROL = 32,
    BYTE_SEPARATOR = 64, /* ends a segment, for --depth and the tree */
    BYTE_DIVIDER = 128,  /* a separator, or a sign that is seldom inside a value: : | # } */
    BYTE_LETTER = BYTE_LOWER | BYTE_UPPER,
    BYTE_ALPHANUMERIC = BYTE_DIGIT | BYTE_LETTER,
};

struct pattern_rules {
    uint8_t classes[256];
    unsigned depth; /* the segments to keep; 0 for all */
};

/* Whether each is ASCII punctuation or a space, and none is `*`. */
bool pattern_takes_separators(const char *separators);

void pattern_rules_init(struct pattern_rules *rules, const char *separators, unsigned depth);

/* The length of the first segment, with its separator. */
size_t pattern_segment_len(const struct pattern_rules *rules, struct slice name);

/* The length of what --depth keeps. */
size_t pattern_kept_len(const struct pattern_rules *rules, struct slice name);

/* The text before the first star. */
struct slice pattern_start(struct slice pattern);

size_t pattern_count_stars(struct slice pattern);

size_t pattern_count_dividers(const struct pattern_rules *rules, struct slice text);

bool pattern_is_catch_all(struct slice pattern);

/* `name` may be a narrower pattern. */
bool pattern_fits(struct slice pattern, struct slice name);

/* Likewise, where no star takes a divider. */
bool pattern_fits_fields(const struct pattern_rules *rules, struct slice pattern,
                         struct slice name);

/* Below 0 if a name that fits both belongs to `a`. A whole name comes first, then the longer text
 * before the first star, and then more fixed text in all. */
int pattern_compare_ranks(struct slice a, struct slice b);

/* Whether some name may fit both. */
bool patterns_overlap(struct star_pattern a, struct star_pattern b);

#endif
