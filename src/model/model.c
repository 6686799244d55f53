#include "model/model.h"

const char *const encoding_names[ENCODING_COUNT] = {
    "int",
    "embstr",
    "raw",
    "ziplist",
    "listpack",
    "listpackex",
    "template-listpack",
    "intset",
    "quicklist",
    "linkedlist",
    "hashtable",
    "skiplist",
    "btree",
    "stream",
    "sliced-array",
    "template-array",
    "pathhash",
};

struct slice model_named_version(const struct rdb_metadata *metadata, bool *is_valkey)
{
    struct slice valkey = metadata_field(metadata, "valkey-ver");
    *is_valkey = valkey.data || metadata->valkey_magic;
    return *is_valkey ? valkey : metadata_field(metadata, "redis-ver");
}

struct version {
    unsigned release; /* major * 100 + minor; 0 for none, as in 255.255.255 of a daily build */
    unsigned patch;
};

static struct version parse_version(struct slice text)
{
    unsigned parts[3] = { 0 };
    for (size_t i = 0, part = 0; i < text.len && part < COUNT_OF(parts); i++) {
        unsigned digit = text.data[i] - (unsigned)'0';
        if (digit <= 9)
            parts[part] = (unsigned)min_u64(parts[part] * 10 + digit, 1000);
        else
            part += text.data[i] == '.' ? 1 : COUNT_OF(parts);
    }
    return (struct version){ parts[0] < 100 && parts[1] < 100 ? parts[0] * 100 + parts[1] : 0,
                             parts[2] };
}

unsigned model_release_of(struct slice version)
{
    return parse_version(version).release;
}

enum { FIRST_PREVIEW_PATCH = 100 }; /* as in 7.3.240, a preview of 7.4 */

/* The port numbered its releases from 100 too, but a preview's minor version is odd. */
bool model_names_windows(const struct rdb_metadata *metadata)
{
    enum { LAST_PORTED = 302 };
    bool is_valkey = false;
    struct version named = parse_version(model_named_version(metadata, &is_valkey));
    return !is_valkey && named.release > 0 && named.release <= LAST_PORTED &&
           named.release % 2 == 0 && named.patch >= FIRST_PREVIEW_PATCH;
}

const struct layout *model_writer(const struct rdb_metadata *metadata, enum server_source *source)
{
    /* Dragonfly says that it is 6.2.11, but holds types that only a recent Redis has. */
    if (metadata->dialect == DIALECT_DRAGONFLY) {
        *source = SERVER_FOR_DRAGONFLY;
        return layout_upgrade(layout_nearest(false, 0));
    }
    bool is_valkey = false;
    struct version named = parse_version(model_named_version(metadata, &is_valkey));
    if (named.release == 0) {
        *source = SERVER_BY_RDB_VERSION;
        return layout_writing(is_valkey, metadata->version);
    }
    const struct layout *layout = layout_nearest(is_valkey, named.release);
    bool is_preview = named.patch >= FIRST_PREVIEW_PATCH && !model_names_windows(metadata);
    *source = layout->version == named.release && !is_preview ? SERVER_NAMED : SERVER_NEAREST;
    if (*source == SERVER_NAMED)
        return layout_of_patch(layout, named.patch);
    return is_preview && layout->version <= named.release ? layout_after(layout) : layout;
}

struct cost model_long_sds(const struct model *m, uint64_t len)
{
    /* An empty string is expected to grow, so it gets a header that can record spare room. */
    unsigned header = model_sds_header(m, len ? len : 32);
    uint64_t request = header + len + 1;
    uint64_t bytes = model_round(m, request);
    enum sds_usage usage = m->layout->usage.sds;
    bool unrounded = usage == SDS_REQUESTED || (usage == SDS_ROUNDED_UNLESS_SHORT && header == 1);
    return (struct cost){ bytes, unrounded ? request : bytes, ENCODING_RAW };
}

/* A node has one more level with a chance of a quarter. */
double model_long_skiplist_node(const struct model *m, uint64_t member_len)
{
    enum { LEVEL_BYTES = 16, LEVELS_THAT_MATTER = 16 };
    if (m->layout->sorts_in_btree) /* ordered_index.c: one sds holds the score and the member */
        return (double)model_long_sds(m, sizeof(double) + member_len).bytes;
    uint64_t request = m->layout->skiplist_node_bytes;
    if (m->layout->member_in_node)
        request +=
            m->layout->member_prefix_bytes + model_sds_header(m, member_len) + member_len + 1;
    double mean = 0;
    double chance = 0.75;
    for (uint64_t level = 1; level <= LEVELS_THAT_MATTER; level++) {
        mean += chance * (double)model_round(m, request + level * LEVEL_BYTES);
        chance /= 4;
    }
    return mean;
}

