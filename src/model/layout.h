/* How each server lays out its data, on 64-bit Linux. Sizes are as requested, before the allocator
 * rounds them. Formulas read a row and never compare versions.
 *
 * Each switch names the file, and the function or struct, that it mirrors in the server's src/, and
 * the release that brought it. A bare number is a release of Redis. layout.c has the values. What
 * is said of Valkey 9.1 was measured on its binary. */
#ifndef MODEL_LAYOUT_H
#define MODEL_LAYOUT_H

#include "base/words.h"
#include "packed/survey.h"

/* The same in every server. */
enum {
    OBJECT_BYTES = 16, /* robj */
    POINTER_BYTES = 8,
    DICT_ENTRY_BYTES = 24,          /* dictEntry */
    DICT_ENTRY_NO_VALUE_BYTES = 16, /* dictEntryNoValue */
    EXPIRY_BYTES = 8,
    EMBSTR_MAX_LEN = 44,     /* OBJ_ENCODING_EMBSTR_SIZE_LIMIT */
    EMBSTR_HEADER_BYTES = 4, /* sdshdr8, and the terminator */
    SHARED_INTEGERS = 10000, /* OBJ_SHARED_INTEGERS */
};

/* What a row was checked against. */
enum basis { BASIS_RELEASE, BASIS_DEVELOPMENT_BUILD, BASIS_SOURCE };

/* sds.c, sdsReqType */
enum sds_style {
    SDS_ONE_HEADER,    /* 2.8: struct sdshdr takes 8 bytes, whatever the length */
    SDS_BY_LENGTH,     /* 3.2: the header steps up after 255 and 65535 */
    SDS_BY_ALLOCATION, /* 8.2, Valkey 8.0: it steps up after 252 and 65530 */
};

/* Where a key's name lies. */
enum name_home {
    NAME_APART,     /* db.c, dbAdd: in an sds of its own */
    NAME_IN_ENTRY,  /* Valkey 8.0, dict.c, createEmbeddedEntry */
    NAME_IN_OBJECT, /* 8.2, object.c, kvobjCreate; Valkey 8.1, createObjectWithKeyAndExpire */
};

/* What a table spends on each thing in it, beyond its slots. */
enum entry_style {
    ENTRY_EACH,         /* a dictEntry */
    ENTRY_ON_COLLISION, /* 7.2, dict.c, createEntryNoValue: for all but the first of a slot */
    ENTRY_IN_BUCKET,    /* Valkey 8.1, hashtable.c: nothing, until a bucket of seven overflows */
};

/* How a hash table holds a field. */
enum field_style {
    FIELD_SDS,
    FIELD_WITH_METADATA, /* 7.4, t_hash.c, hfieldNew: an mstr, which can carry an expiry */
    /* 8.6 and Valkey 9.0, entry.c, entryCreate; Valkey 8.1, t_hash.c, hashTypeCreateEntry: one
     * allocation for the field, its expiry and a short value */
    FIELD_WITH_VALUE,
};

enum expiry_index {
    INDEX_SEGMENTS, /* 7.4, ebuckets.c, ebAdd */
    INDEX_WINDOWS,  /* Valkey 9.0, vset.c, vsetAddEntry */
};

/* ziplist.c, __ziplistCascadeUpdate */
enum cascade_cost {
    CASCADE_MOVES_FOR_EACH, /* to 6.0: a realloc and a memmove for each entry */
    CASCADE_MOVES_ONCE,     /* 6.2 */
    CASCADE_NEVER,          /* 7.0: there are only listpacks */
};

/* How a cluster node finds the keys of a slot. */
enum cluster_style {
    CLUSTER_UNSUPPORTED,
    CLUSTER_SKIPLIST,    /* 3.2, db.c, slotToKeyAdd: a skiplist of all keys */
    CLUSTER_RAX,         /* 4.0, db.c, slotToKeyUpdateKey: a rax of slot and name */
    CLUSTER_LINKS,       /* 7.0, cluster.c, slotToKeyAddEntry: two pointers in each dictEntry */
    CLUSTER_SLOT_TABLES, /* 7.4 and Valkey 8.0, kvstore.c: tables of its own for each slot */
};

/* What a load allocates for a database's keys and expiries. */
enum keyspace_style {
    KEYSPACE_ARRAYS_IN_USE, /* 2.8: each dict's array, on its first insert */
    KEYSPACE_BOTH_ARRAYS,   /* 3.2, rdb.c, RDB_OPCODE_RESIZEDB: both, even with no expiries */
    KEYSPACE_TABLES_IN_USE, /* 7.4 and Valkey 8.0, kvstore.c: the dict too, on first use */
};

/* How MEMORY USAGE counts an sds. */
enum sds_usage {
    SDS_REQUESTED,            /* 4.0: sdsAllocSize */
    SDS_ROUNDED,              /* 6.0: sdsZmallocSize */
    SDS_ROUNDED_UNLESS_SHORT, /* 8.4: sdsAllocSize, and a sdshdr5 does not record its room */
};

