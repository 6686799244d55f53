/* Sample and hold. The hash of every value is watched until the table is full, and so far the count
 * is exact. From then on an occurrence starts a watch only with a chance p, which falls as the dump
 * goes on and is higher for longer values. A watched value's later occurrences are all seen.
 *
 * The first repeat that is seen counts 1/p, for all those that are missed, and each later one
 * counts 1. On average that gives the true count. With p = 1/10:
 *
 *   1,000 values that come twice    100 are watched, and each repeat counts 10      1,000
 *   1 value that comes 1,001 times  watched from about its 10th: 10 + 990 more      1,000
 *
 * So rare repeats are estimated from a fair sample, and a common value is counted almost exactly.
 * Each occurrence keeps its draw, so when p falls the table becomes what it would have been had p
 * always been that low.
 *
 * sketch/distinct cannot do this job. It samples by hash, so a common value is either missed or
 * counted many times over. Of 3 million values with 2% repeats, in the worst of ten runs, its count
 * of repeats was 19% off by subtraction, and up to 550% by its `uses`. This one was 1% off.
 */
#include "inspect/duplicates.h"

#include <math.h>
#include <stdlib.h>

#include "sketch/draw.h"

enum {
    TOP_ROWS = 4096,
    BASE_WEIGHT =
        512, /* added to a length, so that short values are sampled enough to be counted */
};

struct watched_value {
    uint64_t hash; /* 0 in a free slot */
    float last,
        earlier; /* draws over the weight: the last occurrence's, and the lowest before it */
};

struct duplicates duplicates_new(size_t slot_count)
{
    return (struct duplicates){ .slot_count = slot_count,
                                .cutoff = 1.0F / BASE_WEIGHT,
                                .top = heavy_hitters_new(sizeof(struct duplicate_row), TOP_ROWS) };
}

static size_t home_of(const struct duplicates *d, uint64_t hash)
{
    return (size_t)(hash >> 32) & (d->slot_count - 1);
}

void duplicates_expect(const struct duplicates *d, uint64_t hash)
{
    if (d->slots)
        __builtin_prefetch(&d->slots[home_of(d, hash)]);
}

/* The value's slot, or the free one that it would take. */
static struct watched_value *slot_of(const struct duplicates *d, uint64_t hash)
{
    size_t at = home_of(d, hash);
    while (d->slots[at].hash && d->slots[at].hash != hash)
        at = (at + 1) & (d->slot_count - 1);
    return &d->slots[at];
}

/* It starts at a free slot, so that no value is put back beyond one that has yet to move. */
static void lower_cutoff(struct duplicates *d)
{
    size_t start = 0;
    while (d->slots[start].hash)
        start++;
    d->cutoff *= 0.625F;
    d->is_sampled = true;
    for (size_t i = 1; i < d->slot_count; i++) {
        struct watched_value *slot = &d->slots[(start + i) & (d->slot_count - 1)];
        struct watched_value value = *slot;
        if (!value.hash)
            continue;
        slot->hash = 0;
        if (value.last < d->cutoff || value.earlier < d->cutoff)
            *slot_of(d, value.hash) = value;
        else
            d->used--;
    }
}

static bool note_repeat(struct duplicates *d, const struct fingerprint *value, uint64_t db,
                        const struct short_label *key)
{
    struct duplicate_row *row = heavy_hitters_add(&d->top, value->hash, slice_of(""), value->len);
    if (row && row->heavy.count == 1) {
        row->value = *value;
        row->db = db;
        row->key = *key;
    }
    return row != NULL;
}

bool duplicates_add(struct duplicates *d, const struct fingerprint *value, uint64_t db,
                    const struct short_label *key)
{
    if (!d->slots && !(d->slots = calloc(d->slot_count, sizeof *d->slots)))
        return false;
    double len = (double)value->len;
    float drawn = (float)(draw(d->seen++, 0) / (len + BASE_WEIGHT));
    struct watched_value *slot = slot_of(d, value->hash | 1);
    if (slot->hash) {
        double chance = (len + BASE_WEIGHT) * (double)d->cutoff;
        double repeats = slot->earlier < d->cutoff || chance >= 1 ? 1 : 1 / chance;
        d->values += repeats;
        d->bytes += repeats * len;
        d->in_place_values += value->changes_in_place ? repeats : 0;
        d->in_place_bytes += value->changes_in_place ? repeats * len : 0;
        d->bytes_variance += repeats * (repeats - 1) * len * len;
        slot->earlier = slot->last < slot->earlier ? slot->last : slot->earlier;
        slot->last = drawn;
        return note_repeat(d, value, db, key);
    }
    if (drawn >= d->cutoff)
        return true;
    *slot = (struct watched_value){ value->hash | 1, drawn, INFINITY };
    for (d->used++; d->used > d->slot_count / 4 * 3;)
        lower_cutoff(d);
    return true;
}

void duplicates_free(struct duplicates *d)
{
    free(d->slots);
    heavy_hitters_free(&d->top);
}
