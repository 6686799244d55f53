/* The different strings among any number, known by their hashes, in 3 MiB. It has all of them up to
 * DISTINCT_LIMIT, and a fair sample of more. */
#ifndef SKETCH_DISTINCT_H
#define SKETCH_DISTINCT_H

#include "base/buffer.h"

enum { DISTINCT_LIMIT = 120000 };

struct distinct_string {
    uint64_t hash;
    uint32_t len, uses; /* each stops at UINT32_MAX */
};

/* Start it zeroed. */
struct distinct {
    struct buffer
        strings; /* the first `settled` are all different; the rest are not yet compared */
    size_t settled;
    uint32_t *slots; /* 1 more than an index in `strings`, or 0 */
    unsigned slot_bits;
    uint64_t multiplier; /* random, so that a file cannot be made to collide */
    unsigned level;      /* the times that the sample was halved */
};

/* The same for the same bytes, on any machine. `seed` is 0, or the hash of what came before. */
uint64_t distinct_hash(struct slice bytes, uint64_t seed);

void distinct_add(struct distinct *d, uint64_t hash, uint64_t len);
void distinct_merge(struct distinct *d, const struct distinct *from);

/* Call it before reading the strings. False if memory has run out at any time. */
bool distinct_settle(struct distinct *d);

static inline const struct distinct_string *distinct_at(const struct distinct *d, size_t index)
{
    return (const struct distinct_string *)d->strings.data + index;
}

/* How many different strings this one stands for: 1 until there are too many. */
uint64_t distinct_weight(const struct distinct *d, const struct distinct_string *string);

uint64_t distinct_count(const struct distinct *d);

void distinct_clear(struct distinct *d);
void distinct_free(struct distinct *d);

#endif
