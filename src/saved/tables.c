#include "saved/tables.h"

#include <stdlib.h>

#include "report/report.h"

const struct table_kind table_kinds[TABLE_COUNT] = {
    [TABLE_DB] = { "by_db", { "db" }, SUM_COUNT },
    [TABLE_TYPE] = { "by_type", { "type" }, SUM_COUNT },
    [TABLE_ENCODING] = { "by_encoding", { "type", "encoding" }, SUM_COUNT },
    [TABLE_PREFIX] = { "by_prefix", { "prefix" }, SUM_COUNT },
    [TABLE_EXPIRY] = { "expiry", { "ttl" }, SUM_BYTES + 1 },
};

/* A database is its tag. Of two names in a row, the tag is the length of the first. */
size_t table_index(struct map *map, enum table_id table, const json_t *row)
{
    const char *const *names = table_kinds[table].names;
    if (table == TABLE_DB)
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

json_t *table_named_row(const struct map *map, enum table_id table, size_t index)
{
    const char *const *names = table_kinds[table].names;
    uint64_t tag = map_tag(map, index);
    if (table == TABLE_DB)
        return json_pack("{so}", names[0], doc_count(tag));
    struct slice name = map_name(map, index);
    if (!names[1])
        return json_pack("{so}", names[0], doc_text(name));
    return json_pack("{soso}", names[0], doc_text((struct slice){ name.data, tag }), names[1],
                     doc_text((struct slice){ name.data + tag, name.len - tag }));
}

json_t *table_rest_row(void)
{
    return json_pack("{sssb}", "prefix", REPORT_REST_NAME, "rest", 1);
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

void table_flatten_tree(struct buffer *entries, json_t *root)
{
    struct tree_entry entry = { root, 0, 0 };
    buffer_add(entries, &entry, sizeof entry);
    for (size_t at = 0; !entries->failed && at < entries->len / sizeof entry; at++) {
        memcpy(&entry, entries->data + at * sizeof entry, sizeof entry);
        const json_t *children = json_object_get(entry.node, "children");
        for (size_t i = 0; i < json_array_size(children); i++) {
            struct tree_entry child = { json_array_get(children, i), at, entry.depth + 1 };
            buffer_add(entries, &child, sizeof child);
        }
    }
}
