/* One thread's share of a grouping: it sums the names that fit a known pattern, and sets the others
 * aside. */
#ifndef GROUPS_GROUPING_BATCH_H
#define GROUPS_GROUPING_BATCH_H

#include "groups/matcher.h"
#include "groups/name_list.h"
#include "groups/token.h"
#include "groups/vector.h"

enum { OUTLINE_BYTES = VECTOR_TEXT, OUTLINE_CACHE_BITS = 8 };

/* Most names differ from a recent one only in their digits, and so have its match. An outline is a
 * short name with each digit made 0. */
struct outline {
    words2 parts[OUTLINE_BYTES / sizeof(words2)];
    uint32_t len_plus_one, index;
};

/* Start it zeroed. */
struct grouping_batch {
    struct matcher *matcher;
    uint64_t large_bytes; /* a key of this size is set aside, whatever its name */
    uint64_t db;          /* of the keys in `sums` */
    bool has_db;
    struct buffer sums;   /* struct sums, for each template */
    struct buffer aside;  /* a list of names */
    uint64_t aside_bytes; /* their SUM_BYTES */
    bool uses_outlines;   /* they served most of the last batch */
    struct outline outlines[1 << OUTLINE_CACHE_BITS];
};

/* False if memory runs out. */
bool grouping_batch_add(struct grouping_batch *b, const struct key *keys, size_t count);
bool grouping_batch_reset(struct grouping_batch *b, struct matcher *matcher, uint64_t large_bytes);

void grouping_batch_free(struct grouping_batch *b);

#endif
