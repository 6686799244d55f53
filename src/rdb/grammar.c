#include "rdb/grammar.h"

/* clang-format off */
#define READ(op, role) { OP_##op, ROLE_##role, 0 }
#define SINCE(revision, op, role) { OP_##op, ROLE_##role, revision }
#define SKIP(op) READ(op, NONE)
#define EACH(role, ...) READ(REPEAT, role), __VA_ARGS__, SKIP(AGAIN)
#define EACH_SINCE(revision, ...) SINCE(revision, REPEAT, NONE), __VA_ARGS__, SKIP(AGAIN)
#define MAYBE(...) SKIP(OPTIONAL), __VA_ARGS__, SKIP(AGAIN)
#define GRAMMAR(name, ...) static const struct step name[] = { __VA_ARGS__, SKIP(END) }

GRAMMAR(string, READ(STRING, ELEMENT));
GRAMMAR(members, EACH(COUNT, READ(STRING, ELEMENT)));
GRAMMAR(text_scores, EACH(COUNT, READ(STRING, ELEMENT), READ(TEXT_DOUBLE, SCORE)));
GRAMMAR(scores, EACH(COUNT, READ(STRING, ELEMENT), READ(DOUBLE, SCORE)));
GRAMMAR(pairs, EACH(COUNT, READ(STRING, ELEMENT), READ(STRING, VALUE)));
GRAMMAR(pairs_preview_expiry,
    EACH(COUNT, READ(LENGTH, FIELD_EXPIRY), READ(STRING, ELEMENT), READ(STRING, VALUE)));
GRAMMAR(pairs_redis_expiry, SKIP(KEPT_TIME),
    EACH(COUNT, READ(EXPIRY_DELTA, FIELD_EXPIRY), READ(STRING, ELEMENT), READ(STRING, VALUE)));
GRAMMAR(pairs_valkey_expiry,
    EACH(COUNT, READ(STRING, ELEMENT), READ(STRING, VALUE), READ(EXPIRY_TIME, FIELD_EXPIRY)));
GRAMMAR(blob, READ(BLOB, BLOB));
GRAMMAR(timed_blob, SKIP(TIME), READ(BLOB, BLOB));
GRAMMAR(nodes, EACH(COUNT, READ(BLOB, BLOB)));
GRAMMAR(tagged_nodes, EACH(COUNT, SKIP(LIST_NODE)));
GRAMMAR(module, READ(LENGTH, MODULE_ID), READ(MODULE_BODY, MODULE_FIELD));
GRAMMAR(stream,
    EACH(COUNT, READ(BLOB, NODE_ID), READ(BLOB, BLOB)),
    READ(LENGTH, STREAM_LENGTH), READ(LENGTH, LAST_MS), READ(LENGTH, LAST_SEQUENCE),
    SINCE(2, LENGTH, NONE), SINCE(2, LENGTH, NONE), /* the first ID */
    SINCE(2, LENGTH, DELETED_MS), SINCE(2, LENGTH, DELETED_SEQUENCE),
    SINCE(2, LENGTH, ENTRIES_ADDED),
    EACH(NONE,
        READ(BLOB, GROUP), READ(LENGTH, GROUP_MS), READ(LENGTH, GROUP_SEQUENCE),
        SINCE(2, LENGTH, ENTRIES_READ),
        EACH(NONE,
            READ(STREAM_ID, PENDING_ID), READ(TIME, DELIVERY_TIME), READ(LENGTH, DELIVERY_COUNT)),
        EACH(NONE,
            READ(BLOB, CONSUMER), READ(TIME, SEEN_TIME), SINCE(3, TIME, ACTIVE_TIME),
            EACH(NONE, READ(STREAM_ID, CONSUMER_ID))),
        EACH_SINCE(5, READ(STREAM_ID, RELEASED_ID))),
    /* Idempotency: its duration and limit, each producer's messages, and two counters. */
    SINCE(4, LENGTH, NONE), SINCE(4, LENGTH, NONE),
    EACH_SINCE(4,
        READ(BLOB, PRODUCER), EACH(NONE, READ(STRING, MESSAGE_KEY), SKIP(LENGTH), SKIP(LENGTH))),
    SINCE(4, LENGTH, NONE), SINCE(4, LENGTH, NONE));

