#include "model/keyspace.h"

#include <stdlib.h>

#include "model/expiry_index.h"
#include "model/key_cost.h"
#include "model/table.h"

struct database {
    struct key_counts counts;
    struct sample field_expiries; /* the earliest of each hash that has any */
};

struct event {
    enum { EVENT_KEYS, EVENT_SLOT, EVENT_NAME, EVENT_FIELD_EXPIRY } kind;
    uint32_t place; /* a database or a slot */
    struct key_counts counts;
    uint64_t number; /* a time, the length of the name that follows, or the size of its object */
};

void keyspace_log_flush(struct keyspace_log *log)
{
    struct event event = { EVENT_KEYS, (uint32_t)log->db, log->counts, 0 };
    if (log->counts.keys > 0)
        buffer_add(&log->events, &event, sizeof event);
    log->counts = (struct key_counts){ 0 };
}

void keyspace_log_slot(struct keyspace_log *log, const struct model *m, struct slice name,
                       bool expires)
{
    if (log->db != 0)
        return;
    bool needs_name = m->layout->cluster == CLUSTER_RAX;
    struct event event = {
        needs_name ? EVENT_NAME : EVENT_SLOT, cluster_slot(name), { 1, expires }, name.len
    };
    if (m->layout->cluster == CLUSTER_SKIPLIST)
        event.number = string_object_cost(m, (struct element){ .len = name.len }, true).bytes;
    buffer_add(&log->events, &event, sizeof event);
    if (needs_name)
        buffer_add(&log->events, name.data, name.len);
}

void keyspace_log_field_expiry(struct keyspace_log *log, uint64_t earliest)
{
    struct event event = { EVENT_FIELD_EXPIRY, (uint32_t)log->db, { 0 }, earliest };
    buffer_add(&log->events, &event, sizeof event);
}

struct keyspace keyspace_new(void)
{
    return (struct keyspace){ .databases = index_new(sizeof(struct database)) };
}

static void add_counts(struct key_counts *to, struct key_counts more)
{
    to->keys += more.keys;
    to->expiring += more.expiring;
}

static bool apply_to_database(struct keyspace *keyspace, const struct event *event)
{
    struct database *db = index_get(&keyspace->databases, event->place, slice_of(""));
    if (!db)
        return false;
    add_counts(&db->counts, event->counts);
    if (event->kind == EVENT_FIELD_EXPIRY)
        sample_add(&db->field_expiries, &event->number, sizeof event->number);
    return true;
}

static bool apply_to_slot(struct keyspace *keyspace, const struct event *event, struct cursor *rest)
{
    if (!keyspace->slots)
        keyspace->slots = calloc(CLUSTER_SLOTS, sizeof *keyspace->slots);
    if (!keyspace->slots)
        return false;
    add_counts(&keyspace->slots[event->place], event->counts);
    if (event->kind == EVENT_NAME)
        slot_names_add(&keyspace->slot_names, event->place,
                       (struct slice){ cursor_take(rest, event->number), (size_t)event->number });
    else
        keyspace->name_object_bytes += event->number;
    return true;
}

bool keyspace_apply(struct keyspace *keyspace, struct keyspace_log *log, rdblens_error *error)
{
    keyspace_log_flush(log);
    struct cursor events = { log->events.data, log->events.len, 0 };
    bool ok = !log->events.failed;
    while (ok && events.data && events.pos < events.len) {
        struct event event;
        memcpy(&event, events.data + events.pos, sizeof event);
        events.pos += sizeof event;
        ok = event.kind == EVENT_SLOT || event.kind == EVENT_NAME
                 ? apply_to_slot(keyspace, &event, &events)
                 : apply_to_database(keyspace, &event);
    }
    log->events.len = 0;
    if (keyspace->databases.count > DATABASE_LIMIT)
        return error_set(error, RDBLENS_ERR_LIMIT, RDBLENS_NO_OFFSET,
                         "more than %d databases hold keys", DATABASE_LIMIT);
    return ok || error_no_memory(error);
}

