/* Sums by whole prefix for one stretch of keys, before they go into the tree. */
#ifndef GROUPS_PREFIX_BATCH_H
#define GROUPS_PREFIX_BATCH_H

#include "base/map.h"
#include "groups/pattern.h"
#include "groups/sums.h"

enum { SHAPE_BYTES = 48, SHAPE_CACHE_BITS = 8 };

/* The compiler turns vectors into SSE2 or NEON, which every x86-64 and ARM64 has. */
typedef uint64_t words2 __attribute__((vector_size(16), aligned(8)));

/* Most names differ from a recent one only in their digits, and so have its prefix. A shape is a
 * short name with each digit made 0. */
struct shape {
    words2 parts[SHAPE_BYTES / sizeof(words2)];
    uint32_t len_plus_one, index;
};

struct prefix_batch {
    struct map rows; /* struct sums, named by prefix */
    struct buffer pattern;
    struct shape shapes[1 << SHAPE_CACHE_BITS];
};

void prefix_batch_init(struct prefix_batch *b);

/* The sums for the prefix of a name that has NAME_SLACK_BYTES after it. NULL if memory runs out. */
struct sums *prefix_batch_row(struct prefix_batch *b, const struct pattern_rules *rules,
                              struct slice name);

void prefix_batch_clear(struct prefix_batch *b);
void prefix_batch_free(struct prefix_batch *b);

#endif
