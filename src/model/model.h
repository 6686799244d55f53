/* A server to price keys for: a layout, an allocator and settings. */
#ifndef MODEL_MODEL_H
#define MODEL_MODEL_H

#include "model/allocator.h"
#include "model/layout.h"
#include "model/settings.h"
#include "rdb/metadata.h"

/* What the user chose. Zeroed, it means the server that wrote the dump. */
struct model_options {
    const struct layout *as;
    enum allocator allocator;
    struct settings settings;
};

/* A key's encoding in the server. */
enum encoding {
    ENCODING_INT,
    ENCODING_EMBSTR,
    ENCODING_RAW,
    ENCODING_ZIPLIST,
    ENCODING_LISTPACK,
    ENCODING_LISTPACKEX,
    ENCODING_TEMPLATE_LISTPACK,
    ENCODING_INTSET,
    ENCODING_QUICKLIST,
    ENCODING_LINKEDLIST,
    ENCODING_HASHTABLE,
    ENCODING_SKIPLIST,
    ENCODING_BTREE,
    ENCODING_STREAM,
    ENCODING_SLICED_ARRAY,
    ENCODING_TEMPLATE_ARRAY,
    ENCODING_PATH_HASH,
    ENCODING_COUNT
};

extern const char *const encoding_names[ENCODING_COUNT];

static inline bool encoding_is_compact(enum encoding encoding)
{
    return encoding >= ENCODING_ZIPLIST && encoding <= ENCODING_INTSET;
}

static inline bool encoding_is_expanded(enum encoding encoding)
{
    return encoding >= ENCODING_LINKEDLIST && encoding <= ENCODING_BTREE;
}

struct cost {
    uint64_t bytes;
    uint64_t usage; /* as MEMORY USAGE counts it */
    enum encoding encoding;
};

/* When a load packs a collection of one type. */
struct limits {
    uint64_t entries, value, intset_entries;
    bool gave_entries, gave_value, gave_intset_entries; /* the user did */
    bool reload; /* apply them; otherwise a value keeps the form that it has in the dump */
};

enum { SMALL_REQUESTS = 2048, SHORT_STRINGS = 256 };

struct model {
    const struct layout *layout;
    enum allocator allocator;
    struct settings settings; /* the user's, and what the dump shows */
    struct limits limits[TYPE_COUNT];
    bool shares_integers, cluster;
    bool
        is_writer; /* it stands for the server that saved the dump, and not for one that loads it */
    bool sizes_databases, sizes_slots; /* by the counts of keys that the dump gives */
    int64_t list_size;
    uint64_t compress_depth;

    /* Worked out once, for speed. */
    uint16_t rounded[SMALL_REQUESTS];
    struct {
        uint16_t bytes, usage;
    } sds[SHORT_STRINGS];
    double skiplist_node[SHORT_STRINGS]; /* its mean size, or a B-tree's item, by the member's
                                            length */
};

/* Where the model's choice of server came from. */
enum server_source {
    SERVER_CHOSEN,
    SERVER_NAMED,
    SERVER_NEAREST,
    SERVER_BY_RDB_VERSION,
    SERVER_FOR_DRAGONFLY
};

/* The server that the dump names, such as "7.2.4"; its data is NULL if it names none. */
struct slice model_named_version(const struct rdb_metadata *metadata, bool *is_valkey);

/* Of a version such as "7.2.4": major * 100 + minor, or 0 if it names no release. */
unsigned model_release_of(struct slice version);

/* Whether the dump names a release of Microsoft's port, such as 3.2.100. */
bool model_names_windows(const struct rdb_metadata *metadata);

/* The layout of the server that wrote the dump. */
const struct layout *model_writer(const struct rdb_metadata *metadata, enum server_source *source);

/* `first` is the dump's first key, whose opcodes show the eviction policy; NULL if it has none. */
void model_init(struct model *model, const struct model_options *options,
                const struct rdb_metadata *metadata, const struct record *first);

bool model_has_setting(const struct model *m, enum setting setting);

static inline uint64_t model_round(const struct model *m, uint64_t request)
{
    return LIKELY(request < SMALL_REQUESTS) ? m->rounded[request]
                                            : allocator_round(m->allocator, request);
}

/* The header of an sds that lies inside another allocation. */
static inline unsigned model_sds_header(const struct model *m, uint64_t len)
{
    unsigned lower = m->layout->sds == SDS_BY_ALLOCATION;
    if (m->layout->sds == SDS_ONE_HEADER)
        return 8;
    if (len < 32)
        return 1;
    if (len <= UINT8_MAX - 3 * lower)
        return 3;
    if (len <= UINT16_MAX - 5 * lower)
        return 5;
    return len <= UINT32_MAX - 10 * lower ? 9 : 17;
}

struct cost model_long_sds(const struct model *m, uint64_t len);

/* An sds in an allocation of its own. */
static inline struct cost model_sds(const struct model *m, uint64_t len)
{
    if (UNLIKELY(len >= SHORT_STRINGS))
        return model_long_sds(m, len);
    return (struct cost){ m->sds[len].bytes, m->sds[len].usage, ENCODING_RAW };
}

/* A ziplist, listpack or intset. */
static inline struct cost model_blob(const struct model *m, uint64_t len, enum encoding encoding)
{
    uint64_t bytes = model_round(m, len);
    return (struct cost){ bytes, m->layout->usage.blob_rounded ? bytes : len, encoding };
}

double model_long_skiplist_node(const struct model *m, uint64_t member_len);

static inline double model_skiplist_node(const struct model *m, uint64_t member_len)
{
    if (member_len < SHORT_STRINGS || !m->layout->member_in_node)
        return m->skiplist_node[member_len % SHORT_STRINGS];
    return model_long_skiplist_node(m, member_len);
}

/* A struct, which MEMORY USAGE counts unrounded. */
static inline void cost_add_struct(struct cost *cost, const struct model *m, uint64_t size)
{
    cost->bytes += model_round(m, size);
    cost->usage += size;
}

static inline void cost_add(struct cost *cost, struct cost more)
{
    cost->bytes += more.bytes;
    cost->usage += more.usage;
}

/* Adds a sum over `count` things as MEMORY USAGE does, which can lose a byte. `total` includes
 * the object. */
static inline uint64_t model_add_averaged(const struct model *m, uint64_t total, uint64_t sum,
                                          uint64_t count)
{
    if (!m->layout->usage.averages || count == 0)
        return total + sum;
    return (uint64_t)((double)total + (double)sum / (double)count * (double)count);
}

#endif
