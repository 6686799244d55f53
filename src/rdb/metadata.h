/* What a dump says besides its keys. A plain value, so that each batch can carry a copy. */
#ifndef RDB_METADATA_H
#define RDB_METADATA_H

#include "base/bytes.h"

enum { HEADER_FIELD_LIMIT = 32, HEADER_TEXT_LIMIT = 95 };

struct header_text {
    uint8_t len;
    uint8_t bytes[HEADER_TEXT_LIMIT]; /* cut if longer */
};

enum checksum_state {
    CHECKSUM_NOT_REACHED,
    CHECKSUM_OK,
    CHECKSUM_DISABLED,
    CHECKSUM_ABSENT,
    CHECKSUM_WRONG
};

/* Valkey, which has a magic and header fields of its own, counts as DIALECT_REDIS. */
enum dialect { DIALECT_REDIS, DIALECT_DRAGONFLY, DIALECT_KEYDB };

/* The uses of one opcode that not every server knows. Each module's aux data counts by itself. */
struct opcode_uses {
    uint64_t count, first_offset, module_id;
    uint8_t opcode;
};

/* A dump has a dozen such opcodes at most, and a server seldom more than ten modules. Any later
 * module counts with the last. */
enum { OPCODE_USES_LIMIT = 32, OPCODE_MODULE_LIMIT = 16 };

struct rdb_metadata {
    bool valkey_magic;
    unsigned version;    /* 0 until the magic is read */
    bool has_aof_beside; /* in the folder from which it was chosen */
    bool looks_mangled;  /* as by a copy in text mode; a hint for when it fails to read */

    /* From before the first key. */
    enum dialect dialect;
    bool has_slots;
    size_t field_count;
    struct {
        struct header_text name, value;
    } fields[HEADER_FIELD_LIMIT];

    uint64_t functions, scripts, module_aux_records, keys_with_metadata;
    uint64_t script_bytes;              /* of their texts */
    uint64_t search_indexes;            /* that modules define; valkey-search counts as one */
    uint64_t templates, template_bytes; /* hash templates, and their field names */
    uint64_t keys_with_member_expiries; /* KeyDB's */

    uint64_t highest_db, highest_db_offset; /* that is selected, with keys or without */
    size_t opcode_count;
    struct opcode_uses opcodes[OPCODE_USES_LIMIT];

    /* From the end. */
    enum checksum_state checksum;
    uint64_t crc64;               /* as computed */
    uint64_t rdb_bytes;           /* from the magic through the checksum */
    uint64_t later_command_bytes; /* of an AOF */
    uint64_t trailing_bytes;      /* after the checksum, of no known kind */
    bool is_padded;               /* those are only padding */
};

static inline struct slice header_slice(const struct header_text *text)
{
    return (struct slice){ text->bytes, text->len };
}

/* Takes note of an aux field. Only those before the first key are kept. */
void metadata_add_field(struct rdb_metadata *metadata, struct slice name, struct slice value,
                        bool in_header);

void metadata_count_opcode(struct rdb_metadata *metadata, uint8_t opcode, uint64_t module_id,
                           uint64_t offset);

/* For when the framer reached the end, but decoding stopped before it. */
void metadata_forget_end(struct rdb_metadata *metadata);

/* The value of a header field; its data is NULL if there is none. */
struct slice metadata_field(const struct rdb_metadata *metadata, const char *name);

/* False unless the field is there and is an integer. */
bool metadata_number(const struct rdb_metadata *metadata, const char *name, int64_t *value);

/* When the dump was saved, in Unix milliseconds, if it says. */
bool metadata_saved_at_ms(const struct rdb_metadata *metadata, int64_t *ms);

#endif
