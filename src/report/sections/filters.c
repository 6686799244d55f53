/* The flags that selected the keys. */
#include "report/context.h"

json_t *report_filters(const struct scan_options *options)
{
    json_t *filters = json_array();
    for (enum filter_kind kind = 0; kind < FILTER_KIND_COUNT; kind++) {
        for (size_t i = 0; i < filter_count(&options->filter); i++) {
            const struct condition *c = filter_at(&options->filter, i);
            if (c->kind == kind)
                doc_append(&filters, json_pack("{ssso}", "flag", filter_kind_names[kind], "value",
                                               doc_text(slice_of(c->text))));
        }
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
