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

GRAMMAR(one_length, SKIP(LENGTH));
GRAMMAR(two_lengths, SKIP(LENGTH), SKIP(LENGTH));
GRAMMAR(three_lengths, SKIP(LENGTH), SKIP(LENGTH), SKIP(LENGTH));
GRAMMAR(function, SKIP(STRING));
GRAMMAR(function_preview, SKIP(STRING), SKIP(STRING), MAYBE(SKIP(STRING)), SKIP(STRING));
/* When it was saved is the first tagged item. */
GRAMMAR(module_aux, SKIP(LENGTH), SKIP(MODULE_BODY));
GRAMMAR(key_metadata, EACH(NONE, SKIP(UINT32), SKIP(MODULE_BODY)));
GRAMMAR(slot_import, SKIP(STRING), EACH(NONE, SKIP(LENGTH), SKIP(LENGTH)));

#define KIND(steps, type_name, form, ...) \
    { .grammar = (steps), .type = TYPE_##type_name, .blob = BLOB_##form, .stride = __VA_ARGS__ }
#define STREAM(number) KIND(stream, STREAM, LISTPACK, 1, .has_nodes = true, .revision = (number))

static const struct value_kind redis_kinds[] = {
    [0] = KIND(string, STRING, NONE, 1),
    [1] = KIND(members, LIST, NONE, 1),
    [2] = KIND(members, SET, NONE, 1),
    [3] = KIND(text_scores, ZSET, NONE, 2),
    [4] = KIND(pairs, HASH, NONE, 2),
    [5] = KIND(scores, ZSET, NONE, 2),
    [7] = KIND(module, MODULE, NONE, 1),
    [9] = KIND(blob, HASH, ZIPMAP, 2),
    [10] = KIND(blob, LIST, ZIPLIST, 1),
    [11] = KIND(blob, SET, INTSET, 1),
    [12] = KIND(blob, ZSET, ZIPLIST, 2),
    [13] = KIND(blob, HASH, ZIPLIST, 2),
    [14] = KIND(nodes, LIST, ZIPLIST, 1, .has_nodes = true),
    [15] = STREAM(1),
    [16] = KIND(blob, HASH, LISTPACK, 2),
    [17] = KIND(blob, ZSET, LISTPACK, 2),
    [18] = KIND(tagged_nodes, LIST, LISTPACK, 1, .has_nodes = true),
    [19] = STREAM(2),
    [20] = KIND(blob, SET, LISTPACK, 1),
    [21] = STREAM(3),
    [22] = KIND(pairs_preview_expiry, HASH, NONE, 3, .has_field_expiry = true),
    [23] = KIND(blob, HASH, LISTPACK, 3, .has_field_expiry = true),
    [24] = KIND(pairs_redis_expiry, HASH, NONE, 3, .has_field_expiry = true),
    [25] = KIND(timed_blob, HASH, LISTPACK, 3, .has_field_expiry = true),
    [26] = STREAM(4),
    [27] = STREAM(5),
    [28] = KIND(array, ARRAY, NONE, 1),
};
/* clang-format on */

enum { FIRST_UNSHARED_TYPE = 22, NEWEST_REDIS_VERSION = 14, VALKEY_VERSION = 80 };

static const struct value_kind valkey_hash =
    KIND(pairs_valkey_expiry, HASH, NONE, 3, .has_field_expiry = true);

void grammar_dialect(bool valkey, const struct value_kind *kinds[256],
                     const struct step *skipped[256])
{
    size_t known = valkey ? FIRST_UNSHARED_TYPE : COUNT_OF(redis_kinds);
    for (size_t byte = 0; byte < 256; byte++) {
        kinds[byte] = byte < known && redis_kinds[byte].grammar ? &redis_kinds[byte] : NULL;
        skipped[byte] = NULL;
    }
    if (valkey)
        kinds[FIRST_UNSHARED_TYPE] = &valkey_hash;
    else
        skipped[OPCODE_RAM_LRU] = one_length;
    skipped[OPCODE_METADATA] = valkey ? slot_import : key_metadata;
    skipped[OPCODE_SLOT_INFO] = three_lengths;
    skipped[OPCODE_FUNCTION] = function;
    skipped[OPCODE_FUNCTION_PREVIEW] = function_preview;
    skipped[OPCODE_MODULE_AUX] = module_aux;
    skipped[OPCODE_SIZE_HINT] = two_lengths;
}

const char *grammar_rumour(bool valkey, uint8_t byte)
{
    static const char *const redis_rumours[256] = {
        [29] = "a hash template of Redis 8.10, or a rate limit of a Redis built with ENABLE_GCRA",
        [30] = "a hash with shared field names, of Redis 8.10",
        [31] = "a hash template of Redis 8.10",
        [32] = "a hash with shared field names, of Redis 8.10",
        [33] = "a bitmap of Redis 8.12",
        [34] = "a set with member expiry, of Redis 8.12",
        [35] = "a set with member expiry, of Redis 8.12",
        [64] = "a cron job of KeyDB",
        [241] = "the mark of a key that Redis 8.12 may not evict",
        [242] = "a hash template of Redis 8.10",
    };
    static const char *const valkey_rumours[256] = {
        [23] = "a path hash of Valkey 9.2",
        [242] = "a replication command of Valkey 9.2",
    };
    if (byte == 6)
        return "a module value of the Redis 4.0 previews, which only its module can read";
    return (valkey ? valkey_rumours : redis_rumours)[byte];
}

const char *grammar_version_writer(bool valkey, unsigned version)
{
    if (valkey)
        return version == 81 ? "Valkey 9.2" : NULL;
    if (version == 15)
        return "Redis 8.10";
    return version == 16 || version == 17 ? "Redis after 8.10, up to 8.12" : NULL;
}

bool grammar_reads_version(bool valkey, unsigned version)
{
    return valkey ? version == VALKEY_VERSION : version >= 1 && version <= NEWEST_REDIS_VERSION;
}
