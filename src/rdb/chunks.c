/* Copying a file out of the page cache and summing it is about a third of a scan's work, and needs
 * no order. So a thread claims the next chunk's number under the lock, and loads it outside:
 *
 *   chunk   ... 6  |  7        8         9       |  10 ...
 *           taken  |  loaded   loading   loaded  |  not claimed
 *
 * A plain file is read at several offsets at once. A pipe or a compressed file is read by one
 * thread at a time, and only the checksums are worked out side by side. */
#include "rdb/chunks.h"

#include <pthread.h>
#include <stdlib.h>

#include "input/crc64.h"
#include "rdb/lzf.h"

enum { MOST_AHEAD = 16, CACHE_LINE = 64 };

struct slot {
    struct chunk chunk;
    struct buffer memory;
    bool is_loaded;
};

struct chunks {
    struct input *input;
    size_t chunk_bytes, headroom;
    bool is_seekable;

    pthread_mutex_t lock;
    pthread_cond_t changed;
    uint64_t taken, claimed;
    /* A chunk is loaded ahead only in place of one that was taken. If they piled up, each would
     * have left its core's cache by its turn. */
    uint64_t loads_due;
    bool is_reading_stream, has_ended;
    struct slot slots[MOST_AHEAD]; /* by a chunk's number, in a ring */
    /* Last in, first out, so that a chunk goes into memory that is still in the cache. */
    struct buffer spares[MOST_AHEAD + 1];
    size_t spare_count;
};

struct chunks *chunks_new(struct input *input, size_t chunk_bytes, size_t headroom)
{
    struct chunks *c = calloc(1, sizeof *c);
    if (!c)
        return NULL;
    c->input = input;
    c->chunk_bytes = chunk_bytes;
    c->headroom = headroom;
    pthread_mutex_init(&c->lock, NULL);
    pthread_cond_init(&c->changed, NULL);
    return c;
}

/* Leaves slot->memory failed if it cannot grow. */
static void read_chunk(const struct chunks *c, uint64_t number, struct slot *slot)
{
    struct chunk *chunk = &slot->chunk;
    *chunk = (struct chunk){ 0 };
    slot->memory.len = 0;
    if (!buffer_room(&slot->memory, c->headroom + CACHE_LINE + c->chunk_bytes + LZF_SLACK))
        return;
    /* On AMD processors the kernel's copy takes five times as long if it lands 16 bytes into a
     * page, which is where a large block from malloc starts. */
    size_t start = c->headroom + (0 - ((uintptr_t)slot->memory.data + c->headroom)) % CACHE_LINE;
    uint8_t *room = slot->memory.data + start;
    uint64_t offset = number * c->chunk_bytes;
    size_t len = c->is_seekable
                     ? input_read_at(c->input, offset, room, c->chunk_bytes, &chunk->error)
                     : input_read(c->input, room, c->chunk_bytes, &chunk->error);
    memset(room + len, 0, LZF_SLACK);
    slot->memory.len = start + len;
    chunk->bytes = (struct slice){ room, len };
    chunk->input = *input_metadata(c->input);
    if (c->is_seekable)
        chunk->input.read_bytes = offset + len;
}

/* Called with the lock held, and returns with it held. */
static void load_next(struct chunks *c)
{
    uint64_t number = c->claimed++;
    struct slot *slot = &c->slots[number % MOST_AHEAD];
    if (c->spare_count > 0)
        slot->memory = c->spares[--c->spare_count];
    c->is_reading_stream = !c->is_seekable;
    pthread_mutex_unlock(&c->lock);

    read_chunk(c, number, slot);

    pthread_mutex_lock(&c->lock);
    c->is_reading_stream = false;
    c->has_ended |= slot->chunk.bytes.len < c->chunk_bytes;
    pthread_mutex_unlock(&c->lock);

    if (slot->chunk.bytes.len > 0)
        slot->chunk.crc64 = crc64_update(0, slot->chunk.bytes);

    pthread_mutex_lock(&c->lock);
    slot->is_loaded = true;
    pthread_cond_signal(&c->changed);
}

bool chunks_take(struct chunks *c, struct buffer *memory, struct chunk *chunk)
{
    pthread_mutex_lock(&c->lock);
    if (c->claimed == 0) /* and no sooner, since input_make_seekable may come after chunks_new */
        c->is_seekable = input_is_seekable(c->input);
    c->spares[c->spare_count++] = *memory;
    if (c->claimed == c->taken)
        load_next(c);
    struct slot *slot = &c->slots[c->taken % MOST_AHEAD];
    while (!slot->is_loaded)
        pthread_cond_wait(&c->changed, &c->lock);
    *chunk = slot->chunk;
    *memory = slot->memory;
    slot->memory = (struct buffer){ 0 };
    slot->is_loaded = false;
    c->taken++;
    c->loads_due++;
    pthread_mutex_unlock(&c->lock);
    return !memory->failed;
}

void chunks_load_ahead(struct chunks *c)
{
    pthread_mutex_lock(&c->lock);
    if (c->loads_due > 0 && !c->has_ended && !c->is_reading_stream &&
        c->claimed - c->taken < MOST_AHEAD) {
        c->loads_due--;
        load_next(c);
    }
    pthread_mutex_unlock(&c->lock);
}

void chunks_stop(struct chunks *c)
{
    pthread_mutex_lock(&c->lock);
    c->has_ended = true;
    pthread_mutex_unlock(&c->lock);
}

void chunks_free(struct chunks *c)
{
    if (!c)
        return;
    for (size_t i = 0; i < MOST_AHEAD; i++)
        buffer_free(&c->slots[i].memory);
    for (size_t i = 0; i < c->spare_count; i++)
        buffer_free(&c->spares[i]);
    pthread_mutex_destroy(&c->lock);
    pthread_cond_destroy(&c->changed);
    free(c);
}
