/* Whether a saved row may count keys that another report counts under another prefix. */
#ifndef REPORT_PREFIXES_OVERLAP_H
#define REPORT_PREFIXES_OVERLAP_H

#include <jansson.h>

#include "groups/pattern.h"

/* What the stars of a row are known to hold, besides IDs. */
struct row_reach {
    uint32_t text_stars;
    bool spans_parts;
    bool has_tokens; /* a star holds IDs with letters, and fixed text can hide among those */
    bool is_vague;   /* rdblens 0.2 let any star run on over words that few names had */
};

struct row_reach row_reach_of(const struct pattern_rules *rules, const json_t *row);

struct reaching_row {
    struct slice prefix;
    struct row_reach reach;
    uint64_t keys, bytes;
};

/* Whether `row` may count some keys of `other`. */
bool row_may_share(const struct pattern_rules *rules, const struct reaching_row *row,
                   const struct reaching_row *other);

#endif
