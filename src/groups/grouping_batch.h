/* One thread's share of a grouping: it sums the names that fit a known pattern, and sets the others
 * aside. */
#ifndef GROUPS_GROUPING_BATCH_H
#define GROUPS_GROUPING_BATCH_H

#include "groups/matcher.h"
#include "groups/sums.h"
#include "groups/token.h"
#include "groups/vector.h"

enum { OUTLINE_BYTES = VECTOR_TEXT, OUTLINE_CACHE_BITS = 8 };

/* Most names differ from a recent one only in their digits, and so have its match. An outline is a
 * short name with each digit made 0. */
struct outline {
    words2 parts[OUTLINE_BYTES / sizeof(words2)];
    uint32_t len_plus_one, index;
};

/* A list of names with their sums, each a struct listed_name and then its text. */
struct listed_name {
    struct sums sums;
    uint64_t len;
};

/* A name longer than LONGEST_NAME is listed as its start and a star. */
void name_list_add(struct buffer *list, struct slice name, const struct sums *sums);

/* Gives the one at *at, and moves on. NULL after the last. */
const struct listed_name *name_list_next(const struct buffer *list, size_t *at, struct slice *name);

/* Start it zeroed. */
struct grouping_batch {
    struct matcher *matcher;
    uint64_t large_bytes; /* a key of this size is set aside, whatever its name */
    struct buffer sums;   /* struct sums, for each template */
    struct buffer aside;  /* a list of names */
    bool uses_outlines;   /* they served most of the last batch */
    struct outline outlines[1 << OUTLINE_CACHE_BITS];
};

/* False if memory runs out. */
bool grouping_batch_add(struct grouping_batch *b, const struct key *key);
bool grouping_batch_reset(struct grouping_batch *b, struct matcher *matcher, uint64_t large_bytes);

void grouping_batch_free(struct grouping_batch *b);

#endif
