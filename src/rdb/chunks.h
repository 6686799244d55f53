/* The input in chunks of one size, each with its checksum. One thread takes them in order, and any
 * other may load them ahead of it. */
#ifndef RDB_CHUNKS_H
#define RDB_CHUNKS_H

#include "base/buffer.h"
#include "input/input.h"

struct chunk {
    struct slice bytes;          /* fewer than the others only in the last chunk */
    uint64_t crc64;              /* of these bytes alone */
    struct input_metadata input; /* as it was after them */
    rdblens_error error;         /* why they are the last, if the input failed */
};

struct chunks;

/* Each chunk gets at least `headroom` free bytes before it, and LZF_SLACK zeros after it. The input
 * stays the caller's. NULL if memory runs out. */
struct chunks *chunks_new(struct input *input, size_t chunk_bytes, size_t headroom);

/* Gives the next chunk, and swaps *memory for the buffer that holds it, which ends where the chunk
 * does. Not to be called after the last one. False if memory runs out. */
bool chunks_take(struct chunks *chunks, struct buffer *memory, struct chunk *chunk);

/* Loads one more chunk, unless enough are waiting. For any thread, at any time. */
void chunks_load_ahead(struct chunks *chunks);

/* No more will be taken, so no more need be loaded. */
void chunks_stop(struct chunks *chunks);

void chunks_free(struct chunks *chunks);

#endif
