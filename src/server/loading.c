#include "server/loading.h"

#include <stdio.h>

#include "rdb/grammar.h"

/* The RDB version of the first server that knows a byte, in each family; 0 for none. Valkey left
 * Redis at version 11, and so knows all of that. From each rdb.h. */
enum { LAST_SHARED_VERSION = 11 };

static const uint8_t redis_since[256] = {
    [RDB_TYPE_STRING] = 1,
    [RDB_TYPE_LIST] = 1,
    [RDB_TYPE_SET] = 1,
    [RDB_TYPE_ZSET] = 1,
    [RDB_TYPE_HASH] = 1,
    [RDB_OPCODE_EXPIRETIME] = 1,
    [RDB_OPCODE_SELECTDB] = 1,
    [RDB_OPCODE_EOF] = 1,
    [RDB_TYPE_HASH_ZIPMAP] = 2,
    [RDB_TYPE_LIST_ZIPLIST] = 2,
    [RDB_TYPE_SET_INTSET] = 2,
    [RDB_TYPE_ZSET_ZIPLIST] = 2,
    [RDB_OPCODE_EXPIRETIME_MS] = 3,
    [RDB_TYPE_HASH_ZIPLIST] = 4,
    [RDB_TYPE_LIST_QUICKLIST] = 7,
    [RDB_OPCODE_AUX] = 7,
    [RDB_OPCODE_RESIZEDB] = 7,
    [RDB_TYPE_ZSET_2] = 8,
    [RDB_TYPE_MODULE_2] = 8,
    [RDB_TYPE_STREAM_LISTPACKS] = 9,
    [RDB_OPCODE_MODULE_AUX] = 9,
    [RDB_OPCODE_IDLE] = 9,
    [RDB_OPCODE_FREQ] = 9,
    [RDB_TYPE_HASH_LISTPACK] = 10,
    [RDB_TYPE_ZSET_LISTPACK] = 10,
    [RDB_TYPE_LIST_QUICKLIST_2] = 10,
    [RDB_TYPE_STREAM_LISTPACKS_2] = 10,
    [RDB_OPCODE_FUNCTION2] = 10, /* no release reads RDB_OPCODE_FUNCTION_PRE_GA */
    [RDB_TYPE_SET_LISTPACK] = 11,
    [RDB_TYPE_STREAM_LISTPACKS_3] = 11,
    [RDB_TYPE_HASH_METADATA_PRE_GA] = 12,
    [RDB_TYPE_HASH_LISTPACK_EX_PRE_GA] = 12,
    [RDB_TYPE_HASH_METADATA] = 12,
    [RDB_TYPE_HASH_LISTPACK_EX] = 12,
    [RDB_OPCODE_SLOT_INFO] = 12,
    [RDB_TYPE_STREAM_LISTPACKS_4] = 13,
    [RDB_OPCODE_KEY_META] = 13,
    [RDB_TYPE_STREAM_LISTPACKS_5] = 14,
    [RDB_TYPE_ARRAY] = 14,
    [RDB_TYPE_HASH_TMPL_LP_REF] = 15,
    [RDB_TYPE_HASH_TMPL_ARRAY_REF] = 15,
    [RDB_OPCODE_HASH_TEMPLATE] = 15,
};

static const uint8_t valkey_since[256] = {
    [RDB_TYPE_HASH_2] = 80,
    [RDB_OPCODE_SLOT_IMPORT] = 80,
    [RDB_TYPE_PATH_HASH] = 81,
};

bool loading_has_valkey_magic(const struct layout *server)
{
    return server->rdb_version >= FIRST_VALKEY_VERSION;
}

void loading_magic(const struct layout *server, char magic[MAGIC_BYTES + 1])
{
    (void)snprintf(magic, MAGIC_BYTES + 1,
                   loading_has_valkey_magic(server) ? "VALKEY%03u" : "REDIS%04u",
                   server->rdb_version);
}

bool loading_knows(const struct layout *server, bool valkey_magic, uint8_t first_byte)
{
    /* Valkey 9 passes over Redis's slot sizes, under either magic. */
    if (first_byte == RDB_OPCODE_SLOT_INFO && server->is_valkey)
        return loading_has_valkey_magic(server);
    unsigned since = redis_since[first_byte];
    if (since > LAST_SHARED_VERSION || since == 0) {
        if (valkey_magic != server->is_valkey)
            return false;
        since = valkey_magic ? valkey_since[first_byte] : since;
    }
    return since > 0 && since <= server->rdb_version;
}

bool loading_knows_kind(const struct layout *server, const struct rdb_metadata *dump,
                        const struct value_kind *kind)
{
    if (kind->module ||
        (dump->dialect == DIALECT_DRAGONFLY && kind->number >= RDB_TYPE_HASH_WITH_EXPIRY))
        return false;
    return loading_knows(server, dump->valkey_magic, kind->number);
}

bool loading_has_module(const struct layout *server, const char *listed, const char *type_name)
{
    enum { FIRST_WITH_VECTOR_SETS = 800 };
    for (const char *at = listed; at && *(at += strspn(at, ", "));) {
        struct slice word = { (const uint8_t *)at, strcspn(at, ", ") };
        if (slice_equal(word, slice_of(type_name)))
            return true;
        at += word.len;
    }
    return !server->is_valkey && server->version >= FIRST_WITH_VECTOR_SETS &&
           strcmp(type_name, "vectorset") == 0;
}

enum backlen_form loading_fatal_backlen(const struct layout *server)
{
    return server->has_narrow_backlens ? BACKLEN_WIDE : BACKLEN_NARROW;
}

bool loading_has_deep_checks(const struct layout *server)
{
    enum { FIRST_TO_CHECK = 602 };
    return server->version >= FIRST_TO_CHECK;
}

bool loading_checks_stream_length(const struct layout *server)
{
    enum { FIRST_TO_CHECK = 808 }; /* rdb.c: "Stream length inconsistent with live entries" */
    return !server->is_valkey && server->version >= FIRST_TO_CHECK;
}
