/* It reads scores as numbers and skips a stream's fields, where values/elements writes both as
 * text. The ranges of Unix times in seconds and in milliseconds lie far apart, so each score tells
 * its own unit, and one pass is enough. */
#include "values/ages.h"

#include <math.h>

#include "model/live.h"
#include "model/table.h"
#include "packed/listpack_entry.h"
#include "rdb/stream_node.h"

enum { PACKED_SCORE_BYTES = 10 }; /* a 64-bit integer in a listpack or ziplist */

void ages_start(struct ages *a, const struct scan_view *view, const uint32_t *seconds, size_t count)
{
    /* Nothing counts as old in a dump whose own time makes no sense. */
    bool has_time = view->has_time && is_unix_ms((double)view->now_ms);
    *a = (struct ages){ .model = &view->pricing.models[0], .cutoff_count = count };
    for (size_t i = 0; has_time && i < count; i++)
        a->cutoffs_ms[i] = view->now_ms - seconds[i] * 1000LL;
}

static void add_to(struct aged_elements *sum, struct aged_elements more)
{
    sum->count += more.count;
    sum->packed_bytes += more.packed_bytes;
    sum->skiplist_bytes += more.skiplist_bytes;
}

static void add_element(struct ages *a, double ms, struct aged_elements one)
{
    add_to(&a->of_key.all, one);
    for (size_t i = 0; i < a->cutoff_count && ms < (double)a->cutoffs_ms[i]; i++)
        add_to(&a->of_key.older[i], one);
}

static void add_member(struct ages *a, double score, uint64_t len, uint64_t packed_bytes)
{
    const struct model *m = a->model;
    bool is_ms = is_unix_ms(score);
    double ms = is_ms ? score : score * 1000;
    a->of_key.has_ms |= is_ms;
    a->of_key.has_seconds |= !is_ms;
    a->of_key.has_other_numbers |= !is_unix_ms(ms);
    if (ms > a->of_key.latest_ms)
        a->of_key.latest_ms = ms;
    uint64_t string = m->layout->member_in_node ? 0 : model_sds(m, len).bytes;
    add_element(
        a, ms,
        (struct aged_elements){ 1, packed_bytes, model_skiplist_node(m, len) + (double)string });
}

static void add_packed_members(struct ages *a, const struct value_kind *kind, struct slice blob)
{
    struct blob_walk walk = blob_walk_value(kind, blob);
    for (rdblens_entry member, e; !a->of_key.has_other_numbers && blob_walk_next(&walk, &member) &&
                                  blob_walk_next(&walk, &e);) {
        double score = (double)e.integer;
        if (e.text && !number_parse_double((struct slice){ e.text, e.payload_bytes }, &score))
            score = 0;
        add_member(a, score, element_of_entry(&member).len, (uint64_t)member.size + e.size);
    }
}

static void add_stream_node(struct ages *a, struct slice blob)
{
    struct stream_id base = a->of_key.node_id;
    struct stream_node node;
    struct stream_entry e;
    if ((double)base.ms >= (double)a->cutoffs_ms[0] || !stream_node_open(&node, blob, NULL))
        return;
    while (stream_node_next(&node, &e) == RDBLENS_OK) {
        struct stream_id id = { base.ms + (uint64_t)e.ms_offset,
                                base.sequence + (uint64_t)e.sequence_offset };
        if (e.deleted || (double)id.ms >= (double)a->cutoffs_ms[0])
            continue;
        if (a->of_key.all.count == 0)
            a->of_key.first_id = id;
        a->of_key.last_older_id = id;
        add_element(a, (double)id.ms, (struct aged_elements){ .count = 1 });
    }
}

void ages_add(struct ages *a, const struct key *key, const struct item *item, struct slice text)
{
    if (a->of_key.has_other_numbers)
        return;
    if (item->role == ROLE_NODE_ID)
        a->of_key.node_id = stream_id_of(text);
    else if (item->role == ROLE_BLOB && key->type == TYPE_STREAM)
        add_stream_node(a, text);
    else if (item->role == ROLE_BLOB)
        add_packed_members(a, key->record->kind, text);
    else if (item->role == ROLE_ELEMENT)
        a->of_key.member_len = item->len;
    else if (item->role == ROLE_SCORE)
        add_member(a, item->real, a->of_key.member_len,
                   listpack_string_bytes(a->of_key.member_len) + PACKED_SCORE_BYTES);
}

enum time_unit ages_unit(const struct ages *a, const struct key *key)
{
    if (key->type == TYPE_STREAM)
        return stream_fill_has_times(&key->detail->stream) ? TIME_MS : TIME_NONE;
    if (key->type != TYPE_ZSET || a->of_key.has_other_numbers ||
        a->of_key.has_ms == a->of_key.has_seconds)
        return TIME_NONE;
    return a->of_key.has_ms ? TIME_MS : TIME_SECONDS;
}

/* A dump gives its time in whole seconds. */
bool ages_is_schedule(const struct ages *a, int64_t saved_at_ms)
{
    return a->of_key.latest_ms >= (double)saved_at_ms + 1000;
}

/* A table that is nearly empty starts to move into a smaller array, one slot for each later command
 * or removal, and until that ends it has both. Trimming alone never ends it for a dict. It does for
 * Valkey's hashtable, if under a third of what was there at the start is left. */
static double table_frees(const struct model *m, uint64_t count, uint64_t gone)
{
    enum { DICT_SHRINKS_BY = 8, BUCKETS_SHRINK_BY = 4, LEFT_TO_END_ONE_IN = 3 };
    struct table table = table_new(m, m->layout->pair_entries);
    table_insert(&table, count);
    table_finish_rehash(&table);
    bool has_buckets = table.style == ENTRY_IN_BUCKET;
    uint64_t array = table_arrays(&table).bytes;
    uint64_t left = count - gone;
    if (has_buckets && array > live_most_for_table(m, table.style, LEFT_TO_END_ONE_IN * left))
        return (double)live_table_frees(m, table.style, count, gone);
    double entries = (double)table_entries(&table).bytes;
    table.count = left;
    entries -= (double)table_entries(&table).bytes;
    if (array <= live_most_for_table(m, table.style, left))
        return entries;
    return entries - (double)array / (has_buckets ? BUCKETS_SHRINK_BY : DICT_SHRINKS_BY);
}

static uint64_t members_bytes(const struct ages *a, const struct key *key,
                              struct aged_elements older)
{
    const struct model *m = a->model;
    if (older.count == key->length)
        return key->bytes; /* an empty sorted set is no key */
    if (encoding_is_compact(key->encoding)) {
        uint64_t packed =
            container_header_bytes(m->layout->container) + 1 + a->of_key.all.packed_bytes;
        return model_round(m, packed) - model_round(m, packed - older.packed_bytes);
    }
    return (uint64_t)fmax(older.skiplist_bytes + table_frees(m, key->length, older.count), 0);
}

struct stream_part ages_older(const struct ages *a, const struct key *key, size_t cutoff)
{
    struct aged_elements older = a->of_key.older[cutoff];
    if (older.count == 0)
        return (struct stream_part){ 0 };
    if (key->type == TYPE_ZSET)
        return (struct stream_part){ older.count,
                                     min_u64(members_bytes(a, key, older), key->bytes) };
    const struct stream_fill *fill = &key->detail->stream;
    struct stream_id id = { (uint64_t)a->cutoffs_ms[cutoff], 0 };
    bool is_all = older.count == fill->entries.count;
    return (struct stream_part){ older.count, is_all ? fill->entries.bytes
                                                     : stream_fill_before(fill, id).bytes };
}
