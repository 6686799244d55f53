#include "model/layout.h"

#include <stdlib.h>
#include <strings.h>

/* A server is the one before it and what changed, so later initialisers override earlier ones. */
#pragma GCC diagnostic ignored "-Woverride-init"

/* clang-format off */

/* This also holds the sizes of what 2.8 lacks, as their first servers have them, to price a
 * value that a chosen server could not load. */
#define REDIS_2_8 \
    .rdb_version = 6, .bundles_jemalloc_3 = true, .sds = SDS_ONE_HEADER, .shares_integers = true, \
    .container = CONTAINER_ZIPLIST, .cascade = CASCADE_MOVES_FOR_EACH, \
    .elements_are_objects = true, .rehash_extra_steps = 1, .sizes_sets_twice = true, \
    .set_table_bytes = 96, .hash_table_bytes = 96, .zset_table_bytes = 96, \
    .skiplist_bytes = 32, .skiplist_node_bytes = 24, .skiplist_levels = 32, \
    .stream_bytes = 40, .group_bytes = 32, .consumer_bytes = 24, .pending_bytes = 24, \
    .rax_bytes = 24, .keyspace = KEYSPACE_ARRAYS_IN_USE, \
    .shrinks_at_one_in = 10, .start_up_kb = 820, .backlog_mib = 1

#define REDIS_3_2 REDIS_2_8, \
    .rdb_version = 7, .bundles_jemalloc_3 = false, .sds = SDS_BY_LENGTH, .has_embstr = true, \
    .wide_integers_stay_embstr = true, .rehash_extra_steps = 0, \
    .has_quicklist = true, .quicklist_bytes = 32, .quicklist_node_bytes = 32, \
    .lzf_header_bytes = 4, .keyspace = KEYSPACE_BOTH_ARRAYS, .cluster = CLUSTER_SKIPLIST

#define REDIS_4_0 REDIS_3_2, \
    .rdb_version = 8, .elements_are_objects = false, .quicklist_bytes = 40, .has_modules = true, \
    .cluster = CLUSTER_RAX, .usage.exists = true, .usage.sds = SDS_REQUESTED, \
    .usage.key = KEY_AS_ARGUMENT, .usage.table_bytes = 96, .usage.zset_entry_bytes = 24, \
    .usage.averages = true, .start_up_kb = 850, .saves_scripts = true, \
    .uncounted_script_bytes = 16

#define REDIS_5_0 REDIS_4_0, \
    .rdb_version = 9, .wide_integers_stay_embstr = false, .sizes_plain_tables = true, \
    .skiplist_levels = 64, .has_streams = true, .usage.key = KEY_ENTRY_AND_NAME, \
    .usage.skiplist_parts = true

#define REDIS_6_0 REDIS_5_0, .skiplist_levels = 32, .usage.sds = SDS_ROUNDED, .start_up_kb = 865

#define REDIS_6_2 REDIS_6_0, \
    .cascade = CASCADE_MOVES_ONCE, .usage.stream_struct = true, .usage.stream_blob_rounded = true, \
    .stream_node_room = 4096, .growth_takes_size_class = true, .start_up_kb = 872

#define REDIS_7_0 REDIS_6_2, \
    .rdb_version = 10, .container = CONTAINER_LISTPACK, .cascade = CASCADE_NEVER, \
    .quicklist_node_bytes = 40, .lzf_header_bytes = 8, .sizes_unpacked_hashes = true, \
    .set_table_bytes = 56, .hash_table_bytes = 56, .zset_table_bytes = 56, \
    .stream_bytes = 80, .group_bytes = 40, .cluster = CLUSTER_LINKS, \
    .usage.table_bytes = 56, .usage.embstr_rounded = true, .usage.blob_rounded = true, \
    .usage.cluster_key_bytes = 16, \
    .backlog_fills_lazily = true, .start_up_kb = 882, .cluster_start_up_kb = 760, \
    .saves_scripts = false

