#include "model/live.h"

#include "model/key_cost.h"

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
    HLL_SPARSE_MAX_BYTES = 3000, /* the default of hll-sparse-max-bytes */
};

/* hyperloglog.c, hllSparseSet: before each write, a string with under 3 bytes to spare grows. To
 * 7.0 it doubles, and from 7.2 it grows by 300 bytes at most. For 500 bytes on Redis 6.2:
 *
 *   room 18 -> 44 -> 92 -> 188 -> 378 -> 762, which takes 768 bytes where a load takes 512
 *
 * `spare` is how much was left each time that it grew. */
static uint64_t grown_hyperloglog(const struct model *m, uint64_t len, uint64_t spare)
{
    const struct layout *layout = m->layout;
    uint64_t most = len > HLL_SPARSE_MAX_BYTES ? UINT64_MAX : HLL_SPARSE_MAX_BYTES;
    uint64_t bytes = 0;
    for (uint64_t room = HLL_EMPTY_BYTES, used = room; used < len && room < most;
         used = room - spare) {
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

uint64_t live_hyperloglog_bytes(const struct model *m, uint64_t name_len, bool expires,
                                uint64_t len)
{
    uint64_t sum = 0;
    for (uint64_t spare = 0; spare < HLL_MOST_GROWTH; spare++)
        sum += grown_hyperloglog(m, len, spare);
    return key_object_cost(m, name_len, expires).bytes +
           key_entry_cost(m, name_len, expires).bytes + sum / HLL_MOST_GROWTH;
}
