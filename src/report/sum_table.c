#include "report/sum_table.h"

#include <stdlib.h>

void report_set_sums(json_t **row, const struct sums *sums)
{
    for (size_t i = 0; i < SUM_COUNT; i++)
        doc_set(row, sum_names[i], doc_count(sums->of[i]));
}

static int compare_groups(const void *a, const void *b)
{
    const struct numbered_sums *left = a;
    const struct numbered_sums *right = b;
    if (left->sums.of[SUM_BYTES] != right->sums.of[SUM_BYTES])
        return left->sums.of[SUM_BYTES] > right->sums.of[SUM_BYTES] ? -1 : 1;
    return (left->id > right->id) - (left->id < right->id);
}

json_t *table_build(struct numbered_sums *groups, size_t count, json_t *(*name)(uint64_t id))
{
    json_t *rows = json_array();
    qsort(groups, count, sizeof *groups, compare_groups);
    for (size_t i = 0; i < count; i++) {
        if (groups[i].sums.of[SUM_KEYS] == 0)
            continue;
        json_t *row = name(groups[i].id);
        report_set_sums(&row, &groups[i].sums);
        doc_append(&rows, row);
    }
    return rows;
}

json_t *table_rest_row(const struct table_kind *table)
{
    return json_pack("{sssb}", table->names[0], REPORT_REST_NAME, "rest", 1);
}

/* A database is its tag. Of two names in a row, the tag is the length of the first. */
size_t table_index(struct map *map, const struct table_kind *table, const json_t *row)
{
    const char *const *names = table->names;
    if (table->is_numbered)
        return map_index(map, (uint64_t)doc_integer(row, names[0]), slice_of(""));
    struct slice first = doc_slice(json_object_get(row, names[0]));
    if (!names[1])
        return map_index(map, 0, first);
    struct slice second = doc_slice(json_object_get(row, names[1]));
    struct buffer both = { 0 };
    buffer_add(&both, first.data, first.len);
    buffer_add(&both, second.data, second.len);
    size_t index = both.failed ? MAP_NONE : map_index(map, first.len, buffer_slice(&both));
    buffer_free(&both);
    return index;
}

json_t *table_named_row(const struct map *map, const struct table_kind *table, size_t index)
{
    const char *const *names = table->names;
    uint64_t tag = map_tag(map, index);
    if (table->is_numbered)
        return json_pack("{so}", names[0], doc_count(tag));
    struct slice name = map_name(map, index);
    if (!names[1])
        return json_pack("{so}", names[0], doc_text(name));
    return json_pack("{soso}", names[0], doc_text((struct slice){ name.data, (size_t)tag }),
                     names[1], doc_text((struct slice){ name.data + tag, name.len - (size_t)tag }));
}

struct sums table_sums(const json_t *row)
{
    struct sums sums;
    for (size_t i = 0; i < SUM_COUNT; i++)
        sums.of[i] = (uint64_t)doc_integer(row, sum_names[i]);
    return sums;
}

static int compare_table_lines(const void *a, const void *b)
{
    const struct table_line *left = a;
    const struct table_line *right = b;
    if (left->weight != right->weight)
        return left->weight > right->weight ? -1 : 1;
    uint64_t left_tag = map_tag(left->map, left->index);
    uint64_t right_tag = map_tag(right->map, right->index);
    if (left_tag != right_tag)
        return left_tag < right_tag ? -1 : 1;
    return slice_compare(map_name(left->map, left->index), map_name(right->map, right->index));
}

void table_sort(struct table_line *lines, size_t count)
{
    qsort(lines, count, sizeof *lines, compare_table_lines);
}

bool validate_sums(const struct json_at *object, size_t count)
{
    struct field_rule fields[SUM_COUNT + 1] = { { 0 } };
    for (size_t i = 0; i < count; i++)
        fields[i] =
            (struct field_rule){ sum_names[i], IS_COUNT | (i == SUM_LIVE_BYTES ? IS_ABSENT : 0U) };
    return validate_fields(object, fields);
}

bool table_take_counts(const json_t *rows, const char *name, int64_t *left)
{
    for (size_t i = 0; *left >= 0 && i < json_array_size(rows); i++)
        *left -= doc_integer(json_array_get(rows, i), name);
    return *left >= 0;
}

bool validate_adds_up(const struct json_at *rows, const char *name, int64_t total)
{
    if (table_take_counts(rows->value, name, &total) && total == 0)
        return true;
    return error_set(rows->error, RDBLENS_ERR_CORRUPT, RDBLENS_NO_OFFSET,
                     "not a valid report: the %s of %s do not add up to the total", name,
                     rows->path);
}

bool table_has_sum(const json_t *report, enum sum sum)
{
    return json_object_get(json_object_get(report, "total"), sum_names[sum]) != NULL;
}