#define REDIS_7_2 REDIS_7_0, \
    .rdb_version = 11, .packs_sets = true, .shortest_scores = true, .has_bare_lists = true, \
    .set_entries = ENTRY_ON_COLLISION, .sizes_sets_twice = false, .sizes_unpacked_zsets = true, \
    .consumer_bytes = 32, .usage.cluster_key_bytes = 8, \
    .hyperloglog_grows_in_steps = true, .growth_takes_size_class = false, .start_up_kb = 890

/* What Redis 7.4 and Valkey 8.0 both took from the branch that they share. */
#define AFTER_7_2 REDIS_7_2, \
    .large_elements_stay_plain = true, .never_sizes_down = true, \
    .keyspace = KEYSPACE_TABLES_IN_USE, .cluster = CLUSTER_SLOT_TABLES, \
    .key_table_bytes = 64, .expiry_table_bytes = 64, .usage.cluster_key_bytes = 0, \
    .shrinks_at_one_in = 8

#define REDIS_7_4 AFTER_7_2, \
    .rdb_version = 12, .fields = FIELD_WITH_METADATA, .has_field_expiry = true, \
    .packs_field_expiry = true, .expiry_index = INDEX_SEGMENTS, .field_expiry_bytes = 18, \
    .listpackex_bytes = 32, .timed_hash_table_bytes = 88, \
    .start_up_kb = 980, .cluster_start_up_kb = 1350, .lua_is_in_used_memory = true

#define REDIS_8_0 REDIS_7_4, \
    .key_table_bytes = 2464, .usage.list_averages_elements = true, .start_up_kb = 675, \
    .lua_is_in_overhead = true

#define REDIS_8_2 REDIS_8_0, \
    .basis = BASIS_DEVELOPMENT_BUILD, .sds = SDS_BY_ALLOCATION, .name_home = NAME_IN_OBJECT, \
    .shares_integers = false, .joined_max_bytes = 64, .fit_counts_expiry = true, \
    .key_entries = ENTRY_ON_COLLISION, \
    .listpackex_bytes = 24, .timed_hash_table_bytes = 80, .stream_bytes = 112, \
    .pending_bytes = 32, .indexes_all_pending = true, .usage.key = KEY_ROUNDED, \
    .usage.zset_entry_bytes = 16, .growth_takes_size_class = true

#define REDIS_8_4 REDIS_8_2, \
    .set_table_bytes = 64, .hash_table_bytes = 64, .timed_hash_table_bytes = 88, \
    .key_table_bytes = 2472, .quicklist_bytes = 48, .skiplist_bytes = 40, .stream_bytes = 120, \
    .group_bytes = 48, .rax_bytes = 32, .indexes_delivery_times = true, \
    .sizes_slots = true, .makes_empty_slot_tables = true, .indexes_hashes_by_slot = true, \
    .usage.key = KEY_REQUESTED, .usage.sds = SDS_ROUNDED_UNLESS_SHORT, \
    .usage.blob_rounded = false, .usage.stream_blob_rounded = false, .usage.averages = false, \
    .usage.zset_entry_bytes = 24, .usage.stream_exact = true, .usage.rax_exact = true, \
    .start_up_kb = 695

#define REDIS_8_6 REDIS_8_4, \
    .basis = BASIS_RELEASE, .rdb_version = 13, .fit_counts_expiry = false, \
    .pair_entries = ENTRY_ON_COLLISION, \
    .fields = FIELD_WITH_VALUE, .field_expiry_bytes = 16, .sizes_hashes_for_all_fields = true, \
    .member_in_node = true, .skiplist_node_bytes = 16, .key_table_bytes = 2496, \
    .stream_bytes = 160, .group_bytes = 56, .pending_bytes = 64, .has_idempotency = true, \
    .lists_idempotent_streams = true, .idempotent_entries = ENTRY_EACH, \
    .indexes_delivery_times = false, .usage.key = KEY_ROUNDED, .start_up_kb = 735

