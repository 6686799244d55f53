/* The fields of each part of a report of schema 1, for saved.c alone. A field that a later release
 * adds must be allowed to be absent. */
#ifndef SAVED_SAVED_FIELDS_H
#define SAVED_SAVED_FIELDS_H

#include "json/validate.h"

/* clang-format off */
#define SUM_FIELDS                                                                                 \
    { "keys", SHAPE_COUNT }, { "bytes", SHAPE_COUNT }, { "data_bytes", SHAPE_COUNT },              \
    { "dump_bytes", SHAPE_COUNT }, { "expiring_keys", SHAPE_COUNT },                               \
    { "expiring_bytes", SHAPE_COUNT }, { "overhead_bytes", SHAPE_COUNT },                          \
    { "cascade_runs", SHAPE_COUNT }, { "compact_keys", SHAPE_COUNT },                              \
    { "expanded_keys", SHAPE_COUNT }

#define KEY_NAME_FIELDS                                                                            \
    { "db", SHAPE_INTEGER }, { "key", SHAPE_TEXT }, { "key_hex", SHAPE_TEXT | SHAPE_ABSENT },      \
    { "shard", SHAPE_TEXT | SHAPE_ABSENT }

#define NOTE_FIELDS                                                                                \
    { "id", SHAPE_TEXT }, { "text", SHAPE_TEXT }, { "shards", SHAPE_COUNT | SHAPE_ABSENT },        \
    { "example", SHAPE_OBJECT | SHAPE_ABSENT }

static const struct shape_field report_fields[] = {
    { "complete", SHAPE_BOOLEAN }, { "source", SHAPE_OBJECT | SHAPE_NULL },
    { "filters", SHAPE_ARRAY }, { "live_server", SHAPE_OBJECT | SHAPE_NULL },
    { "by_db", SHAPE_ARRAY }, { "by_type", SHAPE_ARRAY }, { "by_encoding", SHAPE_ARRAY },
    { "by_prefix", SHAPE_ARRAY }, { "prefix_error_bytes", SHAPE_COUNT },
    { "unlisted_prefix_bytes", SHAPE_COUNT | SHAPE_ABSENT },
    { "prefix_tree_error_bytes", SHAPE_COUNT | SHAPE_ABSENT },
    { "top_keys", SHAPE_ARRAY }, { "expiry", SHAPE_ARRAY }, { "advice", SHAPE_ARRAY },
    { "warnings", SHAPE_ARRAY }, { "shards", SHAPE_ARRAY | SHAPE_ABSENT }, { 0 },
};

static const struct shape_field source_fields[] = {
    { "magic", SHAPE_TEXT }, { "rdb_version", SHAPE_COUNT }, { "server", SHAPE_TEXT | SHAPE_NULL },
    { "saved_at_ms", SHAPE_INTEGER | SHAPE_NULL }, { "header", SHAPE_OBJECT },
    { "checksum", SHAPE_TEXT }, { "crc64", SHAPE_TEXT | SHAPE_NULL },
    { "rdb_bytes", SHAPE_COUNT | SHAPE_NULL }, { "later_command_bytes", SHAPE_COUNT },
    { "functions", SHAPE_COUNT }, { "scripts", SHAPE_COUNT },
    { "module_aux_records", SHAPE_COUNT }, { 0 },
};

static const struct shape_field model_fields[] = {
    { "layout", SHAPE_TEXT }, { "checked_against", SHAPE_TEXT }, { "allocator", SHAPE_TEXT },
    { "cluster", SHAPE_BOOLEAN }, { "shared_integers", SHAPE_BOOLEAN },
    { "settings", SHAPE_OBJECT }, { "reencoded_types", SHAPE_ARRAY },
    { "assumptions", SHAPE_ARRAY }, { 0 },
};

static const struct shape_field filter_fields[] = {
    { "flag", SHAPE_TEXT }, { "value", SHAPE_TEXT }, { 0 },
};

static const struct shape_field option_fields[] = {
    { "top", SHAPE_COUNT }, { "top_by", SHAPE_TEXT }, { "separator", SHAPE_TEXT },
    { "depth", SHAPE_COUNT }, { "redacted", SHAPE_BOOLEAN }, { 0 },
};

static const struct shape_field total_fields[] = {
    SUM_FIELDS, { "keyspace_bytes", SHAPE_COUNT }, { 0 },
};

static const struct shape_field live_server_fields[] = {
    { "used_memory", SHAPE_INTEGER }, { "bytes", SHAPE_COUNT },
    { "gap_bytes", SHAPE_INTEGER | SHAPE_NULL }, { "not_in_a_dump", SHAPE_ARRAY }, { 0 },
};

static const struct shape_field db_fields[] = { { "db", SHAPE_INTEGER }, SUM_FIELDS, { 0 } };