/* How MEMORY USAGE counts the allocation that holds the key (object.c, memoryCommand). */
enum key_usage {
    KEY_AS_ARGUMENT,    /* 4.0: the name as the command received it */
    KEY_ENTRY_AND_NAME, /* 5.0 */
    KEY_ROUNDED,        /* 8.2, 8.6, Valkey 8.0 and 9.0 */
    KEY_REQUESTED,      /* 8.4, but rounded for embstr */
    KEY_BARE_OBJECT,    /* Valkey 8.1, likewise */
};

/* MEMORY USAGE key SAMPLES 0: object.c, objectComputeSize, which 8.4 calls kvobjComputeSize. It
 * counts most structs unrounded, and never the expiry tables. */
struct usage_rules {
    bool exists; /* 4.0 */
    enum sds_usage sds;
    enum key_usage key;
    uint8_t cluster_key_bytes; /* 7.0 and 7.2: the dictEntry's metadata */
    uint8_t table_bytes;       /* sizeof(dict); 0 for the table's own size (Valkey 8.1) */
    uint8_t zset_entry_bytes;  /* for each member's entry; 16 in 8.2 alone */
    bool embstr_rounded;       /* 7.0 */
    bool blob_rounded;         /* 7.0 to 8.2, and Valkey: zmalloc_size of a listpack or intset */
    bool stream_blob_rounded;  /* 6.2.12 and 7.0.10 to 8.2, and Valkey */
    bool set_entries_true;     /* Valkey 8.0, dictEntryMemUsage: not a dictEntry for each member */
    bool skiplist_parts;       /* 5.0: the zskiplist, its dict and its head node */
    bool averages;             /* to 8.2, and Valkey: sums pass through a double, as sum / n * n */
    bool list_averages_elements; /* 8.0: that n is a list's elements, not its nodes */
    bool stream_struct;          /* 6.2 */
    bool stream_exact;           /* 8.4: a stream's own count of its allocations */
    bool rax_exact;              /* 8.4, Valkey 8.1: not the guess of streamRadixTreeMemoryUsage */
    bool field_index;            /* Valkey 9.0: a hash's index of field expiries */
    bool producer_tree;          /* 8.8: a stream's rax of idempotent producers */
};

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): ordered by subject, for its readers */
struct layout {
    const char *name;
    bool is_valkey;
    uint16_t version;    /* major * 100 + minor */
    uint8_t last_patch;  /* in the row of an early patch */
    uint8_t rdb_version; /* rdb.h, RDB_VERSION */
    enum basis basis;
    bool bundles_jemalloc_3; /* 2.8, deps/jemalloc */

    /* Strings and keys: object.c */
    enum sds_style sds;
    enum name_home name_home;
    bool has_embstr;      /* 3.2, createEmbeddedStringObject */
    bool shares_integers; /* tryObjectEncoding, until the name moved into the object */
    /* 3.2 and 4.0, tryObjectEncoding: an integer past 32 bits keeps its text's allocation. */
    bool wide_integers_stay_embstr;
    /* With the name in the object, a string joins them if all fit this size. 8.2, kvobjSet; Valkey
     * 8.1, createStringObjectWithKeyAndExpire. The next three say how those measure the fit. */
    uint8_t joined_max_bytes;
    bool fit_counts_expiry;       /* 8.2, 8.4 and Valkey */
    bool fit_counts_name_header;  /* Valkey 9.0 */
    bool expiry_takes_spare_room; /* Valkey 8.1: it is added later, if the size class has room */
    bool value_replaces_pointer;  /* Valkey 9.1: the string starts where robj has `ptr` */

    /* Packed values */
    enum container container; /* 7.0, rdb.c, rdbLoadObject: a ziplist becomes a listpack */
    enum cascade_cost cascade;
    bool packs_sets;          /* 7.2, t_set.c: a small set of strings is a listpack */
    bool shortest_scores;     /* 7.2, util.c, d2string: fpconv_dtoa in place of %.17g */
    bool has_narrow_backlens; /* 8.8, Valkey 9.1, listpack.c, lpEncodeBacklen: <= in place of < */

    /* Lists: quicklist.h and quicklist.c */
    bool has_quicklist;             /* 3.2 */
    bool has_bare_lists;            /* 7.2, t_list.c, listTypeTryConversion */
    bool large_elements_stay_plain; /* 7.4 and Valkey 8.0, isLargeElement */
    uint8_t quicklist_bytes;        /* quicklist */
    uint8_t quicklist_node_bytes;   /* quicklistNode */
    uint8_t lzf_header_bytes;       /* quicklistLZF */

