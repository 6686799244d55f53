/* What a running server spends on a value beyond what a load does. See docs/live.md.
 *
 * A load allocates each value at its exact size. A server that built the value command by command
 * left room for it to grow. For streams and HyperLogLogs the dump shows how much. */
#ifndef MODEL_LIVE_H
#define MODEL_LIVE_H

#include "model/model.h"
#include "rdb/record.h"

/* The spare room in a stream's last node. */
uint64_t live_stream_room(const struct model *m, uint64_t last_node_bytes);

/* Whether the string starts with "HYLL" and the byte for the sparse encoding. Those five bytes have
 * no repeat in them, so LZF keeps them in its first literal, after one byte that gives its length.
 */
static inline bool live_is_sparse_hyperloglog(const struct item *item)
{
    enum { SHORTEST = 18, MARK_BYTES = 5, LONGEST_LITERAL = 32 };
    if (item->len < SHORTEST)
        return false;
    if (item->form == ITEM_BYTES)
        return memcmp(item->data, "HYLL\1", MARK_BYTES) == 0;
    return item->form == ITEM_LZF && item->stored_len > MARK_BYTES &&
           memcmp(item->data + 1, "HYLL\1", MARK_BYTES) == 0 && item->data[0] >= MARK_BYTES - 1 &&
           item->data[0] < LONGEST_LITERAL;
}

enum { HLL_SPARSE_MAX_BYTES = 3000 }; /* the default of hll-sparse-max-bytes */

/* What has been worked out so far, for one model. Start it zeroed. */
struct hyperloglog_sizes {
    uint16_t by_len[HLL_SPARSE_MAX_BYTES + 1];
};

/* The whole of a key that PFADD grew to a sparse HyperLogLog of `len` bytes. */
uint64_t live_hyperloglog_bytes(struct hyperloglog_sizes *known, const struct model *m,
                                uint64_t name_len, bool expires, uint64_t len);

/* What a dump can only bound. */

/* The most that a string of `len` bytes can take if APPEND, SETRANGE or SETBIT grew it. */
uint64_t live_most_for_string(const struct model *m, uint64_t len);

/* The most that the array of a table can take that has shrunk to `count` things. */
uint64_t live_most_for_table(const struct model *m, enum entry_style style, uint64_t count);

/* What a table of `count` things gives back when `gone` of them are removed, apart from a dictEntry
 * for each. It keeps its array until it is nearly empty. */
uint64_t live_table_frees(const struct model *m, enum entry_style style, uint64_t count,
                          uint64_t gone);

#endif
