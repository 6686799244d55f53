#include "values/changes.h"

int64_t changes_time(const struct changes *changes, const struct scan_view *view, int64_t at_ms)
{
    if (changes->expiry != EXPIRY_SHIFTED || at_ms <= 0)
        return at_ms;
    int64_t shifted = 0;
    if (__builtin_add_overflow(at_ms, changes->now_ms - view->now_ms, &shifted))
        return INT64_MAX;
    return shifted > 0 ? shifted : 1; /* 0 and -1 would mean that it never expires */
}

bool changes_omit(const struct changes *changes, const struct record *key, uint64_t first,
                  uint64_t last)
{
    size_t low = 0;
    for (size_t high = changes->omission_count; low < high;) {
        size_t middle = low + (high - low) / 2;
        const struct omission *o = &changes->omissions[middle];
        if (o->key_offset < key->offset || (o->key_offset == key->offset && o->last < first))
            low = middle + 1;
        else
            high = middle;
    }
    return low < changes->omission_count && changes->omissions[low].key_offset == key->offset &&
           changes->omissions[low].first <= last;
}

const struct key *changes_apply(const struct changes *changes, const struct scan_view *view,
                                const struct key *key, struct changed_key *room)
{
    if (changes->prefix.len == 0 && !changes->has_db && changes->expiry == EXPIRY_KEPT)
        return key;
    struct record *record = &room->record;
    *record = *key->record;
    record->db = changes->has_db ? changes->db : record->db;
    record->expires &= changes->expiry != EXPIRY_DROPPED;
    record->expires_at_ms = changes_time(changes, view, record->expires_at_ms);
    room->key = *key;
    room->key.record = record;
    if (changes->prefix.len > 0) {
        room->name.len = 0;
        buffer_add(&room->name, changes->prefix.data, changes->prefix.len);
        buffer_add(&room->name, key->name.data, key->name.len);
        room->key.name = room->key.label = buffer_slice(&room->name);
    }
    return room->name.failed ? NULL : &room->key;
}
