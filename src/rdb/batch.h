/* A stretch of the dump, framed: either whole records, or one piece of a larger record. */
#ifndef RDB_BATCH_H
#define RDB_BATCH_H

#include "base/buffer.h"
#include "rdb/item.h"
#include "rdb/metadata.h"

/* What one batch holds of an opcode that has a grammar, such as a function or a module's data. */
struct opcode_piece {
    uint64_t opcode_offset; /* of its first byte, which no piece includes */
    uint64_t offset;
    size_t len;
    uint8_t opcode;
    bool ends;
};

/* Start it zeroed. Each filling reuses its memory. */
struct batch {
    struct buffer memory;
    size_t start;    /* in `memory`, of the first byte */
    uint64_t offset; /* in the dump, of the same */

    struct record *records;
    size_t record_count;
    struct item *items; /* those of each record in turn */
    size_t item_count;
    struct buffer lzf_jobs, inflated; /* see lzf_batch.h */
    bool inflates_strings;            /* set by the caller, if their bytes will be read */

    struct buffer opcodes;    /* of struct opcode_piece, if the framer was asked for them */
    struct buffer sink_bytes; /* for the sink's `framed` to leave for its workers */

    struct rdb_metadata metadata; /* as known at the batch's end */
    bool is_last;
    rdblens_error error; /* what stopped the framer after these records, if anything did */
};

static inline bool batch_is_piece(const struct batch *batch)
{
    return batch->record_count == 1 && !(batch->records->starts && batch->records->ends);
}

/* Its records' bytes, and maybe some that follow them. */
static inline struct slice batch_slice(const struct batch *batch)
{
    return (struct slice){ buffer_slice(&batch->memory).data + batch->start,
                           batch->memory.len - batch->start };
}

static inline struct item_source batch_source(const struct batch *batch, rdblens_error *error)
{
    return (struct item_source){ batch_slice(batch).data, batch->offset,
                                 batch->record_count ? batch->records->offset : 0, error,
                                 (const struct lzf_job *)batch->lzf_jobs.data };
}

void batch_free(struct batch *batch);

#endif