GRAMMAR(array, READ(KEPT_LENGTH, COUNT), MAYBE(READ(LENGTH, INSERT_INDEX)),
    SKIP(REPEAT_KEPT), READ(LENGTH, INDEX), SKIP(ARRAY_VALUE), SKIP(AGAIN));

GRAMMAR(template_values, READ(TEMPLATE_ID, COUNT),
    SKIP(REPEAT_KEPT), READ(TEMPLATE_FIELD, ELEMENT), READ(STRING, VALUE), SKIP(AGAIN));
GRAMMAR(paths, EACH(NONE,
    READ(BLOB, PATH), EACH(COUNT, READ(STRING, ELEMENT), READ(STRING, VALUE))));

/* KeyDB's rdb.cpp, rdbSaveObject: the script, its start and interval, its keys and arguments. */
GRAMMAR(cron, READ(KIND_MODULE, MODULE_ID),
    SKIP(STRING), SKIP(TIME), SKIP(TIME), EACH(NONE, SKIP(STRING)), EACH(NONE, SKIP(STRING)));

/* Dragonfly's rdb_save.cc, from SaveSetObject to SaveCuckooFilterObject. */
GRAMMAR(members_dragonfly_expiry,
    EACH(COUNT, READ(STRING, ELEMENT), READ(DRAGONFLY_EXPIRY, FIELD_EXPIRY)));
GRAMMAR(pairs_dragonfly_expiry,
    EACH(COUNT, READ(STRING, ELEMENT), READ(STRING, VALUE), READ(DRAGONFLY_EXPIRY, FIELD_EXPIRY)));
GRAMMAR(json, READ(KIND_MODULE, MODULE_ID), READ(STRING, MODULE_FIELD));
#define THREE_LENGTHS SKIP(LENGTH), SKIP(LENGTH), SKIP(LENGTH)
#define CHUNKS SKIP(KEPT_LENGTH), SKIP(KEPT_CHUNKS)
#define BLOOM_HEAD \
    READ(KIND_MODULE, MODULE_ID), SKIP(LENGTH), SKIP(DOUBLE), SKIP(DOUBLE), THREE_LENGTHS
GRAMMAR(bloom, BLOOM_HEAD, EACH(NONE, SKIP(LENGTH), SKIP(STRING)));
GRAMMAR(bloom_in_chunks, BLOOM_HEAD, EACH(NONE, SKIP(LENGTH), CHUNKS));
/* Its width and depth, its total, and 8 bytes for each counter. */
GRAMMAR(sketch, READ(KIND_MODULE, MODULE_ID), SKIP(KEPT_LENGTH), SKIP(KEPT_FACTOR), SKIP(LENGTH),
    SKIP(REPEAT_KEPT), SKIP(DOUBLE), SKIP(AGAIN));
GRAMMAR(top_k, READ(KIND_MODULE, MODULE_ID), SKIP(LENGTH), THREE_LENGTHS, SKIP(DOUBLE),
    EACH(NONE, SKIP(STRING), SKIP(LENGTH)), SKIP(STRING));
GRAMMAR(cuckoo, READ(KIND_MODULE, MODULE_ID), THREE_LENGTHS, THREE_LENGTHS, EACH(NONE, CHUNKS));

