/* Percentiles of any number of sizes, in a fixed table.
 *
 * Each doubling of size has 64 buckets, so the sizes in one differ by under 1.6%, and those below
 * 128 have a bucket each. A bucket remembers its largest size, so a percentile is always a size
 * that was seen: 1,000 and 1,005 share the bucket from 1,000 to 1,007, and either is given as
 * 1,005. */
#ifndef SKETCH_SPREAD_H
#define SKETCH_SPREAD_H

#include "base/number.h"

enum { SPREAD_STEP_BITS = 6, SPREAD_BUCKETS = (64 - SPREAD_STEP_BITS + 1) << SPREAD_STEP_BITS };

/* Start it zeroed. */
struct spread {
    uint64_t max;
    struct {
        uint64_t count, max;
    } buckets[SPREAD_BUCKETS];
};

static inline size_t spread_bucket(uint64_t size)
{
    unsigned shift = number_bits(size | 1U << SPREAD_STEP_BITS) - SPREAD_STEP_BITS - 1;
    return ((size_t)shift << SPREAD_STEP_BITS) + (size_t)(size >> shift);
}

static inline void spread_add(struct spread *s, uint64_t size)
{
    size_t at = spread_bucket(size);
    s->buckets[at].count++;
    s->buckets[at].max = max_u64(s->buckets[at].max, size);
    s->max = max_u64(s->max, size);
}

/* Leaves `more` empty. */
void spread_merge(struct spread *s, struct spread *more);

/* The least size that `percent` of the sizes do not exceed; 0 if there are none. */
uint64_t spread_percentile(const struct spread *s, unsigned percent);

#endif