static const struct shape_field type_fields[] = { { "type", SHAPE_TEXT }, SUM_FIELDS, { 0 } };

static const struct shape_field encoding_fields[] = {
    { "type", SHAPE_TEXT }, { "encoding", SHAPE_TEXT }, SUM_FIELDS, { 0 },
};

static const struct shape_field prefix_fields[] = {
    { "prefix", SHAPE_TEXT }, { "rest", SHAPE_BOOLEAN | SHAPE_ABSENT },
    { "error_bytes", SHAPE_COUNT | SHAPE_ABSENT }, SUM_FIELDS, { 0 },
};

static const struct shape_field expiry_fields[] = {
    { "ttl", SHAPE_TEXT }, { "keys", SHAPE_COUNT }, { "bytes", SHAPE_COUNT }, { 0 },
};

static const struct shape_field node_fields[] = {
    { "name", SHAPE_TEXT }, { "keys", SHAPE_COUNT }, { "bytes", SHAPE_COUNT },
    { "rest", SHAPE_BOOLEAN | SHAPE_ABSENT }, { "children", SHAPE_ARRAY }, { 0 },
};

static const struct shape_field key_fields[] = {
    KEY_NAME_FIELDS, { "type", SHAPE_TEXT }, { "module", SHAPE_TEXT | SHAPE_ABSENT },
    { "encoding", SHAPE_TEXT }, { "length", SHAPE_INTEGER }, { "data_bytes", SHAPE_COUNT },
    { "largest_element", SHAPE_COUNT }, { "expires_at_ms", SHAPE_INTEGER | SHAPE_NULL },
    { "idle_seconds", SHAPE_INTEGER | SHAPE_ABSENT }, { "lfu_counter", SHAPE_COUNT | SHAPE_ABSENT },
    { "dump_bytes", SHAPE_COUNT }, { "bytes", SHAPE_COUNT },
    { "memory_usage", SHAPE_COUNT | SHAPE_NULL }, { "packed_bytes", SHAPE_COUNT },
    { "overhead_bytes", SHAPE_COUNT }, { 0 },
};

static const struct shape_field container_fields[] = {
    { "containers", SHAPE_COUNT }, { "entries", SHAPE_COUNT }, { "bytes", SHAPE_COUNT },
    { "payload_bytes", SHAPE_COUNT }, { "entry_overhead_bytes", SHAPE_COUNT },
    { "header_bytes", SHAPE_COUNT }, { "entries_by_encoding", SHAPE_OBJECT },
    { "wide_prevlens", SHAPE_COUNT }, { "needlessly_wide_prevlens", SHAPE_COUNT },
    { "top_overhead", SHAPE_ARRAY }, { 0 },
};

static const struct shape_field cascade_fields[] = {
    { "runs", SHAPE_COUNT }, { "keys", SHAPE_COUNT }, { "longest_run", SHAPE_COUNT },
    { "worst", SHAPE_ARRAY }, { 0 },
};

static const struct shape_field run_fields[] = {
    KEY_NAME_FIELDS, { "node", SHAPE_COUNT }, { "first_index", SHAPE_COUNT },
    { "offset", SHAPE_COUNT }, { "entries", SHAPE_COUNT }, { "rewritten", SHAPE_COUNT },
    { "growth_bytes", SHAPE_COUNT }, { "delete_trigger", SHAPE_BOOLEAN },
    { "moved_bytes", SHAPE_INTEGER }, { "severity", SHAPE_TEXT }, { 0 },
};

static const struct shape_field advice_fields[] = {
    NOTE_FIELDS, { "saves_bytes", SHAPE_CHANGE }, { "keys", SHAPE_COUNT },
    { "flags", SHAPE_ARRAY }, { 0 },
};

static const struct shape_field warning_fields[] = {
    NOTE_FIELDS, { "keys", SHAPE_COUNT | SHAPE_ABSENT },
    { "saves_bytes", SHAPE_CHANGE | SHAPE_ABSENT }, { 0 },
};

static const struct shape_field example_fields[] = {
    { "shard", SHAPE_TEXT }, { "text", SHAPE_TEXT },
    { "saves_bytes", SHAPE_CHANGE | SHAPE_ABSENT }, { 0 },
};

static const struct shape_field shard_fields[] = {
    { "name", SHAPE_TEXT }, { "complete", SHAPE_BOOLEAN }, { "layout", SHAPE_TEXT },
    { "allocator", SHAPE_TEXT }, { "used_memory", SHAPE_INTEGER | SHAPE_NULL }, SUM_FIELDS,
    { "keyspace_bytes", SHAPE_COUNT }, { "percent_of_mean", SHAPE_COUNT }, { 0 },
};
/* clang-format on */

#endif