static void fill_tables(struct model *m)
{
    for (size_t request = 0; request < SMALL_REQUESTS;) {
        uint16_t size = (uint16_t)allocator_round(m->allocator, request);
        do
            m->rounded[request++] = size;
        while (request <= size && request < SMALL_REQUESTS);
    }
    for (size_t len = 0; len < SHORT_STRINGS; len++) {
        struct cost sds = model_long_sds(m, len);
        m->sds[len].bytes = (uint16_t)sds.bytes;
        m->sds[len].usage = (uint16_t)sds.usage;
        m->skiplist_node[len] = len == 0 || m->layout->member_in_node
                                    ? model_long_skiplist_node(m, len)
                                    : m->skiplist_node[0];
    }
}

static struct limits read_limits(const struct settings *s, enum setting entries, enum setting value)
{
    return (struct limits){ .entries = (uint64_t)settings_get(s, entries),
                            .value = (uint64_t)settings_get(s, value),
                            .gave_entries = s->given[entries],
                            .gave_value = s->given[value] };
}

static void set_limits(struct model *m, bool reload_all)
{
    const struct settings *s = &m->settings;
    m->limits[TYPE_HASH] = read_limits(s, SETTING_HASH_ENTRIES, SETTING_HASH_VALUE);
    m->limits[TYPE_ZSET] = read_limits(s, SETTING_ZSET_ENTRIES, SETTING_ZSET_VALUE);
    m->limits[TYPE_LIST] = read_limits(s, SETTING_LIST_ENTRIES, SETTING_LIST_VALUE);
    if (m->layout->packs_sets)
        m->limits[TYPE_SET] = read_limits(s, SETTING_SET_ENTRIES, SETTING_SET_VALUE);
    m->limits[TYPE_SET].intset_entries = (uint64_t)settings_get(s, SETTING_INTSET_ENTRIES);
    m->limits[TYPE_SET].gave_intset_entries = s->given[SETTING_INTSET_ENTRIES];
    m->list_size = settings_get(s, SETTING_LIST_SIZE);
    m->compress_depth = (uint64_t)settings_get(s, SETTING_LIST_COMPRESS_DEPTH);

    for (enum key_type type = 0; type < TYPE_COUNT; type++)
        m->limits[type].reload = reload_all;
    for (enum setting setting = 0; setting < SETTING_COUNT; setting++)
        if (s->given[setting] && model_has_setting(m, setting) &&
            setting_type(setting) != TYPE_COUNT)
            m->limits[setting_type(setting)].reload = true;
}

void model_init(struct model *model, const struct model_options *options,
                const struct rdb_metadata *metadata, const struct record *first)
{
    enum server_source source = SERVER_CHOSEN;
    const struct layout *writer = model_writer(metadata, &source);
    *model = (struct model){
        .layout = options->as ? options->as : writer,
        .allocator = options->allocator,
        .settings = options->settings,
        .is_writer = !options->as && source != SERVER_FOR_DRAGONFLY,
    };
    const struct layout *layout = model->layout;
    struct settings *settings = &model->settings;
    if (layout->bundles_jemalloc_3 && model->allocator == ALLOCATOR_JEMALLOC)
        model->allocator = ALLOCATOR_JEMALLOC_3;

    enum { FIRST_VERSION_WITH_SIZES = 7 };
    model->sizes_databases = metadata->version >= FIRST_VERSION_WITH_SIZES;
    /* Each family has its own form for a slot's counts. */
    model->sizes_slots =
        metadata->has_slots && layout->sizes_slots && layout->is_valkey == writer->is_valkey;
    if (metadata->has_slots && !settings->given[SETTING_CLUSTER])
        settings_put(settings, SETTING_CLUSTER, 1);
    model->cluster =
        settings_get(settings, SETTING_CLUSTER) && layout->cluster != CLUSTER_UNSUPPORTED;

    if (!options->as && !settings->given[SETTING_POLICY] && first &&
        (first->has_idle || first->has_lfu))
        settings_put(settings, SETTING_POLICY,
                     first->has_lfu ? POLICY_ALLKEYS_LFU : POLICY_ALLKEYS_LRU);
    /* A dump does not record maxmemory. Such a policy is of no use without it, so assume it. */
    bool unlimited = settings->given[SETTING_MAXMEMORY] && settings->values[SETTING_MAXMEMORY] == 0;
    model->shares_integers =
        layout->shares_integers &&
        (unlimited || !policy_tracks_use(settings_get(settings, SETTING_POLICY)));

    set_limits(model, !model->is_writer);
    fill_tables(model);
}

bool model_has_setting(const struct model *m, enum setting setting)
{
    switch (setting) {
    case SETTING_SET_ENTRIES:
    case SETTING_SET_VALUE:
        return m->layout->packs_sets;
    case SETTING_LIST_ENTRIES:
    case SETTING_LIST_VALUE:
        return !m->layout->has_quicklist;
    case SETTING_LIST_SIZE:
    case SETTING_LIST_COMPRESS_DEPTH:
        return m->layout->has_quicklist;
    case SETTING_STREAM_NODE_BYTES:
        return m->layout->has_streams;
    default:
        return setting != SETTING_CLUSTER || m->layout->cluster != CLUSTER_UNSUPPORTED;
    }
}
