/* The flags that selected the keys. */
#include "report/sections/filters.h"

#include "redact/redaction.h"
#include "report/context.h"

#define REDACTED_START "(redacted "

static bool holds_names(const char *flag)
{
    return strcmp(flag, filter_kind_names[FILTER_MATCH]) == 0 ||
           strcmp(flag, filter_kind_names[FILTER_ROW]) == 0 ||
           strcmp(flag, filter_kind_names[FILTER_REGEX]) == 0 ||
           strcmp(flag, filter_kind_names[FILTER_EXCLUDE]) == 0;
}

static json_t *filter_row(const char *flag, const char *value, const struct scan_options *options)
{
    if (!options->redact || !holds_names(flag))
        return json_pack("{ssso}", "flag", flag, "value", doc_text(slice_of(value)));
    struct buffer text = { 0 };
    buffer_add_text(&text, REDACTED_START);
    redaction_add_mark(&text, options->redaction_secret, slice_of(value));
    buffer_add_text(&text, ")");
    json_t *row = text.failed
                      ? NULL
                      : json_pack("{ssso}", "flag", flag, "value", doc_text(buffer_slice(&text)));
    buffer_free(&text);
    return row;
}

json_t *report_filters(const struct scan_options *options)
{
    json_t *filters = json_array();
    for (enum filter_kind kind = 0; kind < FILTER_KIND_COUNT; kind++) {
        for (size_t i = 0; i < filter_count(&options->filter); i++) {
            const struct condition *c = filter_at(&options->filter, i);
            if (c->kind == kind)
                doc_append(&filters, filter_row(filter_kind_names[kind], c->text, options));
        }
    }
    return filters;
}

json_t *filters_redacted(const json_t *saved, const struct scan_options *options)
{
    json_t *filters = json_array();
    for (size_t i = 0; i < json_array_size(saved); i++) {
        json_t *row = json_array_get(saved, i);
        const char *value = doc_string(row, "value");
        bool is_done = slice_starts_with(slice_of(value), slice_of(REDACTED_START));
        doc_append(&filters, is_done ? json_incref(row)
                                     : filter_row(doc_string(row, "flag"), value, options));
    }
    return filters;
}

static void build(struct building *b)
{
    doc_set(&b->report, b->section->name, report_filters(b->view->options));
}

static bool validate(const struct json_at *report, const struct section *section)
{
    static const struct field_rule list[] = { { "filters", IS_ARRAY }, { 0 } };
    static const struct field_rule fields[] = { { "flag", IS_TEXT }, { "value", IS_TEXT }, { 0 } };
    return validate_fields(report, list) && validate_rows(report, section->name, fields);
}

const struct section filters_section = {
    .name = "filters",
    .build = build,
    .validate = validate,
    .merge = { .finish = merge_finish_context },
};
