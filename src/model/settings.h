/* The redis.conf settings that change what data costs. */
#ifndef MODEL_SETTINGS_H
#define MODEL_SETTINGS_H

#include "base/error.h"
#include "packed/survey.h"
#include "rdb/record.h"

enum setting {
    SETTING_HASH_ENTRIES,
    SETTING_HASH_VALUE,
    SETTING_ZSET_ENTRIES,
    SETTING_ZSET_VALUE,
    SETTING_SET_ENTRIES,
    SETTING_SET_VALUE,
    SETTING_INTSET_ENTRIES,
    SETTING_LIST_ENTRIES, /* Redis 2.8 */
    SETTING_LIST_VALUE,   /* Redis 2.8 */
    SETTING_LIST_SIZE,
    SETTING_LIST_COMPRESS_DEPTH,
    SETTING_STREAM_NODE_BYTES,
    SETTING_CLUSTER,
    SETTING_MAXMEMORY,
    SETTING_POLICY,
    SETTING_DATABASES, /* only for whether a dump loads */
    SETTING_COUNT
};

enum policy { POLICY_NOEVICTION, POLICY_ALLKEYS_LRU, POLICY_ALLKEYS_LFU };

/* Start it zeroed: a setting that was not given has the servers' default. */
struct settings {
    int64_t values[SETTING_COUNT];
    bool given[SETTING_COUNT];
};

/* Takes "NAME=VALUE". A mistake is RDBLENS_ERR_ARGUMENT, with the nearest valid word. */
bool settings_parse(struct settings *settings, const char *assignment, rdblens_error *error);

void settings_put(struct settings *settings, enum setting setting, int64_t value);
int64_t settings_get(const struct settings *settings, enum setting setting);

/* The same in every server that has the setting. */
int64_t setting_default(enum setting setting);

/* As a server with this container spells it. */
const char *setting_name(enum setting setting, enum container container);

/* The value as redis.conf spells it if it is a word, or NULL if it is a number. */
const char *setting_word(enum setting setting, int64_t value);

/* The type whose encoding the setting governs, or TYPE_COUNT. */
enum key_type setting_type(enum setting setting);

/* Whether the policy keeps a clock or a counter in each object, so that none can be shared. */
bool policy_tracks_use(int64_t policy);

#endif
