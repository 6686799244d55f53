#include "saved/saved.h"

#include "report/sections.h"
#include "json/load.h"

static bool check_kind(const struct json_at *top)
{
    static const struct field_rule fields[] = {
        { "schema", IS_COUNT },
        { "kind", IS_TEXT },
        { 0 },
    };
    if (!json_object_get(top->value, "schema"))
        return error_set(top->error, RDBLENS_ERR_CORRUPT, RDBLENS_NO_OFFSET,
                         "JSON, but not a report of rdblens: it has no \"schema\"");
    double schema = json_number_value(json_object_get(top->value, "schema"));
    if (schema > REPORT_SCHEMA)
        return error_set(top->error, RDBLENS_ERR_UNSUPPORTED, RDBLENS_NO_OFFSET,
                         "a newer rdblens wrote this with schema %g, and this one reads schema %d; "
                         "upgrade it, or make the report again",
                         schema, REPORT_SCHEMA);
    if (!validate_fields(top, fields))
        return false;
    if (!slice_equal(doc_slice(json_object_get(top->value, "kind")), slice_of("report")))
        return error_set(top->error, RDBLENS_ERR_CORRUPT, RDBLENS_NO_OFFSET,
                         "the output of `rdblens %.40s`, where a report is needed",
                         doc_string(top->value, "kind"));
    struct json_at number = validate_member(top, "schema");
    return schema == REPORT_SCHEMA || validate_refuse(&number, "should be 1");
}

bool saved_validate(json_t *report, rdblens_error *error)
{
    static const struct field_rule fields[] = { { "complete", IS_BOOLEAN }, { 0 } };
    const struct json_at top = { report, error, "" };
    if (!check_kind(&top) || !validate_fields(&top, fields))
        return false;
    for (size_t i = 0; i < SECTION_COUNT; i++) {
        const struct section *section = sections[i].section;
        bool is_left_out = section->is_optional && !json_object_get(report, section->name);
        if (!is_left_out && !section->validate(&top, section))
            return false;
    }
    return true;
}

json_t *saved_load(struct input *in, rdblens_error *error)
{
    json_t *report = load_json(in, SAVED_MOST_BYTES, error);
    if (report && saved_validate(report, error))
        return report;
    json_decref(report);
    return NULL;
}

void saved_cut_lists(json_t *report, size_t top)
{
    json_t *made_with = json_object_get(json_object_get(report, "options"), "top");
    if ((uint64_t)json_integer_value(made_with) > top)
        json_integer_set(made_with, (json_int_t)top);
    for (size_t i = 0; i < SECTION_COUNT; i++) {
        const struct section *section = sections[i].section;
        if (!section->top_list)
            continue;
        json_t *part = json_object_get(report, section->name);
        json_t *rows = *section->top_list ? json_object_get(part, section->top_list) : part;
        while (json_array_size(rows) > top)
            json_array_remove(rows, json_array_size(rows) - 1);
    }
}
