/* The layout of every record, as data: a row of steps that the framer follows, and can leave and
 * take up again between any two. A new type of value is a new row. */
#ifndef RDB_GRAMMAR_H
#define RDB_GRAMMAR_H

#include "rdb/record.h"

enum op {
    OP_END,
    OP_REPEAT,      /* a count, then the steps up to the matching OP_AGAIN that many times */
    OP_OPTIONAL,    /* likewise, for a count of 0 or 1 */
    OP_REPEAT_KEPT, /* likewise, for the kept number */
    OP_AGAIN,
    OP_STRING, /* passed over if it is larger than a batch */
    OP_BLOB,   /* a string that is always held whole */
    OP_LENGTH,
    OP_UINT32,
    OP_TIME,
    OP_STREAM_ID,
    OP_DOUBLE,
    OP_TEXT_DOUBLE,
    OP_KEPT_LENGTH, /* a number that a later step needs */
    OP_KEPT_TIME,
    OP_EXPIRY_DELTA, /* a length: 0 for none, or 1 more than the time since the kept one */
    OP_EXPIRY_TIME,  /* a time; -1 for none */
    OP_LIST_NODE,    /* a tag, then a listpack or one plain element */
    OP_ARRAY_VALUE,  /* a tag, then a string, an integer or a double */
    OP_MODULE_BODY,  /* tagged items up to a tag of 0 */
};

struct step {
    uint8_t op;    /* enum op */
    uint8_t role;  /* enum role */
    uint8_t since; /* the first revision that has it */
};

enum { GRAMMAR_MAX_DEPTH = 4 };

enum opcode {
    OPCODE_RAM_LRU = 107,
    OPCODE_METADATA = 243, /* Redis; in Valkey a slot import */
    OPCODE_SLOT_INFO = 244,
    OPCODE_FUNCTION = 245,
    OPCODE_FUNCTION_PREVIEW = 246,
    OPCODE_MODULE_AUX = 247,
    OPCODE_IDLE = 248,
    OPCODE_LFU = 249,
    OPCODE_AUX = 250,
    OPCODE_SIZE_HINT = 251,
    OPCODE_EXPIRY_MS = 252,
    OPCODE_EXPIRY_SECONDS = 253,
    OPCODE_SELECT_DB = 254,
    OPCODE_END = 255,
};

/* Fills in what each first byte of a record means in a dump with Redis's or Valkey's magic: a
 * type of value, the grammar of an opcode whose content is not needed, or NULL. */
void grammar_dialect(bool valkey, const struct value_kind *kinds[256],
                     const struct step *skipped[256]);

/* What a first byte that the dialect lacks is reported to be, and who writes it; or NULL. */
const char *grammar_rumour(bool valkey, uint8_t byte);

/* Who is reported to write a version that cannot be read; NULL if no one is. */
const char *grammar_version_writer(bool valkey, unsigned version);

bool grammar_reads_version(bool valkey, unsigned version);

#endif