GRAMMAR(eight_bytes, SKIP(TIME));
GRAMMAR(hash_template, READ(LENGTH, TEMPLATE_ID), EACH(NONE, READ(TEMPLATE_NAME, ELEMENT)));
GRAMMAR(one_length, SKIP(LENGTH));
GRAMMAR(two_lengths, SKIP(LENGTH), SKIP(LENGTH));
GRAMMAR(three_lengths, THREE_LENGTHS);
GRAMMAR(function, SKIP(STRING));
GRAMMAR(function_preview, SKIP(STRING), SKIP(STRING), MAYBE(SKIP(STRING)), SKIP(STRING));
/* When it was saved is the first tagged item. */
GRAMMAR(module_aux, SKIP(LENGTH), SKIP(MODULE_BODY));
GRAMMAR(key_metadata, EACH(NONE, SKIP(UINT32), SKIP(MODULE_BODY)));
GRAMMAR(slot_import, SKIP(STRING), EACH(NONE, SKIP(LENGTH), SKIP(LENGTH)));

#define KIND(name, steps, type_name, form, ...) \
    { .number = RDB_TYPE_##name, .grammar = (steps), .type = TYPE_##type_name, \
      .blob = BLOB_##form, .stride = __VA_ARGS__ }
#define STREAM(name, nth) \
    KIND(name, stream, STREAM, LISTPACK, 1, .has_nodes = true, .revision = (nth))

static const struct value_kind shared_kinds[] = {
    KIND(STRING, string, STRING, NONE, 1),
    KIND(LIST, members, LIST, NONE, 1),
    KIND(SET, members, SET, NONE, 1),
    KIND(ZSET, text_scores, ZSET, NONE, 2),
    KIND(HASH, pairs, HASH, NONE, 2),
    KIND(ZSET_2, scores, ZSET, NONE, 2),
    KIND(MODULE_2, module, MODULE, NONE, 1),
    KIND(HASH_ZIPMAP, blob, HASH, ZIPMAP, 2),
    KIND(LIST_ZIPLIST, blob, LIST, ZIPLIST, 1),
    KIND(SET_INTSET, blob, SET, INTSET, 1),
    KIND(ZSET_ZIPLIST, blob, ZSET, ZIPLIST, 2),
    KIND(HASH_ZIPLIST, blob, HASH, ZIPLIST, 2),
    KIND(LIST_QUICKLIST, nodes, LIST, ZIPLIST, 1, .has_nodes = true),
    STREAM(STREAM_LISTPACKS, 1),
    KIND(HASH_LISTPACK, blob, HASH, LISTPACK, 2),
    KIND(ZSET_LISTPACK, blob, ZSET, LISTPACK, 2),
    KIND(LIST_QUICKLIST_2, tagged_nodes, LIST, LISTPACK, 1, .has_nodes = true),
    STREAM(STREAM_LISTPACKS_2, 2),
    KIND(SET_LISTPACK, blob, SET, LISTPACK, 1),
    STREAM(STREAM_LISTPACKS_3, 3),
};

static const struct value_kind redis_kinds[] = {
    KIND(HASH_METADATA_PRE_GA, pairs_preview_expiry, HASH, NONE, 3, .has_field_expiry = true),
    KIND(HASH_LISTPACK_EX_PRE_GA, blob, HASH, LISTPACK, 3, .has_field_expiry = true),
    KIND(HASH_METADATA, pairs_redis_expiry, HASH, NONE, 3, .has_field_expiry = true),
    KIND(HASH_LISTPACK_EX, timed_blob, HASH, LISTPACK, 3, .has_field_expiry = true),
    STREAM(STREAM_LISTPACKS_4, 4),
    STREAM(STREAM_LISTPACKS_5, 5),
    KIND(ARRAY, array, ARRAY, NONE, 1),
};

static const struct value_kind valkey_hash =
    KIND(HASH_2, pairs_valkey_expiry, HASH, NONE, 3, .has_field_expiry = true);
static const struct value_kind path_hash = KIND(PATH_HASH, paths, PATH_HASH, NONE, 2);

/* Under the names that Dragonfly's TYPE gives. Its JSON is the text that RedisJSON saves. The rest
 * are laid out unlike those modules' values, and are not to be priced as those. */
enum { REDIS_JSON_VERSION = 3 };
#define AS_MODULE(name, steps, module_name, version) \
    KIND(name, steps, MODULE, NONE, 1, .module = (module_name), .module_version = (version))

static const struct value_kind dragonfly_kinds[] = {
    AS_MODULE(JSON_OLD, json, "ReJSON-RL", REDIS_JSON_VERSION),
    AS_MODULE(JSON, json, "ReJSON-RL", REDIS_JSON_VERSION),
    KIND(HASH_WITH_EXPIRY, pairs_dragonfly_expiry, HASH, NONE, 3, .has_field_expiry = true),
    /* No Redis lets a set's members expire, so it is priced as a plain one. */
    KIND(SET_WITH_EXPIRY, members_dragonfly_expiry, SET, NONE, 2),
    AS_MODULE(SBF, bloom, "MBbloom--", MODULE_BUILT_IN),
    AS_MODULE(SBF2, bloom_in_chunks, "MBbloom--", MODULE_BUILT_IN),
    AS_MODULE(CMS, sketch, "CMSk-TYPE", MODULE_BUILT_IN),
    AS_MODULE(TOPK, top_k, "TopK-TYPE", MODULE_BUILT_IN),
    AS_MODULE(CUCKOO, cuckoo, "MBbloomCF", MODULE_BUILT_IN),
};

static const struct value_kind keydb_cron = AS_MODULE(CRON, cron, "KeyDBcron", MODULE_BUILT_IN);
/* clang-format on */

enum { FIRST_TEMPLATE_VERSION = 15, FIRST_PATH_HASH_VERSION = 81 };

static void add_kinds(struct grammar *g, const struct value_kind *kinds, size_t count)
{
    for (size_t i = 0; i < count; i++)
        g->kinds[kinds[i].number] = &kinds[i];
}

static void add_valkey(struct grammar *g, unsigned version)
{
    g->kinds[RDB_TYPE_HASH_2] = &valkey_hash;
    if (version >= FIRST_PATH_HASH_VERSION)
        g->kinds[RDB_TYPE_PATH_HASH] = &path_hash;
    g->opcodes[RDB_OPCODE_SLOT_IMPORT] = slot_import;
}

static void add_redis(struct grammar *g, unsigned version, const struct templates *templates)
{
    add_kinds(g, redis_kinds, COUNT_OF(redis_kinds));
    g->opcodes[RDB_OPCODE_KEY_META] = key_metadata;
    g->opcodes[RDB_OPCODE_RAM_LRU] = g->opcodes[RDB_OPCODE_SLOT_NUM] = one_length;
    if (version == FORK_VERSION)
        g->kinds[RDB_TYPE_CRON] = &keydb_cron;
    if (version < FIRST_TEMPLATE_VERSION)
        return;
    g->template_listpack =
        (struct value_kind)KIND(HASH_TMPL_LP_REF, blob, HASH, LISTPACK, 2, .has_template = true);
    g->template_array = (struct value_kind)KIND(HASH_TMPL_ARRAY_REF, template_values, HASH, NONE, 2,
                                                .has_template = true);
    g->template_listpack.templates = g->template_array.templates = templates;
    g->kinds[RDB_TYPE_HASH_TMPL_LP_REF] = &g->template_listpack;
    g->kinds[RDB_TYPE_HASH_TMPL_ARRAY_REF] = &g->template_array;
    g->opcodes[RDB_OPCODE_HASH_TEMPLATE] = hash_template;
}

void grammar_choose(struct grammar *g, const struct rdb_metadata *metadata,
                    const struct templates *templates)
{
    *g = (struct grammar){ .opcodes = { [RDB_OPCODE_SLOT_INFO] = three_lengths,
                                        [RDB_OPCODE_FUNCTION2] = function,
                                        [RDB_OPCODE_FUNCTION_PRE_GA] = function_preview,
                                        [RDB_OPCODE_MODULE_AUX] = module_aux,
                                        [RDB_OPCODE_RESIZEDB] = two_lengths } };
    add_kinds(g, shared_kinds, COUNT_OF(shared_kinds));
    if (metadata->valkey_magic) {
        add_valkey(g, metadata->version);
    } else if (metadata->dialect == DIALECT_DRAGONFLY) {
        add_kinds(g, dragonfly_kinds, COUNT_OF(dragonfly_kinds));
        g->opcodes[RDB_OPCODE_FULLSYNC_END] = eight_bytes;
    } else {
        add_redis(g, metadata->version, templates);
    }
    for (size_t type = 0; type < COUNT_OF(g->kinds); type++) {
        const struct value_kind *kind = g->kinds[type];
        if (kind && !kind->has_template && (kind->grammar == string || kind->grammar == blob))
            g->lone_roles[type] = kind->grammar->role;
    }
}

/* Dragonfly has named itself in its dumps only since November 2024. */
static const char *dragonfly_rumour(uint8_t byte)
{
    if (byte == RDB_OPCODE_COMPRESSED_ZSTD_BLOB_START ||
        byte == RDB_OPCODE_COMPRESSED_LZ4_BLOB_START || byte == RDB_OPCODE_TAGGED_CHUNK)
        return "part of Dragonfly's own format (.dfs); SAVE RDB writes a file that can be read";
    if ((byte >= RDB_TYPE_JSON && byte <= RDB_TYPE_SBF) || byte == RDB_OPCODE_DF_MASK)
        return "from an older Dragonfly, which wrote no df-ver; save it again with a newer one";
    return NULL;
}

const char *grammar_rumour(const struct rdb_metadata *metadata, uint8_t byte)
{
    static const char *const redis_rumours[256] = {
        [RDB_TYPE_HASH_TMPL_LP] =
            "a hash as DUMP gives it in Redis 8.10, or a rate limit of a build with ENABLE_GCRA",
        [RDB_TYPE_HASH_TMPL_LP_REF] = "a hash with a template, of Redis 8.10",
        [RDB_TYPE_HASH_TMPL_ARRAY] = "a hash as DUMP gives it in Redis 8.10",
        [RDB_TYPE_HASH_TMPL_ARRAY_REF] = "a hash with a template, of Redis 8.10",
        [RDB_TYPE_BITMAP] = "a bitmap of Redis 8.12",
        [RDB_TYPE_SET_LISTPACK_EX] = "a set with member expiry, of Redis 8.12",
        [RDB_TYPE_SET_METADATA] = "a set with member expiry, of Redis 8.12",
        [RDB_TYPE_CRON] = "a cron job of KeyDB",
        [RDB_OPCODE_KEY_NOEVICT] = "the mark of a key that Redis 8.12 may not evict",
        [RDB_OPCODE_HASH_TEMPLATE] = "a hash template of Redis 8.10",
    };
    static const char *const valkey_rumours[256] = {
        [RDB_TYPE_PATH_HASH] = "a path hash of Valkey 9.2",
        [RDB_OPCODE_UPDATE] =
            "a command for a replica of Valkey 9.2; BGSAVE writes a file without them",
    };
    if (byte == RDB_TYPE_MODULE_PRE_GA)
        return "a module value of the Redis 4.0 previews, which only its module can read";
    if (metadata->version == FORK_VERSION && dragonfly_rumour(byte))
        return dragonfly_rumour(byte);
    return (metadata->valkey_magic ? valkey_rumours : redis_rumours)[byte];
}

const char *grammar_version_writer(bool valkey, unsigned version)
{
    return !valkey && (version == 16 || version == 17) ? "Redis after 8.10, up to 8.12" : NULL;
}

bool grammar_reads_version(bool valkey, unsigned version)
{
    return valkey ? version >= FIRST_VALKEY_VERSION && version <= NEWEST_VALKEY_VERSION
                  : version >= 1 && version <= NEWEST_REDIS_VERSION;
}
