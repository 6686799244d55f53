#include "report/prefixes/saved_tree.h"

#include <stdlib.h>

#include "report/sum_table.h"

void saved_tree_flatten(struct buffer *entries, json_t *root)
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

static uint64_t tree_error(const json_t *report, size_t nodes, uint64_t least_bytes)
{
    bool is_merged = json_object_get(report, "prefix_tree_error_bytes") != NULL;
    return (nodes >= REPORT_TREE_NODES ? least_bytes : 0) +
           doc_unsigned(report, is_merged ? "prefix_tree_error_bytes" : "prefix_error_bytes");
}

/* A node's own sums are what its named children leave. */
static void add_node(struct map *nodes, const json_t *node, size_t index, size_t parent)
{
    for (size_t sum = 0; sum < TREE_SUM_COUNT; sum++) {
        uint64_t amount = doc_unsigned(node, tree_sum_names[sum]);
        ((struct tree_sums *)map_row(nodes, index))->of[sum] += amount;
        if (index > 0)
            ((struct tree_sums *)map_row(nodes, parent))->of[sum] -= amount;
    }
}

bool saved_tree_add(struct prefix_tree *tree, const json_t *report, uint64_t *error_bytes)
{
    struct buffer list = { 0 };
    saved_tree_flatten(&list, json_object_get(report, "prefix_tree"));
    const struct tree_entry *entries = (const void *)list.data;
    size_t count = list.len / sizeof *entries;
    size_t *indexes = calloc(count + 1, sizeof *indexes);
    uint64_t least_bytes = UINT64_MAX;
    size_t named = 0;
    bool ok = indexes && !list.failed;
    for (size_t i = 0; ok && i < count; i++) {
        const json_t *node = entries[i].node;
        if (i > 0 && table_is_rest(node))
            continue;
        size_t parent = indexes[entries[i].parent];
        if (i > 0)
            indexes[i] = map_index(&tree->nodes, parent, doc_slice(json_object_get(node, "name")));
        ok = indexes[i] != MAP_NONE;
        if (ok)
            add_node(&tree->nodes, node, indexes[i], parent);
        least_bytes = min_u64(least_bytes, doc_unsigned(node, "bytes"));
        named++;
    }
    if (error_bytes)
        *error_bytes =
            min_u64(*error_bytes + tree_error(report, named, least_bytes), SAVED_COUNT_LIMIT);
    free(indexes);
    buffer_free(&list);
    return ok;
}
