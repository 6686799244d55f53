/* The keys that rank highest by --top-by. */
#include "base/words.h"
#include "report/key_rows.h"
#include "report/show.h"
#include "report/summary.h"
#include "report/warnings/warnings.h"

#define DIFFERENT_RANKINGS "different-rankings"

static void build(struct building *b)
{
    struct top *top = &b->summary->tops[TOP_KEYS];
    enum top_by by = b->view->options->top_by;
    doc_set(&b->report, "top_keys", report_key_rows(top, &b->view->pricing.models[0]));
    if ((by == TOP_BY_LFU || by == TOP_BY_IDLE) && top->limit > 0 && top_count(top) == 0)
        report_add_warning(
            &b->warnings, "nothing-to-rank",
            doc_format("No key can be ranked by %s: a server saves that only under an %s policy.",
                       top_by_names[by], by == TOP_BY_LFU ? "LFU" : "LRU"));
}

static bool validate(const struct json_at *report, const struct section *section)
{
    return validate_key_rows(report, section->name);
}

struct merged_keys {
    json_t *rows;
    bool has_mixed_rankings;
};

static int top_by_of(const json_t *report)
{
    return words_find(WORDS_OF(top_by_names),
                      doc_string(json_object_get(report, "options"), "top_by"));
}

static bool merge_add(struct merging *m, void *state)
{
    static const char *const ranks[TOP_BY_COUNT] = { "bytes", "length", "overhead_bytes",
                                                     "lfu_counter", "idle_seconds" };
    struct merged_keys *merged = state;
    int by = top_by_of(m->context);
    if (top_by_of(m->input) != by) {
        struct buffer text = { 0 };
        buffer_printf(&text, "%s ranks its keys by %s and %s by %s, so top_keys is left empty.",
                      m->first_name, top_by_names[by], m->name, top_by_names[top_by_of(m->input)]);
        report_add_warning_text(&m->warnings, DIFFERENT_RANKINGS, &text);
        merged->has_mixed_rankings = true;
    }
    const json_t *warnings = json_object_get(m->input, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++)
        if (strcmp(doc_string(json_array_get(warnings, i), "id"), DIFFERENT_RANKINGS) == 0)
            merged->has_mixed_rankings = true;
    if (!merged->rows)
        merged->rows = json_array();
    return merge_key_rows(m, merged->rows, json_object_get(m->input, "top_keys"), ranks[by],
                          ranks[by]);
}

static void merge_finish(struct merging *m, void *state)
{
    const struct merged_keys *merged = state;
    doc_set(&m->report, "top_keys",
            merged->has_mixed_rankings ? json_array() : json_incref(merged->rows));
}

struct top_columns {
    const char *by, *heading;
    const char *column, *field; /* a further column, for a figure that the table lacks */
    struct label (*label)(uint64_t);
};

static const struct top_columns *ranking_of(const struct showing *o)
{
    static const struct top_columns rankings[] = {
        { "bytes", "Largest keys", NULL, NULL, NULL },
        { "length", "Longest keys", NULL, NULL, NULL },
        { "overhead", "Keys with the most packed headers", "packed headers", "overhead_bytes",
          units_size },
        { "lfu", "Most used keys", "LFU counter", "lfu_counter", units_count },
        { "idle", "Keys idle for longest", "idle seconds", "idle_seconds", units_count },
    };
    for (size_t i = 0; i < COUNT_OF(rankings); i++)
        if (strcmp(rankings[i].by, doc_string(show_part(o, "options"), "top_by")) == 0)
            return &rankings[i];
    return rankings;
}

static void show(const struct showing *o)
{
    const json_t *keys = show_part(o, "top_keys");
    const struct top_columns *ranking = ranking_of(o);
    const struct page_column columns[] = { { "encoding", PAGE_LEFT },
                                           { "length", PAGE_RIGHT },
                                           { o->leads_with_live ? "after restart" : "memory",
                                             PAGE_RIGHT },
                                           { ranking->column, PAGE_RIGHT } };
    if (json_array_size(keys) == 0)
        return;
    page_heading(o->page, "%s%s", ranking->heading, o->leads_with_live ? ", after a restart" : "");
    show_key_table(o, columns, COUNT_OF(columns) - !ranking->column);
    for (size_t i = 0; i < show_rows(o, keys, FEW_ROWS); i++) {
        const json_t *row = json_array_get(keys, i);
        show_key_row(o, row);
        show_row_name(o->page, row, "encoding");
        page_cell(o->page, "%s", show_count(row, "length").text);
        page_cell(o->page, "%s", show_size(row, "bytes").text);
        if (ranking->column)
            page_cell(o->page, "%s", ranking->label(doc_unsigned(row, ranking->field)).text);
    }
    page_table_end(o->page);
}

const struct section top_keys_section = {
    .name = "top_keys",
    .top_list = "",
    .build = build,
    .validate = validate,
    .merge = { sizeof(struct merged_keys), merge_add, merge_finish, merge_free_json },
    .show = show,
};
