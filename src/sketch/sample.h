/* Some indexes can be priced only from all their items at once. To keep memory flat, only the
 * first SAMPLE_LIMIT are held, and their cost is scaled up to the rest. */
#ifndef SKETCH_SAMPLE_H
#define SKETCH_SAMPLE_H

#include "base/buffer.h"

enum { SAMPLE_LIMIT = 1 << 17 };

/* Start it zeroed. Its items are all of one size. */
struct sample {
    struct buffer items;
    uint64_t seen;
};

static inline void sample_clear(struct sample *s)
{
    s->items.len = 0;
    s->seen = 0;
}

static inline void sample_add(struct sample *s, const void *item, size_t size)
{
    if (s->seen++ < SAMPLE_LIMIT)
        buffer_add(&s->items, item, size);
}

static inline bool sample_is_partial(const struct sample *s)
{
    return s->seen > SAMPLE_LIMIT;
}

static inline uint64_t sample_scale(const struct sample *s, uint64_t of_held)
{
    if (!sample_is_partial(s))
        return of_held;
    return (uint64_t)((double)of_held * (double)s->seen / SAMPLE_LIMIT);
}

#endif
