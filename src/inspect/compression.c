/* Priority sampling. zlib is many times slower than the scan, so nothing is compressed until the
 * end.
 *
 * Each chunk has a weight, which is its length, or less if it looks compressed already. Its
 * priority is a random draw divided by that weight, and the chunks of lowest priority are held.
 * Which those are does not depend on the order in which they came, or on when the rest were thrown
 * out.
 *
 * At the end they are compressed in that order, until the estimate is close enough. A chunk so
 * heavy that any draw would have let it in stands for itself. The others stand for all remaining
 * weight:
 *
 *   1,000 chunks of 1 KB save 600 bytes each on average, of 5 GB that are too light to be certain
 *   so the estimate is 5 GB x 0.6 = 3 GB, and the spread of the 1,000 gives its margin
 */
#include "inspect/compression.h"

#include <math.h>
#include <stdlib.h>

#define ZLIB_CONST
#include <zlib.h>

#include "inspect/content.h"

enum {
    ZLIB_WRAPPER_BYTES = 6, /* header and checksum */
    LEAST_CHUNKS = 200,
    LEAST_BYTES = 1 << 20, /* compressed before the margin is looked at */
    RESET_BYTES = 512,     /* to start zlib anew takes about as long as to compress these */
};

static const double wanted_margin = 0.03;

struct sampled_chunk {
    struct value_chunk chunk;
    struct holder holder;
};

/* A sampled chunk, where it is held, and what compressing it gave. */
struct attempt {
    struct value_chunk chunk;
    size_t at;
    double saving, data_saved;
};

static size_t held_size(const struct value_chunk *chunk)
{
    return sizeof(struct sampled_chunk) + chunk->context_len + chunk->len;
}

static struct value_chunk chunk_at(const struct compression *c, size_t at)
{
    struct value_chunk chunk;
    memcpy(&chunk, c->held.data + at, sizeof chunk);
    return chunk;
}

static int compare_attempts(const void *a, const void *b)
{
    const struct attempt *left = a;
    const struct attempt *right = b;
    if (left->chunk.priority < right->chunk.priority ||
        left->chunk.priority > right->chunk.priority)
        return left->chunk.priority < right->chunk.priority ? -1 : 1;
    return (left->at > right->at) - (left->at < right->at);
}

/* An attempt for each held chunk, by priority; NULL if memory runs out. */
static struct attempt *sorted_attempts(const struct compression *c)
{
    struct attempt *attempts = calloc(c->count + 1, sizeof *attempts);
    if (!attempts)
        return NULL;
    for (size_t i = 0, at = 0; i < c->count; at += held_size(&attempts[i++].chunk))
        attempts[i] = (struct attempt){ .chunk = chunk_at(c, at), .at = at };
    qsort(attempts, c->count, sizeof *attempts, compare_attempts);
    return attempts;
}

/* Positive floats are in the order of their bits, so their top bits make a histogram. */
static void lower_cutoff(struct compression *c)
{
    enum { LOW_BITS = 19, BUCKETS = 1 << (31 - LOW_BITS) };
    uint32_t sizes[BUCKETS] = { 0 };
    uint32_t bits = 0;
    for (size_t at = 0; at < c->held.len;) {
        struct value_chunk chunk = chunk_at(c, at);
        memcpy(&bits, &chunk.priority, sizeof bits);
        sizes[bits >> LOW_BITS] += (uint32_t)held_size(&chunk);
        at += held_size(&chunk);
    }
    uint32_t bucket = 0;
    for (size_t size = sizes[0]; size <= c->limit; size += sizes[bucket])
        bucket++;
    float cutoff = 0;
    bits = bucket << LOW_BITS;
    memcpy(&cutoff, &bits, sizeof cutoff);
    c->cutoff = cutoff;
}

/* More than the limit is held. */
static void drop_surplus(struct compression *c)
{
    lower_cutoff(c);
    size_t kept = 0;
    size_t priced = 0;
    for (size_t at = 0, size = 0; at < c->held.len; at += size) {
        struct value_chunk chunk = chunk_at(c, at);
        size = held_size(&chunk);
        if (chunk.priority >= c->cutoff) {
            c->count--;
            continue;
        }
        memmove(c->held.data + kept, c->held.data + at, size);
        kept += size;
        priced = at < c->unpriced_at ? kept : priced;
    }
    c->held.len = kept;
    c->unpriced_at = priced;
}

bool compression_add(struct compression *c, const struct value_chunk *chunk, const uint8_t *bytes)
{
    if (chunk->priority >= c->cutoff)
        return true;
    /* All the room at once, so that no copies are left behind in the threads' heaps. */
    size_t most = c->limit + c->limit / 2;
    if (!c->held.data &&
        !buffer_room(&c->held, most + sizeof(struct sampled_chunk) + CONTEXT_BYTES + CHUNK_BYTES))
        return false;
    buffer_add(&c->held, &(struct sampled_chunk){ .chunk = *chunk }, sizeof(struct sampled_chunk));
    buffer_add(&c->held, bytes, chunk->context_len + chunk->len);
    c->count++;
    if (c->held.len > most && !c->held.failed)
        drop_surplus(c);
    return !c->held.failed;
}

