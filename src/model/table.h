/* Replays the growth of a dict, or of Valkey's hashtable, with counters alone.
 *
 * A table that fills gets a new array of twice the slots. The old array stays, and each later
 * insert moves one occupied slot out of it. Nothing finishes that for a value's table after a load,
 * so both arrays often count. A dict that takes 600 fields without being sized first:
 *
 *   field 513   512 slots are full: 1,024 new ones, and about 324 occupied old ones to move
 *   field 600   87 are moved, so both stay: (512 + 1,024) x 8 + 600 dictEntry x 24 = 26,688 bytes
 *
 * How many slots are occupied depends on the server's random seed, so it counts at its mean. */
#ifndef MODEL_TABLE_H
#define MODEL_TABLE_H

#include "model/model.h"

enum { BUCKET_BYTES = 64, BUCKET_ITEMS = 7 }; /* of Valkey's hashtable */

struct table {
    const struct model *model;
    enum entry_style style;
    uint64_t count;
    uint64_t slots;
    /* During a rehash: */
    uint64_t old_slots, old_count, steps, steps_left;
};

static inline struct table table_new(const struct model *model, enum entry_style style)
{
    return (struct table){ .model = model, .style = style };
}

/* Asks for room for `count`. The server may ignore it. */
void table_size_for(struct table *t, uint64_t count);

void table_insert(struct table *t, uint64_t count);

void table_finish_rehash(struct table *t);

/* The arrays, which MEMORY USAGE counts unrounded. */
struct cost table_arrays(const struct table *t);

/* The entries, links or overflow buckets, at their mean. `usage` is their size unrounded. */
struct cost table_entries(const struct table *t);

#endif
