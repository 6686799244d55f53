/* What the framer finds in a dump: records, each a run of items that point into a batch. */
#ifndef RDB_RECORD_H
#define RDB_RECORD_H

#include "base/bytes.h"

enum key_type {
    TYPE_STRING,
    TYPE_LIST,
    TYPE_SET,
    TYPE_ZSET,
    TYPE_HASH,
    TYPE_STREAM,
    TYPE_ARRAY,
    TYPE_MODULE,
    TYPE_PATH_HASH,
    TYPE_COUNT
};

extern const char *const key_type_names[TYPE_COUNT];

/* What the value's ROLE_BLOB items hold. */
enum blob_form { BLOB_ZIPLIST, BLOB_LISTPACK, BLOB_INTSET, BLOB_ZIPMAP, BLOB_NONE };

/* What an item means. grammar.c gives their order for each type of value. */
enum role {
    ROLE_NONE, /* read and dropped: no item has it */
    ROLE_NAME,
    ROLE_COUNT,   /* of the elements, pairs or nodes that follow */
    ROLE_ELEMENT, /* a string's value, an element, a member or a field */
    ROLE_VALUE,   /* of a hash's field */
    ROLE_SCORE,
    ROLE_FIELD_EXPIRY, /* Unix milliseconds; 0 for none */
    ROLE_BLOB,
    ROLE_PLAIN_NODE, /* a list node that is one bare element */
    ROLE_MODULE_ID,
    ROLE_MODULE_FIELD, /* an integer, a real or a string that the module saved */

    ROLE_NODE_ID,
    ROLE_STREAM_LENGTH,
    ROLE_LAST_MS,
    ROLE_LAST_SEQUENCE,
    ROLE_DELETED_MS,
    ROLE_DELETED_SEQUENCE,
    ROLE_ENTRIES_ADDED,
    ROLE_GROUP,
    ROLE_GROUP_MS,
    ROLE_GROUP_SEQUENCE,
    ROLE_ENTRIES_READ,
    ROLE_PENDING_ID,
    ROLE_DELIVERY_TIME,
    ROLE_DELIVERY_COUNT,
    ROLE_CONSUMER,
    ROLE_SEEN_TIME,
    ROLE_ACTIVE_TIME,
    ROLE_CONSUMER_ID,
    ROLE_RELEASED_ID,
    ROLE_PRODUCER,
    ROLE_MESSAGE_KEY,

    ROLE_INSERT_INDEX,
    ROLE_INDEX,
    ROLE_ARRAY_STRING,
    ROLE_ARRAY_INLINE, /* an integer, a double or a short string, which needs no allocation */

    ROLE_PATH,        /* of a path hash; a ROLE_COUNT and that many fields and values follow */
    ROLE_TEMPLATE_ID, /* in the record that defines a template, which is no key */

    /* The rest have no part in a key's price. */
    ROLE_EXPIRING_MEMBER, /* KeyDB names these after the value, each before its time */
    ROLE_MEMBER_EXPIRY,   /* Unix milliseconds */
    ROLE_PIECE,           /* of the next ITEM_PASSED; see framer_options */
};

static inline bool role_is_priced(unsigned role)
{
    return role < ROLE_EXPIRING_MEMBER;
}

enum item_form {
    ITEM_BYTES,   /* `len` bytes at `data` */
    ITEM_LZF,     /* `stored_len` bytes at `data`, not yet checked, said to inflate to `len` */
    ITEM_INTEGER, /* a string that is the text of `integer`, `len` bytes long */
    ITEM_PASSED,  /* a string of `len` bytes that was checked and not kept */
    ITEM_NUMBER,  /* `number`: a length, a time or a count */
    ITEM_REAL,    /* `real` */
    /* A module's string that is passed over comes in pieces, and then as an ITEM_PASSED. So does
     * any other, if the framer is asked for string_pieces. */
    ITEM_PIECE,     /* the next `stored_len` bytes, at `data`, of a string of `len` */
    ITEM_LZF_PIECE, /* likewise, of its LZF data; only a run of literals can span two pieces */
};

struct item {
    union {
        const uint8_t *data;
        int64_t integer;
        uint64_t number;
        double real;
    };
    uint64_t len;
    uint32_t stored_len;
    uint16_t job; /* of an ITEM_LZF: 1 more than its index in the batch's LZF jobs, or 0 */
    uint8_t form; /* enum item_form */
    uint8_t role; /* enum role */
};

enum { STREAM_ID_BYTES = 16 };

struct stream_id {
    uint64_t ms, sequence;
};

static inline struct stream_id stream_id_of(struct slice bytes)
{
    return (struct stream_id){ load_be64(bytes.data), load_be64(bytes.data + 8) };
}

static inline bool stream_id_is_below(struct stream_id a, struct stream_id b)
{
    return a.ms < b.ms || (a.ms == b.ms && a.sequence < b.sequence);
}

struct step;
struct templates;

/* One of the dump's value types. */
struct value_kind {
    const struct step *grammar;
    enum key_type type;
    enum blob_form blob;
    uint8_t number;   /* the record's type byte: an enum rdb_type of the dump's own family */
    uint8_t stride;   /* the strings or entries that make one element */
    uint8_t revision; /* of a stream's layout */
    bool has_nodes;   /* the value is a row of blobs and not one */
    bool has_field_expiry;
    bool has_template; /* a hash whose field names are those of one of `templates` */
    /* A type that is built into another server is given as a module's, with this id. */
    uint16_t module_version;
    const char *module;
    const struct templates *templates;
};

struct record {
    const struct value_kind *kind;
    uint64_t offset;      /* of its type byte */
    uint64_t dump_bytes;  /* with the opcodes that lead it; whole only where `ends` */
    uint64_t value_bytes; /* of those, what follows the name */
    uint64_t db;
    int64_t expires_at_ms;
    uint64_t idle_seconds;
    uint32_t item_count;
    uint8_t lfu_counter;
    bool expires, has_idle, has_lfu;
    /* A record larger than a batch comes in pieces. The first item of the first is its name. */
    bool starts, ends;
};

enum {
    MODULE_NAME_SIZE = 10,
    MODULE_BUILT_IN = 1023, /* stands as the version of a type that is part of another server */
};

void module_name(uint64_t module_id, char name[MODULE_NAME_SIZE]);

/* The reverse, with the version of the module's format. */
uint64_t module_id_of(const char *name, unsigned version);

#endif
