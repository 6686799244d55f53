/* Estimates what zlib would save, from a sample of the long values that fits in bounded memory. */
#ifndef INSPECT_COMPRESSION_H
#define INSPECT_COMPRESSION_H

#include <stdatomic.h>

#include "base/buffer.h"
#include "inspect/saving.h"

enum {
    COMPRESSION_MIN_BYTES = 128,
    COMPRESSION_SAMPLE_BYTES = 8 << 20,
    /* A value longer than both together is sampled in chunks, each with what comes before it. */
    CHUNK_BYTES = 8 << 10,
    CONTEXT_BYTES = 16 << 10,
};

/* A value, or a part of one. */
struct value_chunk {
    float priority; /* its draw over its weight: the lowest are sampled */
    uint32_t weight;
    uint32_t context_len, len;
    uint64_t value_len;
    /* The server works on the bytes of bitmaps and HyperLogLogs, so they must stay as they are. */
    enum chunk_use { USE_NONE, USE_IF_BITMAP, USE_BY_SERVER } use;
};

/* Start it zeroed, with `limit` and a `cutoff` of infinity. */
struct compression {
    size_t limit;
    _Atomic float cutoff; /* no chunk of this priority or more is wanted; any thread may read it */
    struct buffer held;   /* each a struct sampled_chunk, its context and its bytes */
    size_t unpriced_at;   /* where those of the current key start */
    size_t count;
};

/* In the order of the dump. `bytes` has the context and then the chunk. False if memory runs out.
 */
bool compression_add(struct compression *c, const struct value_chunk *chunk, const uint8_t *bytes);

/* Says which key the chunks since the last call lie in. */
void compression_end_key(struct compression *c, const struct holder *holder);

struct compression_estimate {
    uint64_t saves_bytes, margin_bytes; /* of memory */
    uint64_t data_saved;                /* of the values themselves */
    uint64_t sampled_bytes;
};

/* `total_weight` is that of all chunks, whether or not they were added. False if memory runs out.
 */
bool compression_estimate(const struct compression *c, const struct model *m, uint64_t total_weight,
                          struct compression_estimate *estimate);

#endif
