/* The report's two views of the prefix tree: a table of whole prefixes, and the tree itself. */
#include <stdlib.h>

#include "report/report.h"

struct line {
    size_t index;
    uint64_t keys, bytes;
};

/* Largest first. Of equals the earlier place, so a parent comes before its children. */
static int compare_lines(const void *a, const void *b)
{
    const struct line *left = a;
    const struct line *right = b;
    if (left->bytes != right->bytes)
        return left->bytes > right->bytes ? -1 : 1;
    return (left->index > right->index) - (left->index < right->index);
}

static void read_own_lines(const struct prefix_tree *tree, struct line *lines)
{
    for (size_t index = 0; index < tree->nodes.count; index++) {
        const struct sums *own = &prefix_tree_node(tree, index)->own;
        lines[index] = (struct line){ index, own->of[SUM_KEYS], own->of[SUM_BYTES] };
    }
}

static json_t *prefix_rows(const struct prefix_tree *tree, struct line *lines, size_t limit)
{
    read_own_lines(tree, lines);
    qsort(lines, tree->nodes.count, sizeof *lines, compare_lines);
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
        json_t *row = json_pack("{sssb}", "prefix", REPORT_REST_NAME, "rest", 1);
        report_set_sums(&row, &rest);
        doc_append(&rows, row);
    }
    return rows;
}

static json_t *tree_node(struct slice name, uint64_t keys, uint64_t bytes)
{
    json_t *node = json_pack("{so}", "name", doc_text(name));
    doc_set(&node, "keys", doc_count(keys));
    doc_set(&node, "bytes", doc_count(bytes));
    return node;
}

/* Gives the node at lines[at] its children, which lie after it and are built already. */
static json_t *adopt_children(const struct prefix_tree *tree, const struct line *lines,
                              json_t **nodes, size_t at, size_t count)
{
    struct line rest = lines[at];
    json_t *node = tree_node(map_name(&tree->nodes, rest.index), rest.keys, rest.bytes);
    json_t *children = json_array();
    for (size_t i = at + 1; i < count; i++) {
        if (prefix_tree_parent(tree, lines[i].index) != rest.index)
            continue;
        rest.keys -= lines[i].keys;
        rest.bytes -= lines[i].bytes;
        doc_append(&children, nodes[i]);
    }
    if (rest.keys > 0 && rest.keys < lines[at].keys) {
        json_t *other = tree_node(slice_of(REPORT_REST_NAME), rest.keys, rest.bytes);
        doc_set(&other, "rest", json_true());
        doc_set(&other, "children", json_array());
        doc_append(&children, other);
    }
    doc_set(&node, "children", children);
    return node;
}

static json_t *prefix_tree_section(const struct prefix_tree *tree, struct line *lines)
{
    if (tree->nodes.count == 0) {
        json_t *root = tree_node(slice_of(""), 0, 0);
        doc_set(&root, "children", json_array());
        return root;
    }
    read_own_lines(tree, lines);
    for (size_t index = tree->nodes.count - 1; index > 0; index--) {
        lines[prefix_tree_parent(tree, index)].keys += lines[index].keys;
        lines[prefix_tree_parent(tree, index)].bytes += lines[index].bytes;
    }
    qsort(lines, tree->nodes.count, sizeof *lines, compare_lines);
    json_t *nodes[REPORT_TREE_NODES] = { NULL };
    size_t count = min_u64(tree->nodes.count, REPORT_TREE_NODES);
    for (size_t at = count; at-- > 0;)
        nodes[at] = adopt_children(tree, lines, nodes, at, count);
    return nodes[0];
}

void report_set_prefixes(json_t **report, const struct prefix_tree *tree, size_t top)
{
    struct line *lines = calloc(tree->nodes.count + 1, sizeof *lines);
    doc_set(report, "by_prefix",
            lines ? prefix_rows(tree, lines, max_u64(top, REPORT_PREFIX_ROWS)) : NULL);
    doc_set(report, "prefix_error_bytes", doc_count(tree->most_missed));
    doc_set(report, "prefix_tree", lines ? prefix_tree_section(tree, lines) : NULL);
    free(lines);
}