void compression_end_key(struct compression *c, const struct holder *holder)
{
    while (c->unpriced_at < c->held.len) {
        struct sampled_chunk sampled = { chunk_at(c, c->unpriced_at), *holder };
        memcpy(c->held.data + c->unpriced_at, &sampled, sizeof sampled);
        c->unpriced_at += held_size(&sampled.chunk);
    }
}

static uint64_t deflated_len(z_stream *z, const uint8_t *context, const struct value_chunk *chunk)
{
    uint8_t room[4096];
    deflateReset(z);
    if (chunk->context_len > 0)
        deflateSetDictionary(z, context, chunk->context_len);
    z->next_in = context + chunk->context_len;
    z->avail_in = chunk->len;
    do {
        z->next_out = room;
        z->avail_out = sizeof room;
    } while (deflate(z, Z_FINISH) == Z_OK);
    return z->total_out;
}

/* The whole value is taken to shrink as the chunk does, and the chunk gets its share of the saving.
 */
static void run_attempt(struct attempt *t, const struct compression *c, const struct model *m,
                        z_stream *z)
{
    struct sampled_chunk sampled;
    memcpy(&sampled, c->held.data + t->at, sizeof sampled);
    const uint8_t *context = c->held.data + t->at + sizeof sampled;
    if (t->chunk.use == USE_BY_SERVER ||
        (t->chunk.use == USE_IF_BITMAP &&
         content_may_be_bitmap((struct slice){ context + t->chunk.context_len, t->chunk.len })))
        return;
    uint64_t len = t->chunk.value_len;
    double share = (double)t->chunk.len / (double)len;
    double deflated = (double)deflated_len(z, context, &t->chunk);
    uint64_t shorter = min_u64((uint64_t)(deflated / share) + ZLIB_WRAPPER_BYTES, len);
    t->saving = share * holder_saving(&sampled.holder, m, len, shorter);
    t->data_saved = share * (double)(len - shorter);
}

/* From the first `count` attempts, which are all the chunks below `cutoff`. */
static struct compression_estimate estimate_from(const struct attempt *attempts, size_t count,
                                                 float cutoff, uint64_t weight)
{
    struct compression_estimate e = { 0 };
    struct {
        double count, saving, data_saved, squares;
    } certain = { 0 }, rates = { 0 };
    for (const struct attempt *t = attempts; t < attempts + count; t++) {
        e.sampled_bytes += t->chunk.len;
        if ((double)t->chunk.weight * (double)cutoff >= 1) {
            certain.saving += t->saving;
            certain.data_saved += t->data_saved;
            weight -= t->chunk.weight;
            continue;
        }
        double rate = t->saving / t->chunk.weight;
        rates.count++;
        rates.saving += rate;
        rates.squares += rate * rate;
        rates.data_saved += t->data_saved / t->chunk.weight;
    }
    double n = fmax(rates.count, 1);
    double scale = (double)weight / n;
    e.saves_bytes = (uint64_t)llround(fmax(certain.saving + scale * rates.saving, 0));
    e.data_saved = (uint64_t)llround(certain.data_saved + scale * rates.data_saved);
    e.margin_bytes = (uint64_t)llround(
        2 * scale * sqrt(fmax(rates.squares - rates.saving * rates.saving / n, 0)));
    return e;
}

bool compression_estimate(const struct compression *c, const struct model *m, uint64_t total_weight,
                          struct compression_estimate *estimate)
{
    *estimate = (struct compression_estimate){ 0 };
    if (c->count == 0)
        return true;
    z_stream z = { 0 };
    struct attempt *attempts = sorted_attempts(c);
    if (!attempts || deflateInit2(&z, Z_DEFAULT_COMPRESSION, Z_DEFLATED, -MAX_WBITS, 8,
                                  Z_DEFAULT_STRATEGY) != Z_OK) {
        free(attempts);
        return false;
    }
    size_t next_look = LEAST_CHUNKS;
    for (size_t done = 0, work = 0;; work += attempts[done++].chunk.len + RESET_BYTES) {
        bool is_last = done == c->count;
        if (is_last || (done >= next_look && work >= LEAST_BYTES)) {
            *estimate = estimate_from(
                attempts, done, is_last ? c->cutoff : attempts[done].chunk.priority, total_weight);
            if (is_last ||
                (double)estimate->margin_bytes <= wanted_margin * (double)estimate->saves_bytes)
                break;
            next_look = done + done / 4;
        }
        run_attempt(&attempts[done], c, m, &z);
    }
    deflateEnd(&z);
    free(attempts);
    return true;
}
