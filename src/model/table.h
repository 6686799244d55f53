/* Replays the growth of a server's hash table with counters alone.
 *
 * A resize leaves the old array in place, and each later insert moves a little of it. Nothing
 * finishes that for a value's table after a load, so both arrays often count. */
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
