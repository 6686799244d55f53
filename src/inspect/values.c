#include "inspect/values.h"

#include <stdlib.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "inspect/notes.h"
#include "sketch/draw.h"

enum { WHOLE_BYTES = CONTEXT_BYTES + CHUNK_BYTES };

/* A value that is not held whole. */
struct huge_value {
    XXH3_state_t hash;
    uint64_t taken;
    unsigned weight_per_byte;
    enum chunk_use use;
    size_t context_len, len; /* of the window: what is behind the next chunk, and all of it */
    uint8_t start[CONTENT_START_BYTES + 1];
    uint8_t window[WHOLE_BYTES];
};

/* Any weights give the right estimate on average. These spend the sample where the saving is. */
static unsigned weight_per_byte(const struct values *v, enum content content)
{
    if (content == CONTENT_COMPRESSED)
        return 1;
    return content == CONTENT_BINARY && !v->was_lzf ? 4 : 16;
}

static enum chunk_use use_of(const struct values *v, enum content content, struct slice start)
{
    if (v->key->type != TYPE_STRING || content != CONTENT_BINARY)
        return USE_NONE;
    return v->is_sparse_bitmap || content_is_hyperloglog(start) ? USE_BY_SERVER : USE_IF_BITMAP;
}

/* `chunk` has all but its priority. */
static void offer_chunk(struct values *v, struct value_chunk chunk, const uint8_t *context)
{
    const struct inspection *in = v->part->context;
    chunk.priority = (float)(draw(v->key->record->offset, v->of_key.chunks++) / chunk.weight);
    v->counters.chunk_weight += chunk.weight;
    /* An old cutoff is too high, which only lets through chunks that are thrown out later. */
    if (chunk.priority >= atomic_load_explicit(&in->compression.cutoff, memory_order_relaxed))
        return;
    v->of_key.has_chunks = true;
    note_add(&v->part->out, NOTE_OF_CHUNK, &chunk, sizeof chunk,
             (struct slice){ context, chunk.context_len + chunk.len });
}

static void note_value(struct values *v, struct fingerprint value, const uint8_t *start)
{
    struct buffer *out = &v->part->out;
    values_count(v, value.content, value.len);
    if (value.len >= COMPRESSION_MIN_BYTES) {
        v->counters.long_values.count++;
        v->counters.long_values.bytes += value.len;
        v->of_key.long_bytes += value.len;
    } else {
        values_keep(v, value.len);
    }
    if (!v->of_key.has_label)
        note_add(out, NOTE_OF_KEY, &v->key->record->db, sizeof(uint64_t),
                 short_label_part(v->key->label));
    v->of_key.has_label = true;
    memcpy(value.start, start, sizeof value.start);
    value.changes_in_place =
        use_of(v, value.content, (struct slice){ start, sizeof value.start }) == USE_BY_SERVER;
    note_add(out, NOTE_OF_VALUE, &value, sizeof value, slice_of(""));
    values_spill(v);
}

static void add_whole(struct values *v, struct slice value, enum content content)
{
    uint32_t len = (uint32_t)value.len;
    if (len >= COMPRESSION_MIN_BYTES)
        offer_chunk(v,
                    (struct value_chunk){ .weight = len * weight_per_byte(v, content),
                                          .len = len,
                                          .value_len = len,
                                          .use = use_of(v, content, value) },
                    value.data);
    note_value(v,
               (struct fingerprint){
                   .hash = XXH3_64bits(value.data, len), .len = len, .content = (uint8_t)content },
               value.data);
}

void values_add_long(struct values *v, struct slice value, enum content content)
{
    if (value.len <= WHOLE_BYTES)
        add_whole(v, value, content);
    else
        values_add_piece(v, value, value.len);
}

/* Offers what the window has beyond its context, which then becomes the context of the next. */
static void end_chunk(struct values *v, struct huge_value *h, uint64_t value_len)
{
    if (h->context_len == 0) {
        struct slice first = { h->window, h->len };
        memcpy(h->start, h->window, sizeof h->start);
        enum content content = content_of(first);
        h->weight_per_byte = weight_per_byte(v, content);
        h->use = use_of(v, content, first);
    }
    uint32_t len = (uint32_t)(h->len - h->context_len);
    offer_chunk(v,
                (struct value_chunk){ .weight = len * h->weight_per_byte,
                                      .context_len = (uint32_t)h->context_len,
                                      .len = len,
                                      .value_len = value_len,
                                      .use = h->use },
                h->window);
    h->context_len = (size_t)min_u64(h->len, CONTEXT_BYTES);
    memmove(h->window, h->window + h->len - h->context_len, h->context_len);
    h->len = h->context_len;
    values_spill(v);
}

static void end_huge(struct values *v, struct huge_value *h)
{
    uint64_t len = h->taken;
    h->taken = 0;
    if (len <= WHOLE_BYTES) {
        struct slice value = { h->window, h->len };
        if (len >= DUPLICATE_MIN_BYTES)
            add_whole(v, value, content_of(value));
        else
            values_count(v, content_of(value), len);
        return;
    }
    enum content content = content_of_ends((struct slice){ h->start, sizeof h->start },
                                           (struct slice){ h->window, h->len });
    note_value(v,
               (struct fingerprint){
                   .hash = XXH3_64bits_digest(&h->hash), .len = len, .content = (uint8_t)content },
               h->start);
}

void values_add_piece(struct values *v, struct slice piece, uint64_t len)
{
    if (!v->huge) {
        v->huge = aligned_alloc(_Alignof(struct huge_value), sizeof *v->huge);
        if (!v->huge) {
            v->has_stopped = !error_no_memory(v->part->error);
            return;
        }
        memset(v->huge, 0, sizeof *v->huge);
    }
    struct huge_value *h = v->huge;
    if (h->taken == 0) {
        XXH3_64bits_reset(&h->hash);
        h->context_len = h->len = 0;
    }
    XXH3_64bits_update(&h->hash, piece.data, piece.len);
    for (size_t at = 0, step = 0; at < piece.len && !v->has_stopped; at += step) {
        size_t full = len <= WHOLE_BYTES ? WHOLE_BYTES : h->context_len + CHUNK_BYTES;
        step = (size_t)min_u64(piece.len - at, full - h->len);
        memcpy(h->window + h->len, piece.data + at, step);
        h->len += step;
        h->taken += step;
        if (len > WHOLE_BYTES && (h->len == full || h->taken == len))
            end_chunk(v, h, len);
    }
    if (h->taken == len)
        end_huge(v, h);
}

void values_end_key(struct values *v)
{
    if (!v->of_key.has_chunks)
        return;
    struct holder holder = holder_of(v->key, &v->part->view->pricing.models[0],
                                     v->of_key.long_bytes, v->of_key.longest_left);
    note_add(&v->part->out, NOTE_OF_HOLDER, &holder, sizeof holder, slice_of(""));
}
