/* A fair sample of the keys, and what other names would save. */
#ifndef INSPECT_KEY_SAMPLE_H
#define INSPECT_KEY_SAMPLE_H

#include "scan/scan.h"
#include "sketch/draw.h"

enum { SHORT_CODE_BYTES = 2, KEYS_PER_HASH = 100 };

/* Start it zeroed. It holds the keys whose draw starts with `level` zero bits. That is the lowest
 * level at which they fit, so it depends on the keys alone, and not on who added which. */
struct key_sample {
    struct buffer keys;
    unsigned level;
};

static inline bool key_sample_wants(const struct key_sample *s, uint64_t offset)
{
    return draw_bits(offset, 1) <= UINT64_MAX >> s->level;
}

/* Takes a key that it wants. */
void key_sample_add(struct key_sample *s, const struct key *key);

/* Empties `from`, and raises its level to that of `s`. */
void key_sample_merge(struct key_sample *s, struct key_sample *from);

struct name_saving {
    uint64_t keys, bytes;
};

/* Start it zeroed. Its buffers are the caller's to free. */
struct name_savings {
    struct name_saving shortened; /* with the fixed text of each group cut to SHORT_CODE_BYTES */
    struct buffer prefix, short_prefix; /* of the group that saves most by that, as it may show */
    struct name_saving packed;          /* with small strings as the fields of hashes */
    uint64_t per_hash;
};

/* `keys` is how many the sample stands for. False if memory runs out, or has at any time. */
bool key_sample_savings(const struct key_sample *s, const struct scan_view *view, uint64_t keys,
                        struct name_savings *savings);

#endif