#define REDIS_8_8 REDIS_8_6, \
    .rdb_version = 14, .key_table_bytes = 96, .group_bytes = 64, .has_arrays = true, \
    .idempotent_entries = ENTRY_ON_COLLISION, .usage.producer_tree = true, \
    .has_narrow_backlens = true, .start_up_kb = 750

#define REDIS_8_10 REDIS_8_8, .basis = BASIS_SOURCE, .rdb_version = 15, .has_templates = true

#define VALKEY_7_2 REDIS_7_2, .is_valkey = true

#define VALKEY_8_0 AFTER_7_2, \
    .is_valkey = true, .sds = SDS_BY_ALLOCATION, .name_home = NAME_IN_ENTRY, \
    .key_table_bytes = 72, .expiry_table_bytes = 72, .usage.key = KEY_ROUNDED, \
    .usage.set_entries_true = true, .growth_takes_size_class = true, \
    .start_up_kb = 935, .cluster_start_up_kb = 1790, .backlog_mib = 10

#define VALKEY_8_1 VALKEY_8_0, \
    .basis = BASIS_DEVELOPMENT_BUILD, .name_home = NAME_IN_OBJECT, .shares_integers = false, \
    .joined_max_bytes = 64, .fit_counts_expiry = true, .expiry_takes_spare_room = true, \
    .set_entries = ENTRY_IN_BUCKET, .pair_entries = ENTRY_IN_BUCKET, \
    .key_entries = ENTRY_IN_BUCKET, .fields = FIELD_WITH_VALUE, \
    .set_table_bytes = 72, .hash_table_bytes = 72, .zset_table_bytes = 72, \
    .key_table_bytes = 88, .expiry_table_bytes = 88, .never_sizes_down = false, \
    .resize_finishes_rehash = true, .rax_bytes = 32, .usage.key = KEY_BARE_OBJECT, \
    .usage.table_bytes = 0, .usage.rax_exact = true, .start_up_kb = 900

#define VALKEY_9_0 VALKEY_8_1, \
    .basis = BASIS_RELEASE, .rdb_version = 80, .fit_counts_name_header = true, \
    .resize_finishes_rehash = false, .hash_table_bytes = 80, .timed_hash_table_bytes = 80, \
    .has_field_expiry = true, .expiry_index = INDEX_WINDOWS, .field_expiry_bytes = 8, \
    .sizes_slots = true, .cluster_has_databases = true, \
    .lazy_db_bytes = 1064, .usage.key = KEY_ROUNDED, .usage.field_index = true

#define VALKEY_9_1 VALKEY_9_0, \
    .joined_max_bytes = 128, .value_replaces_pointer = true, .member_in_node = true, \
    .skiplist_node_bytes = 16, .member_prefix_bytes = 1, .skiplist_bytes = 0, \
    .set_table_bytes = 80, .zset_table_bytes = 80, .hash_table_bytes = 88, \
    .timed_hash_table_bytes = 88, .key_table_bytes = 96, .expiry_table_bytes = 96, \
    .has_narrow_backlens = true, .start_up_kb = 920, .uncounted_script_bytes = 72

#define VALKEY_9_2 VALKEY_9_1, .basis = BASIS_SOURCE, .rdb_version = 81, \
    .has_path_hashes = true, .sorts_in_btree = true

