/* Both families keep buckets of nearby times in a rax, and split a bucket that fills. Where the
 * cuts fall depends on the order of loading, so that is replayed here, on the times alone.
 *
 * Redis (ebuckets.c) keys a bucket by its start, and holds 16 items in a segment. With the times 1
 * to 17, in that order:
 *
 *   16 items   a plain list, which costs nothing
 *   17 items   buckets 1..8 and 9..17: a rax of two keys, and a 16-byte header for each segment
 *
 * Valkey (vset.c) keys a bucket by the end of its window of 8,192 ms, and holds 127 items in a
 * vector. A full one is narrowed or split at a multiple of 16 ms, or else becomes a hashtable. */
#include "model/expiry_index.h"

#include <stdlib.h>

#include "model/rax.h"
#include "model/table.h"

enum {
    SEGMENT_ITEMS = 16,
    SEGMENT_BYTES = 16,
    EXTRA_SEGMENT_BYTES = 24,
    SEGMENT_KEY_BYTES = 6,
    VECTOR_ITEMS = 127,
    WINDOW_MS = 8192,
    SHORTEST_WINDOW_MS = 16,
};

#define NO_ITEM UINT32_MAX

struct bucket {
    uint64_t key;
    uint32_t first, count; /* a list of indexes into `times` */
};

struct index_replay {
    const uint64_t *times;
    uint32_t *next;         /* for each index, the next in its bucket */
    struct bucket *buckets; /* by ascending key, with room to grow at either end */
    size_t count;
};

struct timed {
    uint64_t time;
    uint32_t index;
};

