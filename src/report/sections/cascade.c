/* The runs of entries that can set off a cascade update. */
#include "report/key_rows.h"
#include "report/show.h"
#include "report/summary.h"

enum { FEW_RUNS = 3 };

static json_t *run_row(const struct ranked *ranked)
{
    const rdblens_run *run = &ranked->run.run;
    struct key key = ranked_key(ranked);
    json_t *row = report_key_name(&key);
    doc_set(&row, "node", doc_count(ranked->run.node));
    doc_set(&row, "first_index", doc_count(run->first_index));
    doc_set(&row, "offset", doc_count(run->offset));
    doc_set(&row, "entries", doc_count(run->entries));
    doc_set(&row, "rewritten", doc_count(run->rewritten));
    doc_set(&row, "growth_bytes", doc_count(run->growth_bytes));
    doc_set(&row, "delete_trigger", json_boolean(run->delete_trigger));
    doc_set(&row, "moved_bytes", doc_count(ranked->run.moved_bytes));
    doc_set(&row, "severity", json_string(run_severity(ranked->run.moved_bytes)));
    return row;
}

static json_t *runs_of(struct summary *summary, uint64_t runs)
{
    top_sort(&summary->tops[TOP_RUNS]);
    json_t *worst = json_array();
    for (size_t i = 0; i < top_count(&summary->tops[TOP_RUNS]); i++)
        doc_append(&worst, run_row(top_at(&summary->tops[TOP_RUNS], i)));
    json_t *section = json_object();
    doc_set(&section, "runs", doc_count(runs));
    doc_set(&section, "keys", doc_count(summary->totals.cascade_keys));
    doc_set(&section, "longest_run", doc_count(summary->longest_run));
    doc_set(&section, "worst", worst);
    return section;
}

static void build(struct building *b)
{
    doc_set(&b->report, b->section->name,
            runs_of(b->summary, totals_sum(&b->summary->totals).of[SUM_CASCADE_RUNS]));
}

static const struct field_rule cascade_fields[] = {
    { "runs", IS_COUNT },
    { "keys", IS_COUNT },
    { "longest_run", IS_COUNT },
    { "worst", IS_ARRAY },
    { 0 },
};

static const struct field_rule run_fields[] = {
    KEY_NAME_FIELDS,
    { "node", IS_COUNT },
    { "first_index", IS_COUNT },
    { "offset", IS_COUNT },
    { "entries", IS_COUNT },
    { "rewritten", IS_COUNT },
    { "growth_bytes", IS_COUNT },
    { "delete_trigger", IS_BOOLEAN },
    { "moved_bytes", IS_INTEGER },
    { "severity", IS_TEXT },
    { 0 },
};

static bool validate(const struct json_at *report, const struct section *section)
{
    struct json_at cascade = validate_member(report, section->name);
    return validate_fields(&cascade, cascade_fields) &&
           validate_rows(&cascade, "worst", run_fields);
}

static bool merge_add(struct merging *m, void *state)
{
    json_t **sum = state;
    if (!*sum)
        *sum = json_pack("{sisisis[]}", "runs", 0, "keys", 0, "longest_run", 0, "worst");
    if (!*sum)
        return error_no_memory(m->error);
    const json_t *more = json_object_get(m->input, "cascade");
    if (doc_integer(more, "longest_run") > doc_integer(*sum, "longest_run"))
        json_integer_set(json_object_get(*sum, "longest_run"), doc_integer(more, "longest_run"));
    return merge_count(*sum, more, "runs", m->error) && merge_count(*sum, more, "keys", m->error) &&
           merge_key_rows(m, json_object_get(*sum, "worst"), json_object_get(more, "worst"),
                          "moved_bytes", "entries");
}

static void show(const struct showing *o)
{
    static const struct page_column columns[] = {
        { "node", PAGE_RIGHT },
        { "entries", PAGE_RIGHT },
        { "would move", PAGE_RIGHT },
        { "severity", PAGE_LEFT },
    };
    const json_t *cascade = show_part(o, "cascade");
    const json_t *worst = json_object_get(cascade, "worst");
    if (doc_unsigned(cascade, "runs") == 0)
        return;
    page_heading(o->page, "Cascade risk: %s run%s in %s key%s", show_count(cascade, "runs").text,
                 show_plural(doc_unsigned(cascade, "runs")), show_count(cascade, "keys").text,
                 show_plural(doc_unsigned(cascade, "keys")));
    show_key_table(o, columns, COUNT_OF(columns));
    for (size_t i = 0; i < show_rows(o, worst, FEW_RUNS); i++) {
        const json_t *row = json_array_get(worst, i);
        show_key_row(o, row);
        page_cell(o->page, "%s", show_count(row, "node").text);
        page_cell(o->page, "%s", show_count(row, "entries").text);
        page_cell(o->page, "%s", show_size(row, "moved_bytes").text);
        page_cell(o->page, "%s", doc_string(row, "severity"));
    }
    page_table_end(o->page);
}

const struct section cascade_section = {
    .name = "cascade",
    .top_list = "worst",
    .build = build,
    .validate = validate,
    .merge = { sizeof(json_t *), merge_add, merge_finish_json, merge_free_json },
    .show = show,
};
