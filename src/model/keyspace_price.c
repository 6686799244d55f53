/* Pricing a keyspace once its keys have been counted. */
#include "model/expiry_index.h"
#include "model/keyspace.h"
#include "model/live.h"
#include "model/table.h"

/* How a load comes to the size of a top-level table. */
struct growth {
    bool is_slot;
    bool is_sized; /* beforehand, by a count in the dump */
};

/* The server's timer finishes these tables' rehashing, unlike a value's. */
static struct table settled_table(const struct model *m, uint64_t count, struct growth growth)
{
    const struct layout *layout = m->layout;
    /* It also doubles a dict that is exactly full, but comes round to a slot's only slowly. */
    bool has_buckets = layout->key_entries == ENTRY_IN_BUCKET;
    bool doubles =
        layout->keyspace == KEYSPACE_TABLES_IN_USE && !has_buckets && count >= 8 && !growth.is_slot;
    struct table table = table_new(m, layout->key_entries);
    /* Buckets that were not sized beforehand end up fuller. */
    if (has_buckets && !growth.is_sized)
        table_insert(&table, count);
    else
        table_size_for(&table, count + doubles);
    table_finish_rehash(&table);
    table.count = count;
    return table;
}

static uint64_t table_bytes(const struct model *m, uint64_t count, uint64_t struct_bytes,
                            struct growth growth)
{
    const struct layout *layout = m->layout;
    if (count == 0 && layout->keyspace != KEYSPACE_BOTH_ARRAYS)
        return 0;
    struct table table = settled_table(m, count, growth);
    return table_arrays(&table).bytes +
           (layout->key_entries == ENTRY_EACH ? 0 : table_entries(&table).bytes) +
           (layout->keyspace == KEYSPACE_TABLES_IN_USE ? model_round(m, struct_bytes) : 0);
}

static uint64_t tables_bytes(const struct model *m, struct key_counts counts, struct growth growth)
{
    const struct layout *layout = m->layout;
    uint64_t bytes = table_bytes(m, counts.keys, layout->key_table_bytes, growth) +
                     table_bytes(m, counts.expiring, layout->expiry_table_bytes, growth);
    if (growth.is_slot && growth.is_sized && layout->makes_empty_slot_tables && counts.keys > 0 &&
        counts.expiring == 0)
        bytes += model_round(m, layout->expiry_table_bytes);
    /* Valkey keeps its timed hashes in a third table. Only a slot's count is in the dump. */
    growth.is_sized &= growth.is_slot;
    if (layout->has_field_expiry && layout->expiry_index == INDEX_WINDOWS)
        bytes += table_bytes(m, counts.timed_hashes, layout->expiry_table_bytes, growth);
    return bytes;
}

/* Each slot's index takes the next times of the sample. A cluster node saves slot by slot, so
 * these are its own. */
static bool slot_indexes_bytes(const struct model *m, const struct database *db, uint64_t *bytes)
{
    const struct buffer *times = &db->field_expiries.items;
    size_t at = 0;
    uint64_t priced = 0;
    for (size_t slot = 0; slot < CLUSTER_SLOTS && at < times->len; slot++) {
        size_t count = min_u64(db->slots[slot].timed_hashes, (times->len - at) / sizeof(uint64_t));
        struct sample own = { .items = { .data = times->data + at,
                                         .len = count * sizeof(uint64_t) },
                              .seen = count,
                              .count = count };
        at += own.items.len;
        uint64_t index = 0;
        if (!expiry_index_bytes(m, &own, &index))
            return false;
        priced += index;
    }
    *bytes = sample_scale(&db->field_expiries, priced);
    return !times->failed;
}

/* Redis indexes its timed hashes as it does their fields. */
static bool timed_hashes_bytes(const struct model *m, const struct database *db, bool has_slots,
                               uint64_t *bytes)
{
    if (!m->layout->has_field_expiry || m->layout->expiry_index != INDEX_SEGMENTS)
        return true;
    if (has_slots && m->layout->indexes_hashes_by_slot)
        return slot_indexes_bytes(m, db, bytes);
    return expiry_index_bytes(m, &db->field_expiries, bytes);
}

/* Its struct is there from the start. It grows as the streams come, and no timer rehashes it. */
static uint64_t idempotent_table_bytes(const struct model *m, uint64_t streams)
{
    struct table table = table_new(m, m->layout->idempotent_entries);
    table_insert(&table, m->layout->lists_idempotent_streams ? streams : 0);
    return table_arrays(&table).bytes + table_entries(&table).bytes;
}

/* A database other than 0, where it is made on first use. In cluster mode each of its three sets
 * of tables has a pointer and a count for every slot. */
static uint64_t late_database_bytes(const struct model *m, bool has_slots)
{
    uint64_t by_slot = model_round(m, (uint64_t)POINTER_BYTES * CLUSTER_SLOTS) +
                       model_round(m, sizeof(uint64_t) * (CLUSTER_SLOTS + 1));
    return m->layout->lazy_db_bytes + (has_slots ? 3 * by_slot : 0);
}

