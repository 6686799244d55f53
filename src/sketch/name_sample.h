/* Names that come in any order, for pricing a rax of them. It holds all of them if they fit its
 * memory, and else those that sort first. */
#ifndef SKETCH_NAME_SAMPLE_H
#define SKETCH_NAME_SAMPLE_H

#include "base/buffer.h"

enum { NAME_SAMPLE_BYTES = 6 << 20 };

struct sampled_name {
    struct slice name;
    struct slice extra; /* the caller's */
    size_t work_bytes;  /* that the caller will need for it, which count as memory too */
};

/* Start it zeroed. */
struct name_sample {
    uint64_t seen;
    size_t count, used_bytes;
    struct buffer records;
    bool has_bound;
    struct buffer bound; /* no name is taken that sorts at or after this */
};

/* A name and what comes with it must together be far smaller than NAME_SAMPLE_BYTES. */
void name_sample_add(struct name_sample *s, struct sampled_name name);

void name_sample_merge(struct name_sample *s, const struct name_sample *from);

/* An array of `count` pointers for name_sample_read, in the order of the names. The caller frees
 * it. NULL if memory runs out, or has at any time. */
const uint8_t **name_sample_sorted(const struct name_sample *s);

struct sampled_name name_sample_read(const uint8_t *record);

/* What `whole` things cost, if `part` of them cost `bytes`. */
static inline uint64_t name_sample_scale(uint64_t bytes, uint64_t part, uint64_t whole)
{
    if (part == whole || part == 0)
        return bytes;
    return (uint64_t)((double)bytes * (double)whole / (double)part);
}

static inline bool name_sample_failed(const struct name_sample *s)
{
    return s->records.failed || s->bound.failed;
}

void name_sample_clear(struct name_sample *s);
void name_sample_free(struct name_sample *s);

#endif
