/* How each server lays out its data, on 64-bit Linux just after loading a dump. Sizes are as
 * requested, before the allocator rounds them. Formulas read a row and never compare versions. */
#ifndef MODEL_LAYOUT_H
#define MODEL_LAYOUT_H

#include "base/words.h"
#include "packed/survey.h"

/* The same in every server. */
enum {
    OBJECT_BYTES = 16,
    POINTER_BYTES = 8,
    DICT_ENTRY_BYTES = 24,
    DICT_LINK_BYTES = 16, /* an entry without a value */
    EXPIRY_BYTES = 8,
    EMBSTR_MAX_LEN = 44,
    EMBSTR_HEADER_BYTES = 4, /* with the terminator */
    SHARED_INTEGERS = 10000,
};

/* What a row was checked against. */
enum basis { BASIS_RELEASE, BASIS_DEVELOPMENT_BUILD, BASIS_SOURCE };

enum sds_style {
    SDS_ONE_HEADER,    /* 8 bytes, whatever the length */
    SDS_BY_LENGTH,     /* steps up after 255 and 65535 */
    SDS_BY_ALLOCATION, /* steps up after 252 and 65530 */
};

enum name_home { NAME_APART, NAME_IN_ENTRY, NAME_IN_OBJECT };

/* What a table spends on each thing in it, beyond its slots. */
enum entry_style {
    ENTRY_EACH,         /* a dict entry */
    ENTRY_ON_COLLISION, /* a link, for all but the first of a slot */
    ENTRY_IN_BUCKET,    /* nothing, until a bucket of seven overflows */
};

enum field_style {
    FIELD_SDS,
    FIELD_WITH_METADATA, /* a string type of its own, which can carry an expiry */
    FIELD_WITH_VALUE,    /* one allocation for field, expiry and a short value */
};

enum expiry_index { INDEX_SEGMENTS, INDEX_WINDOWS };

enum cascade_cost { CASCADE_MOVES_FOR_EACH, CASCADE_MOVES_ONCE, CASCADE_NEVER };

enum cluster_style {
    CLUSTER_UNSUPPORTED,
    CLUSTER_SKIPLIST,    /* of all keys, by slot */
    CLUSTER_RAX,         /* of slot and name */
    CLUSTER_LINKS,       /* two pointers in each key's entry */
    CLUSTER_SLOT_TABLES, /* tables of its own for each slot */
};

enum keyspace_style {
    KEYSPACE_ARRAYS_IN_USE,
    KEYSPACE_BOTH_ARRAYS,
    KEYSPACE_TABLES_IN_USE, /* their structs too */
};

/* How MEMORY USAGE counts an sds, and the allocation that holds the key. */
enum sds_usage { SDS_REQUESTED, SDS_ROUNDED, SDS_ROUNDED_UNLESS_SHORT };
enum key_usage {
    KEY_AS_ARGUMENT, /* the name as the command received it */
    KEY_ENTRY_AND_NAME,
    KEY_ROUNDED,
    KEY_REQUESTED,   /* but rounded for embstr */
    KEY_BARE_OBJECT, /* likewise */
};

/* MEMORY USAGE key SAMPLES 0. It counts most structs unrounded, and never the expiry tables. */
struct usage_rules {
    bool exists;
    enum sds_usage sds;
    enum key_usage key;
    uint8_t cluster_key_bytes;
    uint8_t table_bytes; /* 0 for the table's own size */
    uint8_t zset_entry_bytes;
    bool embstr_rounded, blob_rounded, stream_blob_rounded;
    bool set_entries_true; /* and not a dict entry for each member */
    bool skiplist_parts;   /* its struct, its table's and its head */
    bool averages;         /* sums pass through sum / n * n in floating point */
    bool list_averages_elements;
    bool stream_struct, stream_exact, rax_exact, field_index, producer_tree;
};

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): ordered by subject, for its readers */
struct layout {
    const char *name;
    bool is_valkey;
    uint16_t version;   /* major * 100 + minor */
    uint8_t last_patch; /* in the row of an early patch */
    uint8_t rdb_version;
    enum basis basis;
    bool bundles_jemalloc_3;

