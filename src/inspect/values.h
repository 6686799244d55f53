/* One thread's look at the values of a key: counts each by its content, and notes the long ones. */
#ifndef INSPECT_VALUES_H
#define INSPECT_VALUES_H

#include "inspect/inspection.h"

/* Start it zeroed. */
struct values {
    struct counters counters;
    struct part *part;
    const struct key *key;
    bool was_lzf;          /* the dump found the current item worth compressing */
    bool is_sparse_bitmap; /* the current string is, as far as it has been read */
    bool has_stopped;
    struct {
        uint64_t chunks, long_bytes, longest_left;
        bool has_label, has_chunks;
    } of_key;
    struct huge_value *huge; /* made when first needed */
};

static inline void values_start_key(struct values *v, struct part *part, const struct key *key)
{
    v->part = part;
    v->key = key;
    memset(&v->of_key, 0, sizeof v->of_key);
}

/* Tells of a string in the key that would not be compressed, and so may keep it from being packed.
 */
static inline void values_keep(struct values *v, uint64_t len)
{
    v->of_key.longest_left = max_u64(v->of_key.longest_left, len);
}

void values_add_long(struct values *v, struct slice value, enum content content);

static ALWAYS_INLINE void values_count(struct values *v, enum content content, uint64_t len)
{
    v->counters.contents[content].count++;
    v->counters.contents[content].bytes += len;
}

static ALWAYS_INLINE void values_add(struct values *v, struct slice value)
{
    enum content content = content_of(value);
    if (value.len >= DUPLICATE_MIN_BYTES)
        values_add_long(v, value, content);
    else
        values_count(v, content, value.len);
}

/* Takes the next bytes of a value of `len` in all. */
void values_add_piece(struct values *v, struct slice piece, uint64_t len);

void values_end_key(struct values *v);

/* Hands the notes over if they have grown large. False once the scan is to stop. */
static inline bool values_spill(struct values *v)
{
    enum { NOTE_BYTES = 384 << 10 };
    const struct buffer *out = &v->part->out;
    if (UNLIKELY(out->len >= NOTE_BYTES || out->failed) && !v->has_stopped)
        v->has_stopped = !v->part->spill(v->part);
    return !v->has_stopped;
}

#endif
