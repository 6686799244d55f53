/* The sums of each module's keys, which by_type counts together. */
#include "model/modules/modules.h"
#include "report/show.h"
#include "report/sum_table.h"

static const struct table_kind table = { { "module" }, SUM_COUNT, .is_partial = true };

static bool gather_start(void *state, const struct scan_options *options)
{
    (void)options;
    ((struct merged_table *)state)->rows = map_new(sizeof(struct sums));
    return true;
}

/* A dump may name any number of modules, so those that are not known share one row. */
static bool gather_keys(void *batch, const struct scan_view *view, const struct key *keys,
                        size_t count)
{
    (void)view;
    for (const struct key *key = keys; key < keys + count; key++) {
        if (LIKELY(key->type != TYPE_MODULE))
            continue;
        char name[MODULE_NAME_SIZE];
        module_name(key->module_id, name);
        struct sums *row = map_get(&((struct merged_table *)batch)->rows, 0,
                                   slice_of(module_title(name) ? name : REPORT_REST_NAME));
        if (!row)
            return false;
        sums_add_key(row, key);
    }
    return true;
}

static bool gather_batch(void *whole, void *batch, const struct scan_view *view)
{
    (void)view;
    struct map *more = &((struct merged_table *)batch)->rows;
    for (size_t i = 0; i < more->count; i++) {
        struct sums *row = map_get(&((struct merged_table *)whole)->rows, 0, map_name(more, i));
        if (!row)
            return false;
        sums_add(row, map_row(more, i));
    }
    map_clear(more);
    return true;
}

static void build(struct building *b)
{
    doc_set(&b->report, b->section->name, table_merged_rows(b->gathered, &table));
}

static void show(const struct showing *o)
{
    if (json_array_size(show_part(o, "by_module")) == 0)
        return;
    page_heading(o->page, "By module");
    show_sum_table(o, show_part(o, "by_module"), "module", FEW_PREFIXES);
}

const struct section by_module_section = {
    .name = "by_module",
    .is_optional = true,
    .table = &table,
    .gather = { sizeof(struct merged_table), gather_start, gather_keys, gather_batch,
                table_merge_free },
    .build = build,
    .validate = table_validate,
    .merge = TABLE_MERGER,
    .show = show,
};
