/* Counting the keys of each database and slot. */
#include "model/keyspace.h"

#include <stdlib.h>

#include "model/key_cost.h"

struct event {
    enum {
        EVENT_KEYS,
        EVENT_SLOT,
        EVENT_NAME,
        EVENT_TIMED_HASH,
        EVENT_IDEMPOTENT_STREAM,
        EVENT_WIDE_BACKLEN,
        EVENT_NARROW_BACKLEN
    } kind;
    uint32_t db, slot;
    struct key_counts counts;
    uint64_t number; /* a time, the length of the name that follows, or the size of its object */
};

static void log_event(struct keyspace_log *log, struct event event)
{
    event.db = (uint32_t)log->db;
    buffer_add(&log->events, &event, sizeof event);
}

void keyspace_log_flush(struct keyspace_log *log)
{
    if (log->counts.keys > 0)
        log_event(log, (struct event){ .kind = EVENT_KEYS, .counts = log->counts });
    log->counts = (struct key_counts){ 0 };
}

static void log_label(struct keyspace_log *log, struct event event, struct slice label)
{
    event.number = min_u64(label.len, NAMED_KEY_BYTES + 1);
    log_event(log, event);
    buffer_add(&log->events, label.data, (size_t)event.number);
}

void keyspace_log_detail(struct keyspace_log *log, const struct key *key)
{
    const struct key_detail *detail = key->detail;
    if (detail->packed.backlens[BACKLEN_WIDE])
        log_label(log, (struct event){ .kind = EVENT_WIDE_BACKLEN }, key->label);
    if (detail->packed.backlens[BACKLEN_NARROW])
        log_label(log, (struct event){ .kind = EVENT_NARROW_BACKLEN }, key->label);
    if (detail->earliest_field_expiry) {
        log->counts.timed_hashes++;
        log_event(log, (struct event){ .kind = EVENT_TIMED_HASH,
                                       .number = detail->earliest_field_expiry });
    }
    if (detail->has_idempotent_ids)
        log_event(log, (struct event){ .kind = EVENT_IDEMPOTENT_STREAM });
    if (detail->module && !module_totals_add(&log->modules, detail->module))
        log->events.failed = true;
}

void keyspace_log_free(struct keyspace_log *log)
{
    buffer_free(&log->events);
    module_totals_free(log->modules);
}

void keyspace_log_slot(struct keyspace_log *log, const struct model *m, const struct key *key)
{
    struct event event = {
        .kind = EVENT_SLOT,
        .slot = cluster_slot(key->name),
        .counts = { 1, key->record->expires, key->detail && key->detail->earliest_field_expiry },
    };
    if (log->db == 0 && m->layout->cluster == CLUSTER_SKIPLIST)
        event.number = name_object_bytes(m, key->name.len);
    if (log->db == 0 && m->layout->cluster == CLUSTER_RAX) {
        event.kind = EVENT_NAME;
        event.number = key->name.len;
    }
    log_event(log, event);
    if (event.kind == EVENT_NAME)
        buffer_add(&log->events, key->name.data, key->name.len);
}

struct keyspace keyspace_new(void)
{
    return (struct keyspace){ .databases = map_new(sizeof(struct database)) };
}

static void add_counts(struct key_counts *to, struct key_counts more)
{
    to->keys += more.keys;
    to->expiring += more.expiring;
    to->timed_hashes += more.timed_hashes;
}

static bool apply_to_slot(struct keyspace *keyspace, struct database *db, const struct event *event,
                          struct cursor *rest, rdblens_error *error)
{
    if (keyspace->databases.count > CLUSTER_DATABASE_LIMIT)
        return error_set(error, RDBLENS_ERR_LIMIT, RDBLENS_NO_OFFSET,
                         "more than %d databases of a cluster node hold keys",
                         CLUSTER_DATABASE_LIMIT);
    if (!db->slots)
        db->slots = calloc(CLUSTER_SLOTS, sizeof *db->slots);
    if (!db->slots)
        return error_no_memory(error);
    add_counts(&db->slots[event->slot], event->counts);
    if (event->kind == EVENT_NAME)
        slot_names_add(&keyspace->slot_names, event->slot,
                       (struct slice){ cursor_take(rest, event->number), (size_t)event->number });
    else
        keyspace->name_object_bytes += event->number;
    return true;
}

static bool name_key(struct named_keys *keys, const struct event *event, struct cursor *rest)
{
    size_t len = (size_t)event->number;
    const uint8_t *label = cursor_take(rest, len);
    if (keys->count++ >= NAMED_KEYS)
        return true;
    buffer_add_text(&keys->labels, keys->count > 1 ? ", " : "");
    buffer_add(&keys->labels, label, (size_t)min_u64(len, NAMED_KEY_BYTES));
    buffer_add_text(&keys->labels, len > NAMED_KEY_BYTES ? "..." : "");
    return !keys->labels.failed;
}

static bool apply_events(struct keyspace *keyspace, struct cursor events, rdblens_error *error)
{
    struct database *db = NULL;
    uint32_t db_number = 0;
    while (events.data && events.pos < events.len) {
        struct event event;
        memcpy(&event, events.data + events.pos, sizeof event);
        events.pos += sizeof event;
        if (event.kind == EVENT_WIDE_BACKLEN || event.kind == EVENT_NARROW_BACKLEN) {
            bool is_wide = event.kind == EVENT_WIDE_BACKLEN;
            if (!name_key(&keyspace->with_backlens[is_wide ? BACKLEN_WIDE : BACKLEN_NARROW], &event,
                          &events))
                return error_no_memory(error);
            continue;
        }
        if (!db || event.db != db_number)
            db = map_get(&keyspace->databases, event.db, slice_of(""));
        if (!db)
            return error_no_memory(error);
        db_number = event.db;
        if (event.kind == EVENT_KEYS)
            add_counts(&db->counts, event.counts);
        else if (event.kind == EVENT_TIMED_HASH)
            sample_add(&db->field_expiries, &event.number, sizeof event.number);
        else if (event.kind == EVENT_IDEMPOTENT_STREAM)
            db->idempotent_streams++;
        else if (!apply_to_slot(keyspace, db, &event, &events, error))
            return false;
    }
    return true;
}

bool keyspace_apply(struct keyspace *keyspace, struct keyspace_log *log, rdblens_error *error)
{
    keyspace_log_flush(log);
    struct cursor events = { log->events.data, log->events.len, 0 };
    log->events.len = 0;
    if (log->events.failed || !module_totals_merge(&keyspace->modules, log->modules))
        return error_no_memory(error);
    if (!apply_events(keyspace, events, error))
        return false;
    return keyspace->databases.count <= DATABASE_LIMIT ||
           error_set(error, RDBLENS_ERR_LIMIT, RDBLENS_NO_OFFSET,
                     "more than %d databases hold keys; choose some with --db", DATABASE_LIMIT);
}

bool keyspace_has_other_databases(const struct keyspace *keyspace)
{
    const struct map *databases = &keyspace->databases;
    return databases->count > 1 || (databases->count == 1 && map_tag(databases, 0) != 0);
}

void keyspace_free(struct keyspace *keyspace)
{
    for (size_t i = 0; i < keyspace->databases.count; i++) {
        struct database *db = map_row(&keyspace->databases, i);
        buffer_free(&db->field_expiries.items);
        free(db->slots);
    }
    map_free(&keyspace->databases);
    module_totals_free(keyspace->modules);
    buffer_free(&keyspace->slot_names.held);
    for (size_t i = 0; i < BACKLEN_FORM_COUNT; i++)
        buffer_free(&keyspace->with_backlens[i].labels);
}
