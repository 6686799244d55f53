#include "model/live.h"

#include "model/key_cost.h"
#include "model/table.h"

/* t_stream.c, streamAppendItem: a new node gets its room at once, and is cut to size only when the
 * next one opens. */
uint64_t live_stream_room(const struct model *m, uint64_t last_node_bytes)
{
    uint64_t room = m->layout->stream_node_room;
    uint64_t limit = (uint64_t)settings_get(&m->settings, SETTING_STREAM_NODE_BYTES);
    if (limit > 0)
        room = min_u64(room, limit);
    if (!m->is_writer || last_node_bytes == 0 || last_node_bytes >= room)
        return 0;
    return model_round(m, room) - model_round(m, last_node_bytes);
}

enum {
    HLL_EMPTY_BYTES = 18,
    HLL_MOST_GROWTH = 3, /* of the string, for one more element */
    HLL_STEP_BYTES = 300,
    HLL_PATHS = 9,
};

/* hyperloglog.c, hllSparseSet: before each write, a string with under 3 bytes to spare grows. To
 * 7.0 it doubles, and from 7.2 it grows by 300 bytes at most. For 500 bytes on Redis 6.2:
 *
 *   room 18 -> 44 -> 92 -> 188 -> 378 -> 762, which takes 768 bytes where a load takes 512
 *
 * Whether 0, 1 or 2 bytes were left when it grew is chance, and can change every later size class.
 * So the price is the mean of nine paths, in which any two steps take each pair of those once. */
static uint64_t grown_hyperloglog(const struct model *m, uint64_t len, unsigned path)
{
    const struct layout *layout = m->layout;
    uint64_t most = len > HLL_SPARSE_MAX_BYTES ? UINT64_MAX : HLL_SPARSE_MAX_BYTES;
    uint64_t bytes = 0;
    uint64_t room = HLL_EMPTY_BYTES;
    for (unsigned step = 0; room < most; step++) {
        uint64_t spare = (path / HLL_MOST_GROWTH + path * step) % HLL_MOST_GROWTH;
        /* The first elements nearly always add 3 bytes each. */
        if (step == 0 || (step == 1 && path + 2 < HLL_PATHS))
            spare = room % HLL_MOST_GROWTH;
        uint64_t used = room - spare;
        if (used >= len)
            break;
        uint64_t wanted = used + HLL_MOST_GROWTH;
        room = layout->hyperloglog_grows_in_steps
                   ? min_u64(wanted + min_u64(wanted, HLL_STEP_BYTES), most)
                   : 2 * wanted;
        uint64_t around = model_sds_header(m, room) + 1;
        bytes = model_round(m, room + around);
        if (layout->growth_takes_size_class)
            room = bytes - around;
    }
    return max_u64(bytes, model_sds(m, len).bytes);
}

uint64_t live_hyperloglog_bytes(struct hyperloglog_sizes *known, const struct model *m,
                                uint64_t name_len, bool expires, uint64_t len)
{
    uint64_t sds = len <= HLL_SPARSE_MAX_BYTES ? known->by_len[len] : 0;
    if (sds == 0) {
        for (unsigned path = 0; path < HLL_PATHS; path++)
            sds += grown_hyperloglog(m, len, path);
        sds /= HLL_PATHS;
        if (len <= HLL_SPARSE_MAX_BYTES)
            known->by_len[len] = (uint16_t)sds;
    }
    return key_object_cost(m, name_len, expires).bytes +
           key_entry_cost(m, name_len, expires).bytes + sds;
}

/* sds.c, sdsMakeRoomFor: twice the length, or 1 MiB more. */
uint64_t live_most_for_string(const struct model *m, uint64_t len)
{
    enum { SDS_MAX_PREALLOC = 1 << 20 };
    uint64_t room = len + min_u64(len, SDS_MAX_PREALLOC);
    return model_round(m, model_sds_header(m, max_u64(room, 32)) + room + 1);
}

/* A dict shrinks when one slot in 10 is used (htNeedsResize; from 7.4 one in 8,
 * dictShrinkIfNeeded), and Valkey's hashtable at a fill of 13% (hashtableShrinkIfNeeded). */
uint64_t live_most_for_table(const struct model *m, enum entry_style style, uint64_t count)
{
    enum { MIN_FILL_PERCENT = 13 };
    bool has_buckets = style == ENTRY_IN_BUCKET;
    uint64_t most = has_buckets ? count * 100 / ((uint64_t)BUCKET_ITEMS * MIN_FILL_PERCENT)
                                : count * m->layout->shrinks_at_one_in;
    if (most == 0)
        return 0;
    uint64_t slots = (uint64_t)1 << (number_bits(most) - 1);
    return model_round(m, slots * (has_buckets ? BUCKET_BYTES : POINTER_BYTES));
}

static uint64_t table_bytes_apart_from_entries(const struct table *t)
{
    return table_arrays(t).bytes + (t->style == ENTRY_EACH ? 0 : table_entries(t).bytes);
}

uint64_t live_table_frees(const struct model *m, enum entry_style style, uint64_t count,
                          uint64_t gone)
{
    struct table before = table_new(m, style);
    table_insert(&before, count);
    table_finish_rehash(&before);
    struct table after = before;
    if (table_arrays(&before).bytes > live_most_for_table(m, style, count - gone)) {
        after = table_new(m, style);
        table_insert(&after, count - gone);
        table_finish_rehash(&after);
    }
    after.count = count - gone;
    uint64_t bytes = table_bytes_apart_from_entries(&before);
    return bytes - min_u64(bytes, table_bytes_apart_from_entries(&after));
}
