/* The dump that was read: its header, its checksum and its length. */
#include <inttypes.h>

#include "base/text.h"
#include "report/context.h"
#include "report/slot_cover.h"

static json_t *header_fields(const struct rdb_metadata *metadata)
{
    json_t *fields = json_object();
    struct buffer name = { 0 };
    for (size_t i = 0; i < metadata->field_count; i++) {
        name.len = 0;
        text_add_printable(&name, header_slice(&metadata->fields[i].name));
        const char *text = buffer_text(&name);
        doc_set(&fields, text,
                name.failed ? NULL : doc_text(header_slice(&metadata->fields[i].value)));
    }
    buffer_free(&name);
    return fields;
}

/* Dragonfly's redis-ver is always 6.2.11. Its own is like "df-v1.40.0". */
static struct slice dragonfly_version(const struct rdb_metadata *metadata)
{
    struct slice version = metadata_field(metadata, "df-ver");
    size_t skipped = slice_starts_with(version, slice_of("df-v")) ? strlen("df-v") : 0;
    return skipped ? (struct slice){ version.data + skipped, version.len - skipped } : version;
}

static json_t *named_server(const struct rdb_metadata *metadata)
{
    bool is_valkey = false;
    struct slice version = model_named_version(metadata, &is_valkey);
    const char *family = is_valkey ? "valkey-" : "redis-";
    if (metadata->dialect == DIALECT_DRAGONFLY) {
        family = "dragonfly-";
        version = dragonfly_version(metadata);
    } else if (metadata->dialect == DIALECT_KEYDB) {
        family = "keydb-";
    }
    if (!version.data)
        return json_null();
    struct buffer name = { 0 };
    buffer_add_text(&name, family);
    text_add_printable(&name, version);
    json_t *server = name.failed ? NULL : doc_text(buffer_slice(&name));
    buffer_free(&name);
    return server;
}

json_t *report_source(const struct scan_view *view)
{
    static const char *const checksum_names[] = { "not reached", "ok", "disabled", "absent",
                                                  "wrong" };
    const struct rdb_metadata *metadata = &view->metadata;
    bool at_end = metadata->checksum != CHECKSUM_NOT_REACHED;
    json_t *source = json_pack("{sssi}", "magic", metadata->valkey_magic ? "VALKEY" : "REDIS",
                               "rdb_version", (int)metadata->version);
    doc_set(&source, "server", named_server(metadata));
    doc_set(&source, "saved_at_ms", view->has_time ? json_integer(view->now_ms) : json_null());
    doc_set(&source, "header", header_fields(metadata));
    doc_set(&source, "checksum", json_string(checksum_names[metadata->checksum]));
    doc_set(&source, "crc64", at_end ? doc_format("%016" PRIx64, metadata->crc64) : json_null());
    doc_set(&source, "rdb_bytes", at_end ? doc_count(metadata->rdb_bytes) : json_null());
    doc_set(&source, "later_command_bytes", doc_count(metadata->later_command_bytes));
    doc_set(&source, "functions", doc_count(metadata->functions));
    doc_set(&source, "scripts", doc_count(metadata->scripts));
    doc_set(&source, "module_aux_records", doc_count(metadata->module_aux_records));
    slot_cover_set(&source, view);
    return source;
}

static void build(struct building *b)
{
    doc_set(&b->report, b->section->name, report_source(b->view));
}

static const struct field_rule source_fields[] = {
    { "magic", IS_TEXT },
    { "rdb_version", IS_COUNT },
    { "server", IS_TEXT | IS_NULL },
    { "saved_at_ms", IS_INTEGER | IS_NULL },
    { "header", IS_OBJECT },
    { "checksum", IS_TEXT },
    { "crc64", IS_TEXT | IS_NULL },
    { "rdb_bytes", IS_COUNT | IS_NULL },
    { "later_command_bytes", IS_COUNT },
    { "functions", IS_COUNT },
    { "scripts", IS_COUNT },
    { "module_aux_records", IS_COUNT },
    { 0 },
};

bool validate_source(const struct json_at *holder)
{
    struct json_at source = validate_member(holder, "source");
    return validate_fields(&source, source_fields) && validate_each(&source, "header", IS_TEXT);
}

static bool validate(const struct json_at *report, const struct section *section)
{
    bool is_merged = json_object_get(report->value, "shards") != NULL;
    return (is_merged && json_is_null(json_object_get(report->value, section->name))) ||
           validate_source(report);
}

const struct section source_section = {
    .name = "source",
    .build = build,
    .validate = validate,
    .merge = { .finish = merge_finish_null },
};
