#include "prune/table_counts.h"

#include "model/cluster.h"
#include "model/live.h"

/* Every slot of two databases. Keys of further tables are taken to free no part of them. */
enum { MOST_TABLES = 2 * CLUSTER_SLOTS };

struct table_keys {
    uint64_t keys, expiring;
};

struct table_counts table_counts_new(void)
{
    return (struct table_counts){ .rows = map_new(sizeof(struct table_keys)),
                                  .last_index = MAP_NONE };
}

static bool add_keys(struct table_counts *t, struct table_place place, struct table_keys more)
{
    t->keys += more.keys;
    if (t->last_index == MAP_NONE || place.db != t->last.db || place.slot != t->last.slot) {
        if (t->rows.count > MOST_TABLES)
            return true;
        t->last = place;
        t->last_index = map_index(&t->rows, place.db,
                                  (struct slice){ (uint8_t *)&place.slot, sizeof place.slot });
        if (t->last_index == MAP_NONE)
            return false;
    }
    struct table_keys *row = map_row(&t->rows, t->last_index);
    row->keys += more.keys;
    row->expiring += more.expiring;
    return true;
}

bool table_counts_add(struct table_counts *t, const struct batch *batch,
                      const struct record *record, struct slice name)
{
    unsigned slot = batch->metadata.has_slots ? cluster_slot(name) : CLUSTER_SLOTS;
    return add_keys(t, (struct table_place){ record->db, (uint16_t)slot },
                    (struct table_keys){ 1, record->expires });
}

bool table_counts_add_batch(struct table_counts *t, const struct batch *batch,
                            struct buffer *scratch)
{
    struct item_source quiet = batch_source(batch, NULL);
    const struct item *name_item = batch->items;
    quiet.jobs = NULL; /* they are not done yet */
    for (size_t i = 0; i < batch->record_count; name_item += batch->records[i++].item_count) {
        struct slice name = { 0 };
        /* A damaged name is reported when its turn comes. */
        if (!batch->records[i].starts ||
            (batch->metadata.has_slots && !item_text(name_item, &quiet, scratch, &name)))
            continue;
        if (!table_counts_add(t, batch, &batch->records[i], name))
            return false;
    }
    return !scratch->failed;
}

static struct table_place place_of(const struct table_counts *t, size_t index)
{
    struct table_place place = { .db = map_tag(&t->rows, index) };
    memcpy(&place.slot, map_name(&t->rows, index).data, sizeof place.slot);
    return place;
}

bool table_counts_merge(struct table_counts *t, struct table_counts *from)
{
    bool ok = true;
    for (size_t i = 0; ok && i < from->rows.count; i++)
        ok = add_keys(t, place_of(from, i), *(struct table_keys *)map_row(&from->rows, i));
    map_clear(&from->rows);
    from->last_index = MAP_NONE;
    from->keys = 0;
    return ok;
}

/* A slot's table goes with its last key. */
static uint64_t table_frees(const struct model *m, bool is_slot, uint64_t count, uint64_t gone,
                            uint64_t struct_bytes)
{
    if (gone == 0 || gone > count)
        return 0;
    return live_table_frees(m, m->layout->key_entries, count, gone) +
           (is_slot && gone == count ? model_round(m, struct_bytes) : 0);
}

bool table_counts_frees(struct table_counts *all, const struct table_counts *gone,
                        const struct model *m, uint64_t *bytes)
{
    for (size_t i = 0; i < gone->rows.count; i++) {
        const struct table_keys *some = map_row(&gone->rows, i);
        const struct table_keys *had =
            map_get(&all->rows, map_tag(&gone->rows, i), map_name(&gone->rows, i));
        if (!had)
            return false;
        bool is_slot = place_of(gone, i).slot < CLUSTER_SLOTS;
        *bytes +=
            table_frees(m, is_slot, had->keys, some->keys, m->layout->key_table_bytes) +
            table_frees(m, is_slot, had->expiring, some->expiring, m->layout->expiry_table_bytes);
    }
    return true;
}

void table_counts_free(struct table_counts *t)
{
    map_free(&t->rows);
}