    /* Strings and keys */
    enum sds_style sds;
    enum name_home name_home;
    bool has_embstr, shares_integers;
    bool wide_integers_stay_embstr; /* an integer past 32 bits keeps its text's allocation */
    /* With the name in the object, a value joins them if all three fit this size. */
    uint8_t joined_max_bytes;
    bool value_replaces_pointer;
    bool fit_counts_expiry, fit_counts_name_header, expiry_takes_spare_room;

    /* Packed values */
    enum container container;
    enum cascade_cost cascade;
    bool packs_sets, shortest_scores, has_narrow_backlens;

    /* Lists */
    bool has_quicklist, has_bare_lists, large_elements_stay_plain;
    uint8_t quicklist_bytes, quicklist_node_bytes, lzf_header_bytes;

    /* Tables */
    bool elements_are_objects;
    enum entry_style set_entries, pair_entries, key_entries;
    enum field_style fields;
    uint8_t set_table_bytes, hash_table_bytes, timed_hash_table_bytes, zset_table_bytes;
    uint8_t rehash_extra_steps;
    bool sizes_plain_tables, sizes_unpacked_hashes, sizes_unpacked_zsets;
    bool sizes_sets_twice, sizes_hashes_for_all_fields, never_sizes_down;
    bool resize_finishes_rehash;

    /* Sorted sets */
    uint8_t skiplist_bytes; /* 0 where the head node serves as the struct */
    uint8_t skiplist_node_bytes, skiplist_levels;
    bool member_in_node;
    uint8_t member_prefix_bytes;

    /* Field expiry */
    bool has_field_expiry, packs_field_expiry;
    enum expiry_index expiry_index;
    uint8_t field_expiry_bytes, listpackex_bytes;

    /* Streams and the rest */
    bool has_streams, has_arrays, has_modules, has_idempotency, has_templates, has_path_hashes;
    bool indexes_all_pending, indexes_delivery_times;
    bool lists_idempotent_streams; /* by name, in a table for each database */
    enum entry_style idempotent_entries;
    uint8_t stream_bytes, group_bytes, consumer_bytes, pending_bytes, rax_bytes;

    /* The keyspace */
    enum keyspace_style keyspace;
    enum cluster_style cluster;
    bool sizes_slots;             /* by the counts that a cluster node's dump gives */
    bool makes_empty_slot_tables; /* of expiries, where that count is 0 */
    bool indexes_hashes_by_slot;  /* those whose fields expire */
    bool cluster_has_databases;
    uint16_t key_table_bytes, expiry_table_bytes, lazy_db_bytes;

    /* A running server */
    uint16_t stream_node_room;
    bool growth_takes_size_class, hyperloglog_grows_in_steps;
    uint8_t shrinks_at_one_in;
    uint16_t start_up_kb, cluster_start_up_kb;
    uint8_t backlog_mib;
    bool backlog_fills_lazily;

    struct usage_rules usage;
};

/* Each family's rows are in the order of their versions. */
struct words layout_names(void);

/* By a name such as "redis-7.4" or "redis-7.4.7", or NULL. */
const struct layout *layout_named(const char *name);

/* The family's newest row that is no newer than `version`, or else its oldest. */
const struct layout *layout_nearest(bool is_valkey, unsigned version);

/* The row for one patch of a release, such as 6.2.6. Mostly it is the release's own. */
const struct layout *layout_of_patch(const struct layout *layout, unsigned patch);

/* The family's next row, or this one if it is the newest. */
const struct layout *layout_after(const struct layout *layout);

/* The family's newest row that was checked against a server, or this one if it is newer. */
const struct layout *layout_upgrade(const struct layout *layout);

bool layout_reads(const struct layout *layout, bool valkey_magic, unsigned rdb_version);

/* The newest server that writes this RDB version. */
const struct layout *layout_writing(bool valkey_magic, unsigned rdb_version);

#endif
