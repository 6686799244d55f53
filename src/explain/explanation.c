#include "explain/explanation.h"

#include "base/text.h"
#include "report/key_rows.h"
#include "report/report.h"

static json_t *hex_string(struct slice bytes)
{
    struct buffer hex = { 0 };
    text_add_hex(&hex, bytes);
    json_t *string = hex.failed ? NULL : doc_text(buffer_slice(&hex));
    buffer_free(&hex);
    return string;
}

static json_t *entry_row(const struct blob_view *s, size_t index, const rdblens_entry *e,
                         bool hides_value)
{
    bool is_ziplist = s->container == CONTAINER_ZIPLIST;
    json_t *row = json_object();
    doc_set(&row, "index", doc_count(index));
    doc_set(&row, "offset", doc_count(e->offset));
    if (is_ziplist)
        doc_set(&row, "prevlen", doc_count(e->prevlen));
    doc_set(&row, is_ziplist ? "prevlen_bytes" : "backlen_bytes", doc_count(e->link_bytes));
    doc_set(&row, "encoding", json_string(rdblens_entry_encoding_name(e->encoding)));
    doc_set(&row, "encoding_bytes", doc_count(e->encoding_bytes));
    doc_set(&row, "payload_bytes", doc_count(e->payload_bytes));
    doc_set(&row, "overhead_bytes", doc_count(e->size - e->payload_bytes));
    doc_set(&row, "size", doc_count(e->size));
    if (hides_value)
        return row;
    uint8_t room[NUMBER_MAX_LEN];
    struct slice value = entry_text(e, room);
    doc_set(&row, "value", doc_text(value));
    if (!text_is_utf8(value))
        doc_set(&row, "value_hex", hex_string(value));
    return row;
}

static json_t *run_rows(const struct blob_view *s)
{
    json_t *rows = json_array();
    rdblens_run_finder finder = blob_view_runs(s);
    for (rdblens_run run; rows && blob_view_next_run(&finder, &run);)
        doc_append(&rows,
                   json_pack("{sosososososb}", "first_index", doc_count(run.first_index), "offset",
                             doc_count(run.offset), "entries", doc_count(run.entries), "rewritten",
                             doc_count(run.rewritten), "growth_bytes", doc_count(run.growth_bytes),
                             "delete_trigger", run.delete_trigger));
    return rows;
}

static void set_blob(json_t **object, const struct blob_view *s, bool hides_values)
{
    json_t *header = json_object();
    struct header_field field;
    for (size_t i = 0; blob_view_field(s, i, &field); i++)
        doc_set(&header, field.json_name, doc_count(field.value));
    json_t *entries = json_array();
    for (rdblens_entry e = { 0 }; entries && blob_view_next(s, &e);)
        doc_append(&entries, entry_row(s, json_array_size(entries), &e, hides_values));
    doc_set(object, "header", header);
    doc_set(object, "entries", entries);
    doc_set(object, "runs", run_rows(s));
    doc_set(object, "hex", hides_values ? json_null() : hex_string(s->bytes));
}

static json_t *edit_object(const struct explanation *x)
{
    const struct edit *edit = x->edit;
    json_t *before = json_object();
    set_blob(&before, x->blob_view, x->hides_values);
    json_t *object = json_object();
    doc_set(&object, "operation", json_string(edit->inserts ? "insert" : "delete"));
    doc_set(&object, "index", doc_count(edit->position));
    doc_set(&object, "count", doc_count(edit->count));
    doc_set(&object, "first_index", doc_count(edit->effect.first_index));
    doc_set(&object, "rewritten", doc_count(edit->effect.rewritten));
    doc_set(&object, "growth_bytes", doc_count(edit->effect.growth_bytes));
    doc_set(&object, "narrowed", json_boolean(edit->effect.narrowed));
    doc_set(&object, "before", before);
    return object;
}

static void set_key(json_t **document, const struct explanation *x)
{
    const struct found_key *found_key = &x->lookup->first;
    struct key key = found_key_get(found_key);
    json_t *parts = json_object();
    for (size_t i = 0; i < PART_COUNT; i++)
        doc_set(&parts, cost_part_names[i], doc_count(found_key->parts.bytes[i]));
    doc_set(document, "model", report_model(x->view));
    doc_set(document, "key", report_key(&key, &x->view->pricing.models[0]));
    doc_set(document, "parts", parts);
    doc_set(document, "payload_estimated", json_boolean(found_key->parts.is_payload_estimated));
    doc_set(document, "nodes", doc_count(found_key->nodes));
    doc_set(document, "node", found_key->nodes ? doc_count(x->lookup->node) : json_null());
    doc_set(document, "warnings", report_warnings(x->view));
}

json_t *explanation_build(const struct explanation *x)
{
    const struct blob_view *s = x->blob_view;
    bool is_damaged = s && s->damage.code;
    json_t *document = json_object();
    doc_set(&document, "schema", doc_count(REPORT_SCHEMA));
    doc_set(&document, "kind", json_string("explain"));
    doc_set(&document, "complete", json_boolean(!is_damaged && (!x->view || x->view->complete)));
    if (x->lookup)
        set_key(&document, x);
    doc_set(&document, "container", s ? json_string(container_name(s->container)) : json_null());
    if (!s)
        return document;
    set_blob(&document, x->edit ? &x->edit->after : s, x->hides_values);
    doc_set(&document, "edit", x->edit ? edit_object(x) : json_null());
    if (is_damaged)
        doc_set(&document, "damage",
                json_pack("{soss}", "offset", doc_count(s->damage.offset), "text", s->damage.what));
    return document;
}
