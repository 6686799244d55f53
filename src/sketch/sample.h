/* Some indexes can be priced only from all their items at once. To keep memory flat, a sample holds
 * the first of them, and their cost is scaled up to the rest. A sample takes one of two kinds:
 *
 *   items of one size   the first to come, as their order of loading shapes their index
 *   names               the first in sorted order, as their neighbours shape a rax */
#ifndef SKETCH_SAMPLE_H
#define SKETCH_SAMPLE_H

#include <stdlib.h>

#include "base/buffer.h"

enum { SAMPLE_LIMIT = 1 << 17, SAMPLE_NAME_BYTES = 6 << 20 };

/* Start it zeroed. If memory runs out, `items.failed` is set. */
struct sample {
    struct buffer items;
    uint64_t seen;
    size_t count; /* that are held */

    /* For names. */
    size_t used_bytes;
    uint8_t *bound; /* unless NULL, no name is taken that sorts at or after this */
    size_t bound_len;
};

static inline void sample_add(struct sample *s, const void *item, size_t size)
{
    if (s->seen++ < SAMPLE_LIMIT) {
        buffer_add(&s->items, item, size);
        s->count++;
    }
}

struct sampled_name {
    struct slice name;
    struct slice extra; /* the caller's */
    size_t work_bytes;  /* that the caller will need for it, which count as memory too */
};

/* A name and what comes with it must together be far smaller than SAMPLE_NAME_BYTES. */
void sample_add_name(struct sample *s, struct sampled_name name);

void sample_merge_names(struct sample *s, const struct sample *from);

/* An array of `count` pointers for sample_read_name, in the order of the names. The caller frees
 * it. NULL if memory runs out, or has at any time. */
const uint8_t **sample_sorted_names(const struct sample *s);

struct sampled_name sample_read_name(const uint8_t *record);

static inline bool sample_is_partial(const struct sample *s)
{
    return s->count < s->seen;
}

/* What `whole` things cost, if `part` of them cost `bytes`. */
static inline uint64_t sample_scale_by(uint64_t bytes, uint64_t part, uint64_t whole)
{
    if (part == whole || part == 0)
        return bytes;
    return (uint64_t)((double)bytes * (double)whole / (double)part);
}

/* From the cost of what is held to that of all that was seen. */
static inline uint64_t sample_scale(const struct sample *s, uint64_t of_held)
{
    return sample_scale_by(of_held, s->count, s->seen);
}

/* Keeps the room of `items`. */
static inline void sample_clear(struct sample *s)
{
    s->seen = s->count = s->used_bytes = s->items.len = 0;
    if (UNLIKELY(s->bound != NULL)) {
        free(s->bound);
        s->bound = NULL;
    }
}

void sample_free(struct sample *s);

#endif
