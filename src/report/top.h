/* The keys or runs that rank highest, as a heap. Of equals, the earlier in the dump wins. */
#ifndef REPORT_TOP_H
#define REPORT_TOP_H

#include "base/buffer.h"
#include "model/key.h"
#include "scan/scan.h"

struct ranked {
    uint64_t rank, second_rank;
    struct record record;
    struct key key; /* take it through ranked_key */
    uint8_t *label;
    struct key_run run;
};

/* Start it zeroed, with `limit` set. */
struct top {
    size_t limit;
    uint64_t floor; /* no lower rank can get in */
    struct buffer heap;
    bool failed;
};

/* `run` may be NULL. */
void top_add(struct top *top, uint64_t rank, const struct key *key, const struct key_run *run);

static inline void top_offer(struct top *top, uint64_t rank, const struct key *key)
{
    if (UNLIKELY(rank >= top->floor))
        top_add(top, rank, key, NULL);
}

/* Offers a key with the rank that --top-by gives it, if it has one. */
static inline void top_offer_by(struct top *top, enum top_by by, const struct key *key)
{
    const struct record *record = key->record;
    if (LIKELY(by == TOP_BY_BYTES))
        top_offer(top, key->bytes, key);
    else if (by == TOP_BY_LENGTH)
        top_offer(top, key->length, key);
    else if (by == TOP_BY_OVERHEAD)
        top_offer(top, key->overhead_bytes, key);
    else if (by == TOP_BY_LFU && record->has_lfu)
        top_offer(top, record->lfu_counter, key);
    else if (by == TOP_BY_IDLE && record->has_idle)
        top_offer(top, record->idle_seconds, key);
}

/* Empties `later`, whose keys all lie after those of `top`, and tells it what it has to beat. */
void top_merge(struct top *top, struct top *later);

/* Puts the best first, after which nothing may be added. */
void top_sort(struct top *top);

static inline size_t top_count(const struct top *top)
{
    return top->heap.len / sizeof(struct ranked);
}

static inline struct ranked *top_at(const struct top *top, size_t i)
{
    return (struct ranked *)top->heap.data + i;
}

/* With its label for a name, and no detail. */
struct key ranked_key(const struct ranked *r);

void top_free(struct top *top);

#endif
