/* A stretch of the dump, framed: either whole records, or one piece of a larger record. */
#ifndef RDB_BATCH_H
#define RDB_BATCH_H

#include "base/buffer.h"
#include "rdb/facts.h"
#include "rdb/item.h"

/* Start it zeroed. Each filling reuses its memory. */
struct batch {
    struct buffer bytes;
    uint64_t offset; /* in the dump, of the first byte */

    struct record *records;
    size_t record_count;
    struct item *items; /* those of each record in turn */

    struct rdb_facts facts; /* as known at the batch's end */
    bool is_last;
    rdblens_error error; /* what stopped the framer after these records, if anything did */
};

static inline bool batch_is_piece(const struct batch *batch)
{
    return batch->record_count == 1 && !(batch->records->starts && batch->records->ends);
}

void batch_free(struct batch *batch);

#endif
