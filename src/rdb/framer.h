/* Cuts a dump into batches of records in one pass, without decoding any value. Where the cuts
 * fall depends on the dump's bytes alone, never on how they arrive. */
#ifndef RDB_FRAMER_H
#define RDB_FRAMER_H

#include "input/input.h"
#include "rdb/batch.h"

/* Bytes to pass over, from the start of one record to that of another or the end of the input. */
struct skip {
    uint64_t from, to;
    uint64_t db;          /* of the keys that follow */
    enum dialect dialect; /* likewise; the field that showed it may be among these bytes */
};

struct framer_options {
    size_t batch_bytes; /* 0 for the default; tests use small ones to put a seam everywhere */
    bool whole_strings; /* no ITEM_PASSED: hold each string, however large */
    bool string_pieces; /* an ITEM_PASSED comes after its bytes, as items of ROLE_PIECE */
    bool lists_opcodes; /* fill each batch's `opcodes` */
    bool skip_checksum; /* accept any stored checksum, for fuzzing */
};

struct framer;

/* The input stays the caller's. NULL if memory runs out. */
struct framer *framer_new(struct input *input, struct framer_options options);

/* Before the first batch. The skips are in order, and stay the caller's. */
void framer_set_skips(struct framer *framer, const struct skip *skips, size_t count);

/* Fills the next batch, which may have no records. Not to be called after one that is_last.
 * The batch before it may be the same one, and must not have been freed. */
void framer_next(struct framer *framer, struct batch *batch);

/* Reads and sums the bytes of a later batch, so that framer_next need not. Any thread may call it
 * at any time after the first framer_next. It changes no result. */
void framer_read_ahead(struct framer *framer);

/* How far the input had been read for the last batch. For the caller of framer_next. */
const struct input_metadata *framer_input_metadata(const struct framer *framer);

void framer_free(struct framer *framer);

#endif
