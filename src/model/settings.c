#include "model/settings.h"

#include "base/choice.h"
#include "base/units.h"

/* The first three are enum policy. */
static const char *const policies[] = { "noeviction",      "allkeys-lru",  "allkeys-lfu",
                                        "volatile-lru",    "volatile-lfu", "allkeys-random",
                                        "volatile-random", "volatile-ttl", "allkeys-lrm",
                                        "volatile-lrm" };
static const char *const answers[] = { "no", "yes" };

/* clang-format off */
#define BOTH(start, end) { start "-ziplist-" end, start "-listpack-" end }
#define SAME(name) { name, name }

static const char *const names[SETTING_COUNT][CONTAINER_COUNT] = {
    [SETTING_HASH_ENTRIES] = BOTH("hash-max", "entries"),
    [SETTING_HASH_VALUE] = BOTH("hash-max", "value"),
    [SETTING_ZSET_ENTRIES] = BOTH("zset-max", "entries"),
    [SETTING_ZSET_VALUE] = BOTH("zset-max", "value"),
    [SETTING_SET_ENTRIES] = BOTH("set-max", "entries"),
    [SETTING_SET_VALUE] = BOTH("set-max", "value"),
    [SETTING_INTSET_ENTRIES] = SAME("set-max-intset-entries"),
    [SETTING_LIST_ENTRIES] = BOTH("list-max", "entries"),
    [SETTING_LIST_VALUE] = BOTH("list-max", "value"),
    [SETTING_LIST_SIZE] = BOTH("list-max", "size"),
    [SETTING_LIST_COMPRESS_DEPTH] = SAME("list-compress-depth"),
    [SETTING_STREAM_NODE_BYTES] = SAME("stream-node-max-bytes"),
    [SETTING_CLUSTER] = SAME("cluster-enabled"),
    [SETTING_MAXMEMORY] = SAME("maxmemory"),
    [SETTING_POLICY] = SAME("maxmemory-policy"),
    [SETTING_DATABASES] = SAME("databases"),
};

static const struct setting_rule {
    int64_t standard, least, most;
    enum key_type type;
    const char *const *words; /* most + 1 of them, where the value is a word */
} rules[SETTING_COUNT] = {
    [SETTING_HASH_ENTRIES] = { 512, 0, INT64_MAX, TYPE_HASH, NULL },
    [SETTING_HASH_VALUE] = { 64, 0, INT64_MAX, TYPE_HASH, NULL },
    [SETTING_ZSET_ENTRIES] = { 128, 0, INT64_MAX, TYPE_ZSET, NULL },
    [SETTING_ZSET_VALUE] = { 64, 0, INT64_MAX, TYPE_ZSET, NULL },
    [SETTING_SET_ENTRIES] = { 128, 0, INT64_MAX, TYPE_SET, NULL },
    [SETTING_SET_VALUE] = { 64, 0, INT64_MAX, TYPE_SET, NULL },
    [SETTING_INTSET_ENTRIES] = { 512, 0, INT64_MAX, TYPE_SET, NULL },
    [SETTING_LIST_ENTRIES] = { 512, 0, INT64_MAX, TYPE_LIST, NULL },
    [SETTING_LIST_VALUE] = { 64, 0, INT64_MAX, TYPE_LIST, NULL },
    [SETTING_LIST_SIZE] = { -2, -5, INT32_MAX, TYPE_LIST, NULL },
    [SETTING_LIST_COMPRESS_DEPTH] = { 0, 0, UINT16_MAX, TYPE_LIST, NULL },
    [SETTING_STREAM_NODE_BYTES] = { 4096, 0, INT64_MAX, TYPE_COUNT, NULL },
    [SETTING_CLUSTER] = { 0, 0, 1, TYPE_COUNT, answers },
    [SETTING_MAXMEMORY] = { 0, 0, INT64_MAX, TYPE_COUNT, NULL },
    [SETTING_POLICY] = { 0, 0, COUNT_OF(policies) - 1, TYPE_COUNT, policies },
    [SETTING_DATABASES] = { 16, 1, INT32_MAX, TYPE_COUNT, NULL },
};
/* clang-format on */

static bool parse_value(const char *name, const struct setting_rule *rule, const char *text,
                        int64_t *value, rdblens_error *error)
{
    struct words words = { rule->words, (size_t)rule->most + 1, sizeof *rule->words };
    if (rule->words)
        return choice_of_word(name, text, words, value, error);
    uint64_t size = 0;
    if (!units_parse_size(text, &size) || size > (uint64_t)rule->most)
        return choice_of_number(name, text, rule->least, rule->most, value, error);
    *value = (int64_t)size;
    return true;
}

bool settings_parse(struct settings *settings, const char *assignment, rdblens_error *error)
{
    /* A line pasted from redis.conf has a space for the sign. */
    size_t name_len = strcspn(assignment, "= ");
    char name[64] = { 0 };
    memcpy(name, assignment, min_u64(name_len, sizeof name - 1));
    struct words all = { names, (size_t)SETTING_COUNT * CONTAINER_COUNT, sizeof names[0][0] };
    int found = words_find(all, name);
    if (found < 0 && words_suggest(all, name))
        return error_of_choice(error, "the model has no setting \"%s\"; did you mean %s?", name,
                               words_suggest(all, name));
    if (found < 0)
        return error_of_choice(
            error, "the model has no setting \"%s\"; `man rdblens` lists those that it has", name);
    const char *text = assignment + name_len + strspn(assignment + name_len, "= ");
    if (!*text)
        return error_of_choice(error, "%s needs a value, as in %s=VALUE", name, name);

    enum setting setting = (enum setting)(found / CONTAINER_COUNT);
    int64_t value = 0;
    if (!parse_value(name, &rules[setting], text, &value, error))
        return false;
    if (setting == SETTING_LIST_COMPRESS_DEPTH && value > 0 && !HAVE_LZF)
        return error_of_choice(error, "%s needs liblzf, and this build was made without it", name);
    settings_put(settings, setting, value);
    return true;
}

void settings_put(struct settings *settings, enum setting setting, int64_t value)
{
    settings->values[setting] = value;
    settings->given[setting] = true;
}

int64_t settings_get(const struct settings *settings, enum setting setting)
{
    return settings->given[setting] ? settings->values[setting] : setting_default(setting);
}

int64_t setting_default(enum setting setting)
{
    return rules[setting].standard;
}

const char *setting_name(enum setting setting, enum container container)
{
    return names[setting][container];
}

const char *setting_word(enum setting setting, int64_t value)
{
    return rules[setting].words ? rules[setting].words[value] : NULL;
}

enum key_type setting_type(enum setting setting)
{
    return rules[setting].type;
}

bool policy_tracks_use(int64_t policy)
{
    return strstr(policies[policy], "-l") != NULL;
}
