/* The fields of each part of a report of schema 1, for saved.c alone. A field that a later release
 * adds must be allowed to be absent. */
#ifndef SAVED_SAVED_FIELDS_H
#define SAVED_SAVED_FIELDS_H

#include "json/validate.h"

/* clang-format off */
#define SUM_FIELDS                                                                                 \
    { "keys", IS_COUNT }, { "bytes", IS_COUNT }, { "data_bytes", IS_COUNT },              \
    { "dump_bytes", IS_COUNT }, { "expiring_keys", IS_COUNT },                               \
    { "expiring_bytes", IS_COUNT }, { "overhead_bytes", IS_COUNT },                          \
    { "cascade_runs", IS_COUNT }, { "compact_keys", IS_COUNT },                              \
    { "expanded_keys", IS_COUNT }

#define KEY_NAME_FIELDS                                                                            \
    { "db", IS_INTEGER }, { "key", IS_TEXT }, { "key_hex", IS_TEXT | IS_ABSENT },      \
    { "shard", IS_TEXT | IS_ABSENT }

#define NOTE_FIELDS                                                                                \
    { "id", IS_TEXT }, { "text", IS_TEXT }, { "shards", IS_COUNT | IS_ABSENT },        \
    { "example", IS_OBJECT | IS_ABSENT }

static const struct field_rule report_fields[] = {
    { "complete", IS_BOOLEAN }, { "source", IS_OBJECT | IS_NULL },
    { "filters", IS_ARRAY }, { "live_server", IS_OBJECT | IS_NULL },
    { "by_db", IS_ARRAY }, { "by_type", IS_ARRAY }, { "by_encoding", IS_ARRAY },
    { "by_prefix", IS_ARRAY }, { "prefix_error_bytes", IS_COUNT },
    { "unlisted_prefix_bytes", IS_COUNT | IS_ABSENT },
    { "prefix_tree_error_bytes", IS_COUNT | IS_ABSENT },
    { "top_keys", IS_ARRAY }, { "expiry", IS_ARRAY }, { "advice", IS_ARRAY },
    { "warnings", IS_ARRAY }, { "shards", IS_ARRAY | IS_ABSENT }, { 0 },
};

static const struct field_rule source_fields[] = {
    { "magic", IS_TEXT }, { "rdb_version", IS_COUNT }, { "server", IS_TEXT | IS_NULL },
    { "saved_at_ms", IS_INTEGER | IS_NULL }, { "header", IS_OBJECT },
    { "checksum", IS_TEXT }, { "crc64", IS_TEXT | IS_NULL },
    { "rdb_bytes", IS_COUNT | IS_NULL }, { "later_command_bytes", IS_COUNT },
    { "functions", IS_COUNT }, { "scripts", IS_COUNT },
    { "module_aux_records", IS_COUNT }, { 0 },
};

static const struct field_rule model_fields[] = {
    { "layout", IS_TEXT }, { "checked_against", IS_TEXT }, { "allocator", IS_TEXT },
    { "cluster", IS_BOOLEAN }, { "shared_integers", IS_BOOLEAN },
    { "settings", IS_OBJECT }, { "reencoded_types", IS_ARRAY },
    { "assumptions", IS_ARRAY }, { 0 },
};

static const struct field_rule filter_fields[] = {
    { "flag", IS_TEXT }, { "value", IS_TEXT }, { 0 },
};

static const struct field_rule option_fields[] = {
    { "top", IS_COUNT }, { "top_by", IS_TEXT }, { "separator", IS_TEXT },
    { "depth", IS_COUNT }, { "redacted", IS_BOOLEAN }, { 0 },
};

static const struct field_rule total_fields[] = {
    SUM_FIELDS, { "keyspace_bytes", IS_COUNT }, { 0 },
};

static const struct field_rule live_server_fields[] = {
    { "used_memory", IS_INTEGER }, { "bytes", IS_COUNT },
    { "gap_bytes", IS_INTEGER | IS_NULL }, { "not_in_a_dump", IS_ARRAY }, { 0 },
};

static const struct field_rule db_fields[] = { { "db", IS_INTEGER }, SUM_FIELDS, { 0 } };