    /* Tables: dict.c, or Valkey 8.1's hashtable.c. What sizes them is rdb.c, rdbLoadObject. */
    bool elements_are_objects; /* to 3.2: a robj, where later servers have an sds */
    enum entry_style set_entries, pair_entries, key_entries;
    enum field_style fields;
    /* struct dict or struct hashtable, with the metadata that each type adds */
    uint8_t set_table_bytes, hash_table_bytes, timed_hash_table_bytes, zset_table_bytes;
    uint8_t rehash_extra_steps; /* 2.8, dictRehash: it sees that it is done only on the next call */
    bool sizes_plain_tables;    /* 5.0: dictExpand before a hash's or sorted set's elements */
    bool sizes_unpacked_hashes; /* 7.0, t_hash.c, hashTypeConvertListpack */
    bool sizes_unpacked_zsets;  /* 7.2, t_zset.c, zsetConvertAndExpand */
    bool sizes_sets_twice;      /* to 7.0: setTypeConvert for the leading integers, then for all */
    bool sizes_hashes_for_all_fields; /* 8.6: and not just for those that are still unread */
    bool never_sizes_down;            /* 7.4 and Valkey 8.0, _dictExpand */
    bool resize_finishes_rehash;      /* Valkey 8.1 alone, hashtable.c, resize */

    /* Sorted sets: server.h, and t_zset.c, zslCreateNode */
    uint8_t skiplist_bytes;      /* zskiplist; 0 where the head node serves as it (Valkey 9.1) */
    uint8_t skiplist_node_bytes; /* zskiplistNode, before its levels */
    uint8_t skiplist_levels;     /* ZSKIPLIST_MAXLEVEL */
    bool member_in_node;         /* 8.6, Valkey 9.1 */
    uint8_t member_prefix_bytes; /* Valkey 9.1: between the levels and the member */
    bool sorts_in_btree;         /* Valkey 9.2, fbtree.c, in place of a skiplist */

    /* Field expiry: t_hash.c */
    bool has_field_expiry;   /* 7.4, Valkey 9.0 */
    bool packs_field_expiry; /* 7.4: OBJ_ENCODING_LISTPACK_EX, which Valkey lacks */
    enum expiry_index expiry_index;
    uint8_t field_expiry_bytes; /* ExpireMeta, or Valkey's bare time */
    uint8_t listpackex_bytes;   /* listpackEx */

    /* Streams: stream.h and t_stream.c */
    bool has_streams;                    /* 5.0 */
    bool indexes_all_pending;            /* 8.2, stream.cgroups_ref */
    bool indexes_delivery_times;         /* 8.4 alone, streamCG.pel_by_time */
    bool has_idempotency;                /* 8.6, idmpProducer */
    bool lists_idempotent_streams;       /* 8.6.2, server.h, redisDb.stream_idmp_keys */
    enum entry_style idempotent_entries; /* of that dict */
    /* stream, streamCG, streamConsumer, streamNACK and rax */
    uint8_t stream_bytes, group_bytes, consumer_bytes, pending_bytes, rax_bytes;

    /* Other types */
    bool has_modules;     /* 4.0, module.c */
    bool has_arrays;      /* 8.8, sparsearray.c */
    bool has_templates;   /* 8.10, rdb.c, RDB_OPCODE_HASH_TEMPLATE */
    bool has_path_hashes; /* Valkey 9.2, t_path_hash.c */

    /* The keyspace */
    enum keyspace_style keyspace;
    enum cluster_style cluster;
    bool sizes_slots; /* 8.4, Valkey 9.0, kvstore.c: it makes a slot's tables at the dump's size */
    bool makes_empty_slot_tables; /* 8.4, kvstoreDictExpand: of expiries, even for a count of 0 */
    bool indexes_hashes_by_slot;  /* 8.4, estore.c: those whose fields expire */
    bool cluster_has_databases;   /* Valkey 9.0 */
    /* kvstore.c: a dict with its kvstoreDictMetadata, which holds a histogram from 8.0 to 8.6 */
    uint16_t key_table_bytes, expiry_table_bytes;
    uint16_t lazy_db_bytes; /* Valkey 9.0, server.c, createDatabaseIfNeeded */

    /* A running server */
    uint16_t stream_node_room;       /* 6.2, t_stream.c, STREAM_LISTPACK_MAX_PRE_ALLOCATE */
    bool hyperloglog_grows_in_steps; /* 7.2, hyperloglog.c, hllSparseSet: sdsResize */
    /* A string that grows may use all of its size class. sds.c: sdsMakeRoomFor from 6.2, and
     * sdsResize from 8.2 and Valkey 8.0. */
    bool growth_takes_size_class;
    uint8_t shrinks_at_one_in; /* dict.h or server.h, HASHTABLE_MIN_FILL */
    /* used_memory of an empty server, and what cluster mode adds, in thousands of bytes. Measured.
     */
    uint16_t start_up_kb, cluster_start_up_kb;
    uint8_t backlog_mib;       /* config.c, the default of repl-backlog-size */
    bool backlog_fills_lazily; /* 7.0, replication.c, feedReplicationBuffer */
    bool saves_scripts;        /* 4.0 to 6.2, rdb.c, rdbSaveRio: in a dump that has a repl-id */

    /* How INFO counts scripts */
    bool lua_is_in_used_memory;     /* 7.4, script.c, luaAlloc: under jemalloc */
    bool lua_is_in_overhead;        /* 8.0; measured on 8.8 */
    uint8_t uncounted_script_bytes; /* for each, beyond used_memory_scripts. Measured. */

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
