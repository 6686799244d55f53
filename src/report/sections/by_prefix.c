/* The sums of each group of keys, largest first. */
#include "report/sections/by_prefix.h"

#include <stdlib.h>

#include "groups/prefix_batch.h"
#include "report/show.h"
#include "report/sum_table.h"
#include "report/summary.h"
#include "report/warnings.h"

static const struct table_kind table = { { "prefix" }, SUM_COUNT, .has_rest = true };

struct prefixes {
    struct prefix_batch batch;
    struct prefix_tree tree;
};

static bool gather_start(void *state, const struct scan_options *options)
{
    (void)options;
    struct prefixes *p = state;
    prefix_batch_init(&p->batch);
    p->tree = prefix_tree_new(PREFIX_NODE_LIMIT);
    return true;
}

static bool gather_key(void *state, const struct scan_view *view, const struct key *key)
{
    struct sums *row =
        prefix_batch_row(&((struct prefixes *)state)->batch, &view->pattern_rules, key->name);
    if (LIKELY(row))
        sums_add_key(row, key);
    return row != NULL;
}

static bool gather_batch(void *whole, void *state, const struct scan_view *view)
{
    struct prefix_batch *batch = &((struct prefixes *)state)->batch;
    bool ok = true;
    for (size_t i = 0; ok && i < batch->rows.count; i++)
        ok = prefix_tree_add(&((struct prefixes *)whole)->tree, &view->pattern_rules,
                             map_name(&batch->rows, i), map_row(&batch->rows, i));
    prefix_batch_clear(batch);
    return ok;
}

static void gather_end(void *state)
{
    struct prefixes *p = state;
    prefix_batch_free(&p->batch);
    prefix_tree_free(&p->tree);
}

const struct prefix_tree *summary_prefixes(const struct summary *summary)
{
    return &((const struct prefixes *)summary->gathered.states[SECTION_by_prefix])->tree;
}

static json_t *prefix_rows(const struct prefix_tree *tree, struct prefix_line *lines, size_t limit)
{
    json_t *rows = json_array();
    struct buffer path = { 0 };
    struct sums rest = { { 0 } };
    for (size_t i = 0; i < tree->nodes.count; i++) {
        const struct sums *own = &prefix_tree_node(tree, lines[i].index)->own;
        if (i >= limit || lines[i].keys == 0) {
            sums_add(&rest, own);
            continue;
        }
        path.len = 0;
        prefix_tree_add_path(&path, tree, lines[i].index);
        json_t *row =
            path.failed ? NULL : json_pack("{so}", "prefix", doc_text(buffer_slice(&path)));
        report_set_sums(&row, own);
        doc_append(&rows, row);
    }
    buffer_free(&path);
    if (rest.of[SUM_KEYS] > 0) {
        json_t *row = table_rest_row(&table);
        report_set_sums(&row, &rest);
        doc_append(&rows, row);
    }
    return rows;
}

static void build(struct building *b)
{
    const struct prefix_tree *tree = summary_prefixes(b->summary);
    struct prefix_line *lines = prefix_tree_lines(tree, false);
    size_t limit = b->summary->lists_every_prefix
                       ? SIZE_MAX
                       : max_u64(b->view->options->top, REPORT_PREFIX_ROWS);
    doc_set(&b->report, "by_prefix", lines ? prefix_rows(tree, lines, limit) : NULL);
    doc_set(&b->report, "prefix_error_bytes", doc_count(tree->most_missed));
    free(lines);
    if (tree->most_missed > 0)
        report_add_warning(
            &b->warnings, "prefixes-folded",
            doc_format("There were too many prefixes to keep, so light ones were folded "
                       "into " PATTERN_REST " under their parent. A row may be up to %s too low.",
                       units_size(tree->most_missed).text));
}

static bool validate(const struct json_at *report, const struct section *section)
{
    static const struct field_rule bounds[] = {
        { "prefix_error_bytes", IS_COUNT },
        { "unlisted_prefix_bytes", IS_COUNT | IS_ABSENT },
        { 0 },
    };
    static const struct field_rule row[] = { { "error_bytes", IS_COUNT | IS_ABSENT }, { 0 } };
    return validate_fields(report, bounds) && table_validate(report, section) &&
           validate_rows(report, section->name, row);
}

uint64_t table_prefix_error(const json_t *report, const json_t *row)
{
    return (uint64_t)(json_object_get(row, "error_bytes")
                          ? doc_integer(row, "error_bytes")
                          : doc_integer(report, "prefix_error_bytes"));
}

