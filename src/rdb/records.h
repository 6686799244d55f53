/* Reads the records that lie in one window: opcodes, key names, and values by their grammar. */
#ifndef RDB_RECORDS_H
#define RDB_RECORDS_H

#include "rdb/batch.h"
#include "rdb/body.h"

/* What carries over from one window to the next. */
struct records {
    const struct value_kind *kinds[256];
    const struct step *skipped[256];
    struct rdb_metadata metadata;
    bool past_header; /* a key has been seen */

    struct record next; /* what opcodes have said so far of the next key, or the one under way */
    struct body body;
    enum { BETWEEN_RECORDS, IN_KEY, IN_OPCODE } index;
    uint8_t opcode;       /* being skipped */
    uint64_t body_offset; /* of the opcode being skipped, or of the value being read */
    struct buffer scratch[2];
};

/* Adds to the batch. TOOK means that the window stands after the end mark. After SHORT or PAUSED it
 * stands at the first byte that the next window must start with. If `is_final`, no more bytes will
 * come, so a record that is cut short is not put back. */
enum progress records_read(struct records *r, struct window *w, struct batch *batch, bool is_final);

void records_free(struct records *r);

#endif