/* The number of buckets whose key is at most `time`. */
static size_t count_up_to(const struct index_replay *r, uint64_t time)
{
    size_t low = 0;
    for (size_t high = r->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (r->buckets[middle].key <= time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static struct bucket *insert_bucket(struct index_replay *r, size_t at, uint64_t key)
{
    if (at < r->count / 2) {
        r->buckets--;
        memmove(r->buckets, r->buckets + 1, at * sizeof *r->buckets);
    } else {
        memmove(r->buckets + at + 1, r->buckets + at, (r->count - at) * sizeof *r->buckets);
    }
    r->count++;
    r->buckets[at] = (struct bucket){ key, NO_ITEM, 0 };
    return &r->buckets[at];
}

static void put(struct index_replay *r, struct bucket *b, uint32_t index)
{
    r->next[index] = b->first;
    b->first = index;
    b->count++;
}

static int compare_timed(const void *a, const void *b)
{
    const struct timed *left = a;
    const struct timed *right = b;
    if (left->time != right->time)
        return left->time < right->time ? -1 : 1;
    return (left->index > right->index) - (left->index < right->index);
}

static void sort_bucket(const struct index_replay *r, const struct bucket *b, struct timed *sorted)
{
    uint32_t index = b->first;
    for (size_t i = 0; i < b->count; i++, index = r->next[index])
        sorted[i] = (struct timed){ r->times[index], index };
    qsort(sorted, b->count, sizeof *sorted, compare_timed);
}

/* The cut nearest the middle that parts two steps of time, the lower first; 0 if there is none. */
static size_t find_cut(const struct timed *sorted, size_t count, uint64_t step_ms)
{
    size_t middle = count / 2;
    for (size_t away = 0; away <= middle; away++) {
        size_t cuts[] = { middle - away, middle + away };
        for (size_t i = 0; i < 2; i++)
            if (cuts[i] > 0 && cuts[i] < count &&
                sorted[cuts[i] - 1].time / step_ms != sorted[cuts[i]].time / step_ms)
                return cuts[i];
    }
    return 0;
}

static void split(struct index_replay *r, size_t at, const struct timed *sorted, size_t cut,
                  uint64_t low_key, uint64_t high_key)
{
    size_t count = r->buckets[at].count;
    insert_bucket(r, at + 1, high_key);
    r->buckets[at] = (struct bucket){ low_key, NO_ITEM, 0 };
    for (size_t i = 0; i < count; i++)
        put(r, &r->buckets[at + (i >= cut)], sorted[i].index);
}

static void add_to_segments(struct index_replay *r, uint32_t index)
{
    uint64_t time = r->times[index];
    size_t at = count_up_to(r, time);
    if (at-- == 0) {
        put(r, insert_bucket(r, 0, time), index);
        return;
    }
    struct bucket *b = &r->buckets[at];
    if (b->count == SEGMENT_ITEMS) {
        struct timed sorted[SEGMENT_ITEMS];
        sort_bucket(r, b, sorted);
        size_t cut = find_cut(sorted, SEGMENT_ITEMS, 1);
        if (cut) {
            split(r, at, sorted, cut, b->key, sorted[cut].time);
            b += time >= sorted[cut].time;
        }
    }
    /* What could not be split holds one time, and takes no other. */
    uint64_t only_time = r->times[b->first];
    if (b->count >= SEGMENT_ITEMS && time != only_time) {
        b->key = time < only_time ? only_time : b->key;
        b = insert_bucket(r, at + (time > only_time), time);
    }
    put(r, b, index);
}

static uint64_t window_end(uint64_t time, uint64_t window_ms)
{
    return time - time % window_ms + window_ms;
}

/* Narrows or splits a full vector, if its times allow. */
static bool split_vector(struct index_replay *r, size_t at)
{
    struct bucket *b = &r->buckets[at];
    struct timed sorted[VECTOR_ITEMS];
    sort_bucket(r, b, sorted);
    uint64_t end = window_end(sorted[VECTOR_ITEMS - 1].time, SHORTEST_WINDOW_MS);
    if (end < b->key) {
        b->key = end;
        return true;
    }
    size_t cut = find_cut(sorted, VECTOR_ITEMS, SHORTEST_WINDOW_MS);
    if (cut)
        split(r, at, sorted, cut, window_end(sorted[cut - 1].time, SHORTEST_WINDOW_MS), b->key);
    return cut > 0;
}

static void add_to_windows(struct index_replay *r, uint32_t index)
{
    uint64_t time = r->times[index];
    size_t at = 0;
    do {
        at = count_up_to(r, time);
        if (at == r->count || r->buckets[at].key > window_end(time, WINDOW_MS))
            insert_bucket(r, at, window_end(time, WINDOW_MS));
    } while (r->buckets[at].count == VECTOR_ITEMS && split_vector(r, at));
    put(r, &r->buckets[at], index);
}

static uint64_t segments_bytes(const struct model *m, uint64_t count)
{
    return model_round(m, SEGMENT_BYTES) +
           (count - 1) / SEGMENT_ITEMS * model_round(m, EXTRA_SEGMENT_BYTES);
}

static uint64_t window_bytes(const struct model *m, uint64_t count)
{
    if (count <= VECTOR_ITEMS)
        return count > 1 ? model_round(m, POINTER_BYTES * (count + 1)) : 0;
    struct table table = table_new(m, ENTRY_IN_BUCKET);
    table_insert(&table, count);
    return model_round(m, m->layout->set_table_bytes) + table_arrays(&table).bytes +
           table_entries(&table).bytes;
}

static void replay_segments(struct index_replay *r, uint32_t count)
{
    /* The first ones are a plain list, which becomes the first segment. */
    struct bucket *first = insert_bucket(r, 0, UINT64_MAX);
    for (uint32_t index = 0; index < SEGMENT_ITEMS; index++) {
        put(r, first, index);
        first->key = min_u64(first->key, r->times[index]);
    }
    for (uint32_t index = SEGMENT_ITEMS; index < count; index++)
        add_to_segments(r, index);
}

/* One window never affects another. Taking them in order keeps every insert near the end. */
static bool replay_windows(struct index_replay *r, uint32_t count)
{
    struct timed *order = malloc(count * sizeof *order);
    if (!order)
        return false;
    for (uint32_t index = 0; index < count; index++)
        order[index] = (struct timed){ r->times[index] / WINDOW_MS, index };
    qsort(order, count, sizeof *order, compare_timed);
    for (uint32_t i = 0; i < count; i++)
        add_to_windows(r, order[i].index);
    free(order);
    return true;
}

bool expiry_index_bytes(const struct model *m, const struct sample *times, uint64_t *bytes)
{
    bool has_segments = m->layout->expiry_index == INDEX_SEGMENTS;
    uint32_t count = (uint32_t)(times->items.len / sizeof(uint64_t));
    if (times->items.failed || count <= (has_segments ? SEGMENT_ITEMS : VECTOR_ITEMS)) {
        *bytes = has_segments ? 0 : window_bytes(m, count);
        return !times->items.failed;
    }
    struct bucket *room = malloc(2 * sizeof *room * count);
    struct index_replay r = {
        .times = (const uint64_t *)times->items.data,
        .next = malloc(count * sizeof *r.next),
        .buckets = room ? room + count : NULL,
    };
    struct rax rax = { 0 };
    bool ok = r.next && room && (has_segments || replay_windows(&r, count));
    if (ok) {
        if (has_segments)
            replay_segments(&r, count);
        uint64_t held = 0;
        rax_start(&rax, m, true);
        for (size_t i = 0; i < r.count; i++) {
            rax_add_number(&rax, r.buckets[i].key, has_segments ? SEGMENT_KEY_BYTES : 8);
            held += (has_segments ? segments_bytes : window_bytes)(m, r.buckets[i].count);
        }
        /* Redis counts the items in 8 more bytes of the tree's struct. */
        *bytes = model_round(m, m->layout->rax_bytes + (has_segments ? 8U : 0U)) +
                 sample_scale(times, held + rax_finish(&rax).bytes);
        ok = !rax_failed(&rax);
    }
    rax_free(&rax);
    free(r.next);
    free(room);
    return ok;
}