/* The server's timer finishes these tables' rehashing, unlike a value's. */
static uint64_t table_bytes(const struct model *m, uint64_t count, uint64_t struct_bytes,
                            bool is_slot)
{
    const struct layout *layout = m->layout;
    if (count == 0 && layout->keyspace != KEYSPACE_BOTH_ARRAYS)
        return 0;
    /* It also doubles a table that is exactly full, but comes round to a slot's only slowly. */
    bool doubles = layout->keyspace == KEYSPACE_TABLES_IN_USE &&
                   layout->key_entries != ENTRY_IN_BUCKET && count >= 8 && !is_slot;
    struct table table = table_new(m, layout->key_entries);
    table_size_for(&table, count + doubles);
    table.count = count;
    return table_arrays(&table).bytes +
           (layout->key_entries == ENTRY_EACH ? 0 : table_entries(&table).bytes) +
           (layout->keyspace == KEYSPACE_TABLES_IN_USE ? model_round(m, struct_bytes) : 0);
}

static uint64_t tables_bytes(const struct model *m, struct key_counts counts, bool is_slot)
{
    return table_bytes(m, counts.keys, m->layout->key_table_bytes, is_slot) +
           table_bytes(m, counts.expiring, m->layout->expiry_table_bytes, is_slot);
}

static bool add_field_expiry_index(const struct model *m, const struct sample *hashes,
                                   uint64_t *bytes)
{
    uint64_t index = 0;
    if (hashes->seen == 0 || !m->layout->has_field_expiry)
        return true;
    if (m->layout->expiry_index == INDEX_WINDOWS)
        index = table_bytes(m, hashes->seen, m->layout->expiry_table_bytes, false);
    else if (!expiry_index_bytes(m, hashes, &index))
        return false;
    *bytes += index;
    return true;
}

/* The tables of database 0, and what finds a slot's keys. */
static bool add_cluster_tables(const struct keyspace *keyspace, const struct model *m,
                               struct key_counts counts, uint64_t *bytes)
{
    uint64_t index = 0;
    if (m->layout->cluster == CLUSTER_SLOT_TABLES) {
        for (size_t slot = 0; keyspace->slots && slot < CLUSTER_SLOTS; slot++)
            *bytes += tables_bytes(m, keyspace->slots[slot], true);
        return true;
    }
    if (m->layout->cluster == CLUSTER_SKIPLIST)
        index = (uint64_t)((double)counts.keys * m->skiplist_node[0]) + keyspace->name_object_bytes;
    else if (m->layout->cluster == CLUSTER_RAX &&
             !slot_names_tree_bytes(&keyspace->slot_names, m, &index))
        return false;
    *bytes += tables_bytes(m, counts, false) + index;
    return true;
}

bool keyspace_bytes(const struct keyspace *keyspace, const struct model *m, uint64_t *bytes,
                    bool *estimated)
{
    *bytes = 0;
    *estimated |= keyspace->slot_names.count < keyspace->slot_names.seen;
    for (size_t i = 0; i < keyspace->databases.count; i++) {
        const struct database *db = index_row(&keyspace->databases, i);
        bool is_first = index_tag(&keyspace->databases, i) == 0;
        if (!is_first || !m->cluster)
            *bytes +=
                tables_bytes(m, db->counts, false) + (is_first ? 0 : m->layout->lazy_db_bytes);
        else if (!add_cluster_tables(keyspace, m, db->counts, bytes))
            return false;
        if (!add_field_expiry_index(m, &db->field_expiries, bytes))
            return false;
        *estimated |= sample_is_partial(&db->field_expiries);
    }
    return true;
}

void keyspace_free(struct keyspace *keyspace)
{
    for (size_t i = 0; i < keyspace->databases.count; i++)
        buffer_free(&((struct database *)index_row(&keyspace->databases, i))->field_expiries.items);
    index_free(&keyspace->databases);
    free(keyspace->slots);
    buffer_free(&keyspace->slot_names.held);
}