#define ROW(family, major, minor, ...) \
    { .name = family "-" #major "." #minor, .version = (major) * 100 + (minor), __VA_ARGS__ }

static const struct layout layouts[] = {
    ROW("redis", 2, 8, REDIS_2_8),
    ROW("redis", 3, 2, REDIS_3_2),
    ROW("redis", 4, 0, REDIS_4_0),
    ROW("redis", 5, 0, REDIS_5_0),
    ROW("redis", 6, 0, REDIS_6_0),
    ROW("redis", 6, 2, REDIS_6_2),
    ROW("redis", 7, 0, REDIS_7_0),
    ROW("redis", 7, 2, REDIS_7_2),
    ROW("redis", 7, 4, REDIS_7_4),
    ROW("redis", 8, 0, REDIS_8_0),
    ROW("redis", 8, 2, REDIS_8_2),
    ROW("redis", 8, 4, REDIS_8_4),
    ROW("redis", 8, 6, REDIS_8_6),
    ROW("redis", 8, 8, REDIS_8_8),
    ROW("redis", 8, 10, REDIS_8_10),
    ROW("valkey", 7, 2, VALKEY_7_2),
    ROW("valkey", 8, 0, VALKEY_8_0),
    ROW("valkey", 8, 1, VALKEY_8_1),
    ROW("valkey", 9, 0, VALKEY_9_0),
    ROW("valkey", 9, 1, VALKEY_9_1),
    ROW("valkey", 9, 2, VALKEY_9_2),
};

/* A row above describes the latest patch of its release. These are the earlier ones that differ. */
static const struct layout early_patches[] = {
    ROW("redis", 6, 2, REDIS_6_2, .last_patch = 11, .usage.stream_blob_rounded = false),
    ROW("redis", 7, 0, REDIS_7_0, .last_patch = 9, .usage.stream_blob_rounded = false),
    ROW("redis", 8, 6, REDIS_8_6, .last_patch = 1, .lists_idempotent_streams = false),
};
/* clang-format on */

struct words layout_names(void)
{
    return WORDS_OF(layouts);
}

const struct layout *layout_named(const char *name)
{
    enum { PATCH_DIGITS = 2 }; /* three are those of a preview of the next release */
    for (size_t i = 0; i < COUNT_OF(layouts); i++) {
        size_t len = strlen(layouts[i].name);
        if (strncasecmp(layouts[i].name, name, len) != 0)
            continue;
        if (name[len] == '\0')
            return &layouts[i];
        const char *patch = name + len + 1;
        size_t digits = strspn(patch, "0123456789");
        if (name[len] == '.' && digits > 0 && digits <= PATCH_DIGITS && patch[digits] == '\0')
            return layout_of_patch(&layouts[i], (unsigned)strtoul(patch, NULL, 10));
    }
    return NULL;
}

const struct layout *layout_nearest(bool is_valkey, unsigned version)
{
    const struct layout *best = NULL;
    for (size_t i = 0; i < COUNT_OF(layouts); i++)
        if (layouts[i].is_valkey == is_valkey && (!best || layouts[i].version <= version))
            best = &layouts[i];
    return best;
}

const struct layout *layout_of_patch(const struct layout *layout, unsigned patch)
{
    for (size_t i = 0; i < COUNT_OF(early_patches); i++)
        if (strcmp(early_patches[i].name, layout->name) == 0 &&
            patch <= early_patches[i].last_patch)
            return &early_patches[i];
    return layout;
}

const struct layout *layout_after(const struct layout *layout)
{
    const struct layout *next = layout + 1;
    return next < layouts + COUNT_OF(layouts) && next->is_valkey == layout->is_valkey ? next
                                                                                      : layout;
}

const struct layout *layout_upgrade(const struct layout *layout)
{
    for (size_t i = 0; i < COUNT_OF(layouts); i++)
        if (layouts[i].is_valkey == layout->is_valkey && layouts[i].version > layout->version &&
            layouts[i].basis != BASIS_SOURCE)
            layout = &layouts[i];
    return layout;
}

const struct layout *layout_writing(bool valkey_magic, unsigned rdb_version)
{
    const struct layout *best = layout_nearest(valkey_magic, 0);
    for (size_t i = 0; i < COUNT_OF(layouts); i++)
        if (layouts[i].is_valkey == valkey_magic && layouts[i].rdb_version <= rdb_version)
            best = &layouts[i];
    return best;
}

bool layout_reads(const struct layout *layout, bool valkey_magic, unsigned rdb_version)
{
    enum { LAST_SHARED_VERSION = 11 };
    if (layout->is_valkey && !valkey_magic)
        return rdb_version <= LAST_SHARED_VERSION;
    return layout->is_valkey == valkey_magic && rdb_version <= layout->rdb_version;
}