static uint64_t database_bytes(const struct model *m, const struct database *db, bool has_slots)
{
    uint64_t bytes = idempotent_table_bytes(m, db->idempotent_streams);
    if (!has_slots)
        return bytes +
               tables_bytes(m, db->counts, (struct growth){ .is_sized = m->sizes_databases });
    for (size_t slot = 0; slot < CLUSTER_SLOTS; slot++)
        if (db->slots[slot].keys > 0)
            bytes += tables_bytes(m, db->slots[slot],
                                  (struct growth){ .is_slot = true, .is_sized = m->sizes_slots });
    return bytes;
}

/* What finds a slot's keys in the servers that have one table for all slots. */
static bool slot_finder_bytes(const struct keyspace *keyspace, const struct model *m, uint64_t keys,
                              uint64_t *bytes)
{
    if (m->layout->cluster == CLUSTER_SKIPLIST)
        *bytes = (uint64_t)((double)keys * m->skiplist_node[0]) + keyspace->name_object_bytes;
    return m->layout->cluster != CLUSTER_RAX ||
           slot_names_tree_bytes(&keyspace->slot_names, m, bytes);
}

bool keyspace_bytes(const struct keyspace *keyspace, const struct model *m, uint64_t *bytes,
                    bool *estimated)
{
    *bytes = 0;
    *estimated |= keyspace->slot_names.count < keyspace->slot_names.seen;
    for (size_t i = 0; i < keyspace->databases.count; i++) {
        const struct database *db = map_row(&keyspace->databases, i);
        bool is_first = map_tag(&keyspace->databases, i) == 0;
        bool in_cluster = m->cluster && (is_first || m->layout->cluster_has_databases);
        bool has_slots = in_cluster && m->layout->cluster == CLUSTER_SLOT_TABLES && db->slots;
        uint64_t finder = 0;
        uint64_t index = 0;
        if ((in_cluster && !slot_finder_bytes(keyspace, m, db->counts.keys, &finder)) ||
            !timed_hashes_bytes(m, db, has_slots, &index))
            return false;
        *bytes += database_bytes(m, db, has_slots) + finder + index +
                  (is_first ? 0 : late_database_bytes(m, has_slots));
        *estimated |=
            sample_is_partial(&db->field_expiries) && m->layout->expiry_index == INDEX_SEGMENTS;
    }
    return module_totals_bytes(keyspace->modules, m, bytes);
}

bool keyspace_live_bytes(const struct keyspace *keyspace, const struct model *m, uint64_t *bytes)
{
    struct model grown = *m;
    bool estimated = false;
    if (m->is_writer)
        grown.sizes_databases = grown.sizes_slots = false;
    return keyspace_bytes(keyspace, &grown, bytes, &estimated);
}

/* `slot_struct_bytes` is 0 unless the table is a slot's. */
typedef uint64_t table_measure(const struct model *m, uint64_t count, uint64_t slot_struct_bytes);

static uint64_t measure_both(const struct model *m, struct key_counts counts, bool is_slot,
                             table_measure *measure)
{
    uint64_t key_struct = is_slot ? m->layout->key_table_bytes : 0;
    uint64_t expiry_struct = is_slot ? m->layout->expiry_table_bytes : 0;
    return (counts.keys > 0 ? measure(m, counts.keys, key_struct) : 0) +
           (counts.expiring > 0 ? measure(m, counts.expiring, expiry_struct) : 0);
}

/* The sum over each key table and expiry table that holds anything. */
static uint64_t measure_tables(const struct keyspace *keyspace, const struct model *m,
                               table_measure *measure)
{
    uint64_t bytes = 0;
    for (size_t i = 0; i < keyspace->databases.count; i++) {
        const struct database *db = map_row(&keyspace->databases, i);
        bool has_slots = m->cluster && m->layout->cluster == CLUSTER_SLOT_TABLES && db->slots;
        for (size_t slot = 0; has_slots && slot < CLUSTER_SLOTS; slot++)
            bytes += measure_both(m, db->slots[slot], true, measure);
        bytes += has_slots ? 0 : measure_both(m, db->counts, false, measure);
    }
    return bytes;
}

static uint64_t live_array(const struct model *m, uint64_t count, uint64_t slot_struct_bytes)
{
    struct table table =
        settled_table(m, count, (struct growth){ .is_slot = slot_struct_bytes > 0 });
    return table_arrays(&table).bytes + slot_struct_bytes +
           (table.style == ENTRY_IN_BUCKET ? table_entries(&table).bytes : 0);
}

uint64_t keyspace_live_arrays(const struct keyspace *keyspace, const struct model *m)
{
    return measure_tables(keyspace, m, live_array);
}

static uint64_t most_left_over(const struct model *m, uint64_t count, uint64_t slot_struct_bytes)
{
    (void)slot_struct_bytes;
    struct table table = table_new(m, m->layout->key_entries);
    table_insert(&table, count);
    table_finish_rehash(&table);
    uint64_t most = live_most_for_table(m, table.style, count);
    return most - min_u64(most, table_arrays(&table).bytes);
}

uint64_t keyspace_most_left_over(const struct keyspace *keyspace, const struct model *m)
{
    return measure_tables(keyspace, m, most_left_over);
}
