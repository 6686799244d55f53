/* The merged tables and prefix tree. No sum can overflow: each is a part of the total, which is
 * checked first. */
#include <stdlib.h>

#include "merge/merge_parts.h"

static uint64_t add_bounds(uint64_t a, uint64_t b)
{
    return min_u64(a + b, SAVED_COUNT_LIMIT);
}

static bool add_rows(struct merge *m, const json_t *report, enum table_id table, uint64_t unlisted)
{
    const json_t *rows = json_object_get(report, table_kinds[table].field);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        struct sums sums = table_sums(row);
        if (table == TABLE_PREFIX && table_is_rest(row)) {
            sums_add(&m->prefix_rest, &sums);
            continue;
        }
        size_t index = table_index(&m->tables[table], table, row);
        if (index == MAP_NONE)
            return false;
        struct merged_row *merged = map_row(&m->tables[table], index);
        sums_add(&merged->sums, &sums);
        if (table == TABLE_PREFIX) {
            merged->error_bytes = add_bounds(merged->error_bytes, table_prefix_error(report, row));
            merged->unlisted_bytes += unlisted;
        }
    }
    return true;
}

/* The most by which a node of the report's tree, or one that it leaves out, is too low. */
static uint64_t tree_error(const json_t *report, size_t nodes, uint64_t least_bytes)
{
    bool is_merged = json_object_get(report, "prefix_tree_error_bytes") != NULL;
    return (nodes >= REPORT_TREE_NODES ? least_bytes : 0) +
           (uint64_t)doc_integer(report,
                                 is_merged ? "prefix_tree_error_bytes" : "prefix_error_bytes");
}

/* A node's own sums are what its named children leave. */
static bool add_nodes(struct merge *m, const json_t *report, const struct tree_entry *entries,
                      size_t count, size_t *indexes)
{
    struct map *nodes = &m->tree.nodes;
    uint64_t least_bytes = UINT64_MAX;
    size_t named = 0;
    for (size_t i = 0; i < count; i++) {
        const json_t *node = entries[i].node;
        if (i > 0 && table_is_rest(node))
            continue;
        size_t parent = indexes[entries[i].parent];
        indexes[i] = i == 0 ? map_index(nodes, UINT64_MAX, slice_of(""))
                            : map_index(nodes, parent, doc_slice(json_object_get(node, "name")));
        if (indexes[i] == MAP_NONE)
            return false;
        for (enum sum sum = SUM_KEYS; sum <= SUM_BYTES; sum++) {
            uint64_t amount = (uint64_t)doc_integer(node, sum_names[sum]);
            ((struct prefix_node *)map_row(nodes, indexes[i]))->own.of[sum] += amount;
            if (i > 0)
                ((struct prefix_node *)map_row(nodes, parent))->own.of[sum] -= amount;
        }
        least_bytes = min_u64(least_bytes, (uint64_t)doc_integer(node, "bytes"));
        named++;
    }
    m->tree_error_bytes = add_bounds(m->tree_error_bytes, tree_error(report, named, least_bytes));
    return true;
}

static bool add_tree(struct merge *m, json_t *report)
{
    struct buffer entries = { 0 };
    table_flatten_tree(&entries, json_object_get(report, "prefix_tree"));
    size_t count = entries.len / sizeof(struct tree_entry);
    size_t *indexes = calloc(count + 1, sizeof *indexes);
    bool ok = indexes && !entries.failed &&
              add_nodes(m, report, (const void *)entries.data, count, indexes);
    free(indexes);
    buffer_free(&entries);
    return ok;
}

bool merge_add_tables(struct merge *m, json_t *report, rdblens_error *error)
{
    uint64_t unlisted = table_unlisted_bytes(report);
    m->unlisted_bytes += unlisted;
    if (m->unlisted_bytes > SAVED_COUNT_LIMIT)
        return error_set(error, RDBLENS_ERR_LIMIT, RDBLENS_NO_OFFSET,
                         "the reports' prefix errors add up to more than 2^53");
    for (enum table_id table = 0; table < TABLE_COUNT; table++)
        if (!add_rows(m, report, table, unlisted))
            return error_no_memory(error);
    return add_tree(m, report) || error_no_memory(error);
}

static const struct merged_row *row_at(const struct table_line *line)
{
    return map_row(line->map, line->index);
}

/* Largest first, or as they arrived for the bands of expiry. NULL if memory runs out. */
static struct table_line *ordered_lines(const struct merge *m, enum table_id table)
{
    const struct map *map = &m->tables[table];
    struct table_line *lines = calloc(map->count + 1, sizeof *lines);
    for (size_t i = 0; lines && i < map->count; i++) {
        lines[i] = (struct table_line){ map, i, 0 };
        lines[i].weight = row_at(&lines[i])->sums.of[SUM_BYTES];
    }
    if (lines && table != TABLE_EXPIRY)
        table_sort(lines, map->count);
    return lines;
}

static json_t *summed_row(const struct table_line *line, enum table_id table)
{
    json_t *row = table_named_row(line->map, table, line->index);
    for (size_t i = 0; i < table_kinds[table].sum_count; i++)
        doc_set(&row, sum_names[i], doc_count(row_at(line)->sums.of[i]));
    return row;
}

static void set_prefix_rows(const struct merge *m, json_t **out, const struct table_line *lines)
{
    uint64_t top = m->top != SIZE_MAX
                       ? m->top
                       : (uint64_t)doc_integer(json_object_get(*out, "options"), "top");
    json_t *rows = json_array();
    struct sums rest = m->prefix_rest;
    uint64_t worst_error = 0;
    uint64_t unlisted = m->unlisted_bytes;
    for (size_t i = 0; i < m->tables[TABLE_PREFIX].count; i++) {
        const struct merged_row *merged = row_at(&lines[i]);
        uint64_t error =
            add_bounds(merged->error_bytes, m->unlisted_bytes - merged->unlisted_bytes);
        if (i >= max_u64(top, REPORT_PREFIX_ROWS)) {
            sums_add(&rest, &merged->sums);
            unlisted = max_u64(unlisted, add_bounds(lines[i].weight, error));
            continue;
        }
        json_t *row = summed_row(&lines[i], TABLE_PREFIX);
        doc_set(&row, "error_bytes", doc_count(error));
        doc_append(&rows, row);
        worst_error = max_u64(worst_error, error);
    }
    if (memcmp(&rest, &(struct sums){ { 0 } }, sizeof rest) != 0) {
        json_t *row = table_rest_row();
        report_set_sums(&row, &rest);
        doc_append(&rows, row);
    }
    doc_set(out, "by_prefix", rows);
    doc_set(out, "prefix_error_bytes", doc_count(worst_error));
    doc_set(out, "unlisted_prefix_bytes", doc_count(unlisted));
}

static json_t *all_rows(const struct table_line *lines, size_t count, enum table_id table)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < count; i++)
        doc_append(&rows, summed_row(&lines[i], table));
    return rows;
}

void merge_set_tables(struct merge *m, json_t **out)
{
    /* For its tree: by_prefix has more sums than a tree can give, and is set again below. */
    report_set_prefixes(out, &m->tree, 0);
    doc_set(out, "prefix_tree_error_bytes", doc_count(m->tree_error_bytes));
    for (enum table_id table = 0; table < TABLE_COUNT; table++) {
        struct table_line *lines = ordered_lines(m, table);
        if (lines && table == TABLE_PREFIX)
            set_prefix_rows(m, out, lines);
        else
            doc_set(out, table_kinds[table].field,
                    lines ? all_rows(lines, m->tables[table].count, table) : NULL);
        free(lines);
    }
}