static const struct field_rule type_fields[] = { { "type", IS_TEXT }, SUM_FIELDS, { 0 } };

static const struct field_rule encoding_fields[] = {
    { "type", IS_TEXT }, { "encoding", IS_TEXT }, SUM_FIELDS, { 0 },
};

static const struct field_rule prefix_fields[] = {
    { "prefix", IS_TEXT }, { "rest", IS_BOOLEAN | IS_ABSENT },
    { "error_bytes", IS_COUNT | IS_ABSENT }, SUM_FIELDS, { 0 },
};

static const struct field_rule expiry_fields[] = {
    { "ttl", IS_TEXT }, { "keys", IS_COUNT }, { "bytes", IS_COUNT }, { 0 },
};

static const struct field_rule node_fields[] = {
    { "name", IS_TEXT }, { "keys", IS_COUNT }, { "bytes", IS_COUNT },
    { "rest", IS_BOOLEAN | IS_ABSENT }, { "children", IS_ARRAY }, { 0 },
};

static const struct field_rule key_fields[] = {
    KEY_NAME_FIELDS, { "type", IS_TEXT }, { "module", IS_TEXT | IS_ABSENT },
    { "encoding", IS_TEXT }, { "length", IS_INTEGER }, { "data_bytes", IS_COUNT },
    { "largest_element", IS_COUNT }, { "expires_at_ms", IS_INTEGER | IS_NULL },
    { "idle_seconds", IS_INTEGER | IS_ABSENT }, { "lfu_counter", IS_COUNT | IS_ABSENT },
    { "dump_bytes", IS_COUNT }, { "bytes", IS_COUNT },
    { "memory_usage", IS_COUNT | IS_NULL }, { "packed_bytes", IS_COUNT },
    { "overhead_bytes", IS_COUNT }, { 0 },
};

static const struct field_rule container_fields[] = {
    { "containers", IS_COUNT }, { "entries", IS_COUNT }, { "bytes", IS_COUNT },
    { "payload_bytes", IS_COUNT }, { "entry_overhead_bytes", IS_COUNT },
    { "header_bytes", IS_COUNT }, { "entries_by_encoding", IS_OBJECT },
    { "wide_prevlens", IS_COUNT }, { "needlessly_wide_prevlens", IS_COUNT },
    { "top_overhead", IS_ARRAY }, { 0 },
};

static const struct field_rule cascade_fields[] = {
    { "runs", IS_COUNT }, { "keys", IS_COUNT }, { "longest_run", IS_COUNT },
    { "worst", IS_ARRAY }, { 0 },
};

static const struct field_rule run_fields[] = {
    KEY_NAME_FIELDS, { "node", IS_COUNT }, { "first_index", IS_COUNT },
    { "offset", IS_COUNT }, { "entries", IS_COUNT }, { "rewritten", IS_COUNT },
    { "growth_bytes", IS_COUNT }, { "delete_trigger", IS_BOOLEAN },
    { "moved_bytes", IS_INTEGER }, { "severity", IS_TEXT }, { 0 },
};

static const struct field_rule advice_fields[] = {
    NOTE_FIELDS, { "saves_bytes", IS_CHANGE }, { "keys", IS_COUNT },
    { "flags", IS_ARRAY }, { 0 },
};

static const struct field_rule warning_fields[] = {
    NOTE_FIELDS, { "keys", IS_COUNT | IS_ABSENT },
    { "saves_bytes", IS_CHANGE | IS_ABSENT }, { 0 },
};

static const struct field_rule example_fields[] = {
    { "shard", IS_TEXT }, { "text", IS_TEXT },
    { "saves_bytes", IS_CHANGE | IS_ABSENT }, { 0 },
};

static const struct field_rule shard_fields[] = {
    { "name", IS_TEXT }, { "complete", IS_BOOLEAN }, { "layout", IS_TEXT },
    { "allocator", IS_TEXT }, { "used_memory", IS_INTEGER | IS_NULL }, SUM_FIELDS,
    { "keyspace_bytes", IS_COUNT }, { "percent_of_mean", IS_COUNT }, { 0 },
};
/* clang-format on */

#endif