int64_t table_total(const json_t *report, enum sum sum)
{
    const json_t *total = json_object_get(report, "total");
    return doc_integer(total, sum_names[sum]) -
           (sum == SUM_BYTES ? doc_integer(total, "keyspace_bytes") : 0) -
           (sum == SUM_LIVE_BYTES ? doc_integer(total, "live_keyspace_bytes") : 0);
}

static bool check_names(const struct json_at *rows, const struct table_kind *table)
{
    struct map seen = map_new(1);
    size_t count = json_array_size(rows->value);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        struct json_at row = validate_item(rows, i);
        if (table->has_rest && table_is_rest(row.value)) {
            ok = i + 1 == count || validate_refuse(&row, "is the rest, so it should be last");
            continue;
        }
        size_t index = table_index(&seen, table, row.value);
        if (index == MAP_NONE)
            ok = error_no_memory(rows->error);
        else if (index != i)
            ok = validate_refuse(&row, "has the name of an earlier row");
    }
    map_free(&seen);
    return ok;
}

bool table_validate(const struct json_at *report, const struct section *section)
{
    const struct table_kind *table = section->table;
    const struct field_rule holder[] = { { section->name, IS_ARRAY }, { 0 } };
    const struct field_rule names[] = {
        { table->names[0], table->is_numbered ? IS_INTEGER : IS_TEXT },
        { "rest", IS_BOOLEAN | IS_ABSENT },
        { table->names[1], IS_TEXT },
        { 0 },
    };
    struct json_at rows = validate_member(report, section->name);
    if (!validate_fields(report, holder))
        return false;
    for (size_t i = 0; i < json_array_size(rows.value); i++) {
        struct json_at row = validate_item(&rows, i);
        if (!validate_fields(&row, names) || !validate_sums(&row, table->sum_count))
            return false;
    }
    if (!check_names(&rows, table))
        return false;
    for (enum sum sum = 0; sum < table->sum_count; sum++) {
        int64_t total = table_total(report->value, sum);
        if (table->is_partial && !table_take_counts(rows.value, sum_names[sum], &total))
            return validate_refuse(&rows, "adds up to more than the total");
        if (!table->is_partial && table_has_sum(report->value, sum) &&
            !validate_adds_up(&rows, sum_names[sum], total))
            return false;
    }
    return true;
}

struct table_line *table_merged_lines(const struct map *rows, const struct table_kind *table)
{
    struct table_line *lines = calloc(rows->count + 1, sizeof *lines);
    for (size_t i = 0; lines && i < rows->count; i++)
        lines[i] =
            (struct table_line){ rows, i, ((const struct sums *)map_row(rows, i))->of[SUM_BYTES] };
    if (lines && !table->has_fixed_order)
        table_sort(lines, rows->count);
    return lines;
}

json_t *table_merged_row(const struct table_line *line, const struct table_kind *table)
{
    const struct sums *sums = map_row(line->map, line->index);
    json_t *row = table_named_row(line->map, table, line->index);
    for (size_t i = 0; i < table->sum_count; i++)
        doc_set(&row, sum_names[i], doc_count(sums->of[i]));
    return row;
}

void table_append_rest(json_t **rows, const struct table_kind *table, const struct sums *rest)
{
    if (memcmp(rest, &(struct sums){ { 0 } }, sizeof *rest) == 0)
        return;
    json_t *row = table_rest_row(table);
    report_set_sums(&row, rest);
    doc_append(rows, row);
}

bool table_merge_add(struct merging *m, void *state)
{
    struct merged_table *merged = state;
    const struct table_kind *table = m->section->table;
    const json_t *rows = json_object_get(m->input, m->section->name);
    if (merged->rows.row_size == 0)
        merged->rows = map_new(sizeof(struct sums));
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        struct sums sums = table_sums(row);
        if (table->has_rest && table_is_rest(row)) {
            sums_add(&merged->rest, &sums);
            continue;
        }
        size_t index = table_index(&merged->rows, table, row);
        if (index == MAP_NONE)
            return error_no_memory(m->error);
        sums_add(map_row(&merged->rows, index), &sums);
    }
    return true;
}

json_t *table_merged_rows(const struct merged_table *merged, const struct table_kind *table)
{
    struct table_line *lines = table_merged_lines(&merged->rows, table);
    json_t *rows = lines ? json_array() : NULL;
    for (size_t i = 0; lines && i < merged->rows.count; i++)
        doc_append(&rows, table_merged_row(&lines[i], table));
    table_append_rest(&rows, table, &merged->rest);
    free(lines);
    return rows;
}

void table_merge_finish(struct merging *m, void *state)
{
    doc_set(&m->report, m->section->name, table_merged_rows(state, m->section->table));
}

void table_merge_free(void *state)
{
    map_free(&((struct merged_table *)state)->rows);
}
