/* Adds up the keys of one dump or several by cluster slot and by hash tag. */
#ifndef SLOTS_SLOT_TOTALS_H
#define SLOTS_SLOT_TOTALS_H

#include "model/cluster.h"
#include "scan/scan.h"
#include "sketch/heavy_hitters.h"
#include "json/short_label.h"

enum { TAG_ROW_LIMIT = 1 << 17, TAG_BYTES_LIMIT = 256 };

struct slot_total {
    uint64_t keys, bytes;
    uint64_t largest_key_bytes;
    size_t last_dump; /* the number, from 1, of the last dump with a key here */
};

struct dump_total {
    uint64_t keys, bytes, slots;
    uint64_t shared_slots; /* of those, the ones that an earlier dump has too */
};

/* Its weight is bytes and its count keys. */
struct tag_row {
    struct heavy_row heavy;
    unsigned slot;
    bool is_cut; /* to TAG_BYTES_LIMIT */
};

struct slot_totals {
    struct slot_total slots[CLUSTER_SLOTS];
    struct short_label largest_keys[CLUSTER_SLOTS];
    struct heavy_hitters tags;
    uint64_t tagged_keys, tagged_bytes;
    uint64_t keys_outside_db_0;
    size_t dump_count;
    struct dump_total dump; /* the one that was scanned last */
};

/* NULL if memory runs out. */
struct slot_totals *slot_totals_new(void);

/* Starts the next dump. */
struct sink slot_totals_sink(struct slot_totals *totals);

void slot_totals_free(struct slot_totals *totals);

#endif
