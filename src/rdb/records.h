/* Reads the records that lie in one window: opcodes, key names, and values by their grammar. */
#ifndef RDB_RECORDS_H
#define RDB_RECORDS_H

#include "rdb/batch.h"
#include "rdb/body.h"
#include "rdb/templates.h"

/* What carries over from one window to the next. */
struct records {
    struct grammar grammar;
    struct templates templates;
    struct rdb_metadata metadata;
    bool past_header; /* a key has been seen */
    bool lists_opcodes;

    struct record next; /* what opcodes have said so far of the next key, or the one under way */
    struct body body;
    enum { BETWEEN_RECORDS, IN_KEY, IN_OPCODE } state;
    uint8_t opcode;           /* being read by its grammar */
    uint64_t body_offset;     /* of that opcode, or of the value being read */
    bool has_member_expiries; /* the key under way has */
    struct buffer scratch[2];
};

/* Call it once `metadata` has the magic and the version. */
void records_start(struct records *r);

/* Adds to the batch. TOOK means that the window stands after the end mark. After SHORT or PAUSED it
 * stands at the first byte that the next window must start with. If `is_final`, no more bytes will
 * come, so a record that is cut short is not put back. */
enum progress records_read(struct records *r, struct window *w, struct batch *batch, bool is_final);

/* As records_read, but TOOK means that one key, one opcode or the end mark has ended. */
enum progress records_read_one(struct records *r, struct window *w, struct batch *batch,
                               bool is_final);

/* Forgets any record that is under way, so that the next window may start at any other. */
void records_resume(struct records *r, uint64_t db);

/* After damage: no later field is taken for one of the header's. */
void records_end_header(struct records *r, enum dialect dialect);

void records_free(struct records *r);

#endif
