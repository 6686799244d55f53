/* The layout of every record, as data: a row of steps that the framer follows, and can leave and
 * take up again between any two. A new type of value is a new row. */
#ifndef RDB_GRAMMAR_H
#define RDB_GRAMMAR_H

#include "rdb/metadata.h"
#include "rdb/numbers.h"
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
    OP_KIND_MODULE,  /* no bytes: the id of the module that the value's kind names */

    OP_TEMPLATE_NAME,  /* a string that is held whole, within the limit on templates */
    OP_TEMPLATE_ID,    /* a length; gives the count of that template's fields, and keeps it */
    OP_TEMPLATE_FIELD, /* no bytes: the next of those fields */

    OP_DRAGONFLY_EXPIRY, /* an integer as a string: seconds since Dragonfly's epoch; -1 for none */
    OP_KEPT_FACTOR,      /* a length, by which the kept number is multiplied */
    OP_KEPT_CHUNKS,      /* strings, until their lengths add up to the kept number */
};

struct step {
    uint8_t op;    /* enum op */
    uint8_t role;  /* enum role */
    uint8_t since; /* the first revision that has it */
};

enum { GRAMMAR_MAX_DEPTH = 4 };

enum {
    FORK_VERSION = 9, /* KeyDB and Dragonfly have stayed at that of Redis 6 */
    NEWEST_REDIS_VERSION = 15,
    FIRST_VALKEY_VERSION = 80,
    NEWEST_VALKEY_VERSION = 81,
};

/* What each first byte of a record means in one dump. Both are NULL for the opcodes that
 * records.c reads by itself, and for a byte that means nothing. */
struct grammar {
    const struct value_kind *kinds[256];
    const struct step *opcodes[256];
    uint8_t lone_roles[256]; /* of a value that is one string and needs nothing more; else 0 */
    struct value_kind template_listpack, template_array; /* these point to the dump's templates */
};

/* Goes by the magic, the version and the dialect. */
void grammar_choose(struct grammar *grammar, const struct rdb_metadata *metadata,
                    const struct templates *templates);

/* What a first byte that the grammar lacks is reported to be, and who writes it; or NULL. */
const char *grammar_rumour(const struct rdb_metadata *metadata, uint8_t byte);

/* Who is reported to write a version that cannot be read; NULL if no one is. */
const char *grammar_version_writer(bool valkey, unsigned version);

bool grammar_reads_version(bool valkey, unsigned version);

#endif