uint64_t table_unlisted_bytes(const json_t *report)
{
    if (json_object_get(report, "unlisted_prefix_bytes"))
        return (uint64_t)doc_integer(report, "unlisted_prefix_bytes");
    const json_t *rows = json_object_get(report, "by_prefix");
    uint64_t least = UINT64_MAX;
    bool is_cut = false;
    for (size_t i = 0; i < json_array_size(rows); i++) {
        least = min_u64(least, (uint64_t)doc_integer(json_array_get(rows, i), "bytes"));
        is_cut |= table_is_rest(json_array_get(rows, i));
    }
    return (is_cut ? least : 0) + (uint64_t)doc_integer(report, "prefix_error_bytes");
}

struct merged_row {
    struct sums sums;
    /* Over the inputs that list it: */
    uint64_t error_bytes;    /* how much too low it may be in them */
    uint64_t unlisted_bytes; /* their part of the merge's unlisted_bytes */
};

struct merged_prefixes {
    struct merged_table table; /* of struct merged_row */
    uint64_t unlisted_bytes;   /* that a prefix can hold if no input lists it */
};

static uint64_t add_bounds(uint64_t a, uint64_t b)
{
    return min_u64(a + b, SAVED_COUNT_LIMIT);
}

static bool merge_add(struct merging *m, void *state)
{
    struct merged_prefixes *p = state;
    if (p->table.rows.row_size == 0)
        p->table.rows = map_new(sizeof(struct merged_row));
    uint64_t unlisted = table_unlisted_bytes(m->input);
    p->unlisted_bytes += unlisted;
    if (p->unlisted_bytes > SAVED_COUNT_LIMIT)
        return error_set(m->error, RDBLENS_ERR_LIMIT, RDBLENS_NO_OFFSET,
                         "the reports' prefix errors add up to more than 2^53");
    if (!table_merge_add(m, &p->table))
        return false;
    const json_t *rows = json_object_get(m->input, "by_prefix");
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        if (table_is_rest(row))
            continue;
        size_t index = table_index(&p->table.rows, &table, row);
        if (index == MAP_NONE)
            return error_no_memory(m->error);
        struct merged_row *merged = map_row(&p->table.rows, index);
        merged->error_bytes = add_bounds(merged->error_bytes, table_prefix_error(m->input, row));
        merged->unlisted_bytes += unlisted;
    }
    return true;
}

static void merge_finish(struct merging *m, void *state)
{
    const struct merged_prefixes *p = state;
    uint64_t top =
        m->top != SIZE_MAX ? m->top : doc_unsigned(json_object_get(m->context, "options"), "top");
    struct table_line *lines = table_merged_lines(&p->table.rows, &table);
    json_t *rows = lines ? json_array() : NULL;
    struct sums rest = p->table.rest;
    uint64_t worst_error = 0;
    uint64_t unlisted = p->unlisted_bytes;
    for (size_t i = 0; lines && i < p->table.rows.count; i++) {
        const struct merged_row *merged = map_row(lines[i].map, lines[i].index);
        uint64_t error =
            add_bounds(merged->error_bytes, p->unlisted_bytes - merged->unlisted_bytes);
        if (i >= max_u64(top, REPORT_PREFIX_ROWS)) {
            sums_add(&rest, &merged->sums);
            unlisted = max_u64(unlisted, add_bounds(lines[i].weight, error));
            continue;
        }
        json_t *row = table_merged_row(&lines[i], &table);
        doc_set(&row, "error_bytes", doc_count(error));
        doc_append(&rows, row);
        worst_error = max_u64(worst_error, error);
    }
    free(lines);
    table_append_rest(&rows, &table, &rest);
    doc_set(&m->report, "by_prefix", rows);
    doc_set(&m->report, "prefix_error_bytes", doc_count(worst_error));
    doc_set(&m->report, "unlisted_prefix_bytes", doc_count(unlisted));
    if (worst_error > 0)
        report_add_warning(&m->warnings, "prefixes-cut",
                           doc_format("Some shards do not list all their prefixes, so a prefix's "
                                      "row may be up to %s too low. A higher --top for the "
                                      "shards' reports lists more.",
                                      units_size(worst_error).text));
}

static void show(const struct showing *o)
{
    page_heading(o->page, "By prefix");
    show_sum_table(o, show_part(o, "by_prefix"), "prefix",
                   o->page->markdown ? FEW_ROWS : FEW_PREFIXES);
}

const struct section by_prefix_section = {
    .name = "by_prefix",
    .table = &table,
    .gather = { sizeof(struct prefixes), gather_start, gather_key, gather_batch, gather_end },
    .build = build,
    .validate = validate,
    .merge = { sizeof(struct merged_prefixes), merge_add, merge_finish, table_merge_free },
    .show = show,
};
