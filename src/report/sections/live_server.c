/* What the server said that it used, beside what the data explains. */
#include "report/section.h"
#include "report/show.h"

static json_t *compare_with_server(const struct scan_view *view, uint64_t bytes)
{
    static const char *const unseen[] = {
        "the server's own start-up memory, about 1 MB",  "client and output buffers",
        "the replication backlog and the AOF buffer",    "scripts and functions",
        "tables and strings that grew and never shrank", "a module's own structures",
    };
    int64_t used = 0;
    if (!metadata_number(&view->metadata, "used-mem", &used) || used < 0)
        return json_null();
    bool is_comparable =
        view->complete && filter_count(&view->options->filter) == 0 && !view->options->model.as;
    json_t *causes = json_array();
    for (size_t i = 0; i < COUNT_OF(unseen); i++)
        doc_append(&causes, json_string(unseen[i]));
    json_t *section = json_object();
    doc_set(&section, "used_memory", json_integer(used));
    doc_set(&section, "bytes", doc_count(bytes));
    doc_set(&section, "gap_bytes", is_comparable ? doc_count((uint64_t)used - bytes) : json_null());
    doc_set(&section, "not_in_a_dump", causes);
    return section;
}

static void build(struct building *b)
{
    doc_set(
        &b->report, b->section->name,
        compare_with_server(b->view, doc_unsigned(json_object_get(b->report, "total"), "bytes")));
}

static const struct field_rule live_server_fields[] = {
    { "used_memory", IS_INTEGER },
    { "bytes", IS_COUNT },
    { "gap_bytes", IS_INTEGER | IS_NULL },
    { "not_in_a_dump", IS_ARRAY },
    { 0 },
};

static bool validate(const struct json_at *report, const struct section *section)
{
    struct json_at live = validate_member(report, section->name);
    return json_is_null(live.value) || (validate_fields(&live, live_server_fields) &&
                                        validate_each(&live, "not_in_a_dump", IS_TEXT));
}

static void show(const struct showing *o)
{
    const json_t *live = show_part(o, "live_server");
    if (json_is_integer(json_object_get(live, "gap_bytes")))
        page_item(o->page, "The server counted %s when it saved, its own buffers included.",
                  show_size(live, "used_memory").text);
}

const struct section live_server_section = {
    .name = "live_server",
    .build = build,
    .validate = validate,
    .merge = { .finish = merge_finish_null },
    .show = show,
};
