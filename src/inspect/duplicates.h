/* Counts the values that repeat an earlier one, in bounded memory. */
#ifndef INSPECT_DUPLICATES_H
#define INSPECT_DUPLICATES_H

#include "sketch/heavy_hitters.h"
#include "json/short_label.h"

enum { DUPLICATE_MIN_BYTES = 64, DUPLICATE_SLOTS = 1 << 19, PREVIEW_BYTES = 39 };

/* All that is kept of a value. */
struct fingerprint {
    uint64_t hash, len;
    uint8_t content;       /* enum content */
    bool changes_in_place; /* a bitmap or a HyperLogLog, of which keys cannot share one copy */
    uint8_t start[PREVIEW_BYTES];
};

/* Its weight is the bytes of the repeats that were seen, and its count their number. */
struct duplicate_row {
    struct heavy_row heavy;
    struct fingerprint value;
    uint64_t db;
    struct short_label key;
};

struct duplicates {
    struct watched_value *slots;
    size_t slot_count, used;
    float cutoff; /* an occurrence is sampled if its draw over its weight is below this */
    bool is_sampled;
    uint64_t seen;
    double values, bytes, bytes_variance;   /* of the repeats */
    double in_place_values, in_place_bytes; /* of those, the ones that change in place */
    struct heavy_hitters top;
};

/* `slot_count` is a power of two. */
struct duplicates duplicates_new(size_t slot_count);

/* Says that this hash will be added soon, so that the wait for memory can start now. */
void duplicates_expect(const struct duplicates *d, uint64_t hash);

/* In the order of the dump. False if memory runs out. */
bool duplicates_add(struct duplicates *d, const struct fingerprint *value, uint64_t db,
                    const struct short_label *key);

void duplicates_free(struct duplicates *d);

#endif
