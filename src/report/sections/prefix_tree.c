/* The groups of keys as a tree of the parts of their names, for the treemap and the flame graph. */
#include <stdlib.h>

#include "report/sections/by_prefix.h"
#include "report/sum_table.h"

enum { SAVED_TREE_DEPTH = 40 }; /* --depth 32 gives 34 */

static json_t *tree_node(struct slice name, uint64_t keys, uint64_t bytes)
{
    json_t *node = json_pack("{so}", "name", doc_text(name));
    doc_set(&node, "keys", doc_count(keys));
    doc_set(&node, "bytes", doc_count(bytes));
    return node;
}

/* Gives the node at lines[at] its children, which lie after it and are built already. */
static json_t *adopt_children(const struct prefix_tree *tree, const struct prefix_line *lines,
                              json_t **nodes, size_t at, size_t count)
{
    struct prefix_line rest = lines[at];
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

static json_t *tree_as_json(const struct prefix_tree *tree)
{
    if (tree->nodes.count == 0) {
        json_t *root = tree_node(slice_of(""), 0, 0);
        doc_set(&root, "children", json_array());
        return root;
    }
    struct prefix_line *lines = prefix_tree_lines(tree, true);
    json_t *nodes[REPORT_TREE_NODES] = { NULL };
    size_t count = min_u64(tree->nodes.count, REPORT_TREE_NODES);
    for (size_t at = count; lines && at-- > 0;)
        nodes[at] = adopt_children(tree, lines, nodes, at, count);
    free(lines);
    return nodes[0];
}

static void build(struct building *b)
{
    doc_set(&b->report, b->section->name, tree_as_json(summary_prefixes(b->summary)));
}

/* A node of a saved tree. The root is first, and a parent lies before its children. */
struct tree_entry {
    json_t *node;
    size_t parent, depth;
};

/* Adds an entry for each node, whatever its JSON type. A failure sets `entries->failed`. */
static void flatten_tree(struct buffer *entries, json_t *root)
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

static const struct field_rule node_fields[] = {
    { "name", IS_TEXT },      { "keys", IS_COUNT },
    { "bytes", IS_COUNT },    { "rest", IS_BOOLEAN | IS_ABSENT },
    { "children", IS_ARRAY }, { 0 },
};

static bool holds_its_children(const json_t *node, const char *name)
{
    int64_t left = doc_integer(node, name);
    return table_take_counts(json_object_get(node, "children"), name, &left);
}

static bool check_nodes(const struct tree_entry *entries, size_t count, rdblens_error *error)
{
    struct json_at at = { entries[0].node, error, ".prefix_tree" };
    if (!validate_fields(&at, node_fields))
        return false;
    for (size_t i = 1; i < count; i++) {
        struct json_at node = { entries[i].node, error, ".prefix_tree...children[]" };
        if (entries[i].depth > SAVED_TREE_DEPTH)
            return validate_refuse(&at, "is deeper than any that rdblens writes");
        if (!validate_fields(&node, node_fields))
            return false;
        if (table_is_rest(entries[entries[i].parent].node))
            return validate_refuse(&at, "has a rest node with children");
    }
    for (size_t i = 0; i < count; i++)
        if (!holds_its_children(entries[i].node, "keys") ||
            !holds_its_children(entries[i].node, "bytes"))
            return validate_refuse(&at, "has a node that is smaller than its children");
    return true;
}

static bool validate(const struct json_at *top, const struct section *section)
{
    static const struct field_rule bound[] = { { "prefix_tree_error_bytes", IS_COUNT | IS_ABSENT },
                                               { 0 } };
    if (!validate_fields(top, bound))
        return false;
    struct json_at root = validate_member(top, section->name);
    struct buffer entries = { 0 };
    flatten_tree(&entries, root.value);
    bool ok = entries.failed ? error_no_memory(top->error)
                             : check_nodes((const void *)entries.data,
                                           entries.len / sizeof(struct tree_entry), top->error);
    buffer_free(&entries);
    for (enum sum sum = SUM_KEYS; ok && sum <= SUM_BYTES; sum++)
        ok = doc_integer(root.value, sum_names[sum]) == table_total(top->value, sum) ||
             validate_refuse(&root, "does not add up to the total");
    return ok;
}

struct merged_tree {
    struct prefix_tree tree;
    uint64_t error_bytes;
};

/* The most by which a node of the report's tree, or one that it leaves out, is too low. */
static uint64_t tree_error(const json_t *report, size_t nodes, uint64_t least_bytes)
{
    bool is_merged = json_object_get(report, "prefix_tree_error_bytes") != NULL;
    return (nodes >= REPORT_TREE_NODES ? least_bytes : 0) +
           (uint64_t)doc_integer(report,
                                 is_merged ? "prefix_tree_error_bytes" : "prefix_error_bytes");
}

/* A node's own sums are what its named children leave. */
static bool add_nodes(struct merged_tree *m, const json_t *report, const struct tree_entry *entries,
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
    m->error_bytes =
        min_u64(m->error_bytes + tree_error(report, named, least_bytes), SAVED_COUNT_LIMIT);
    return true;
}

static bool add_tree(struct merged_tree *m, json_t *report)
{
    struct buffer entries = { 0 };
    flatten_tree(&entries, json_object_get(report, "prefix_tree"));
    size_t count = entries.len / sizeof(struct tree_entry);
    size_t *indexes = calloc(count + 1, sizeof *indexes);
    bool ok = indexes && !entries.failed &&
              add_nodes(m, report, (const void *)entries.data, count, indexes);
    free(indexes);
    buffer_free(&entries);
    return ok;
}

static bool merge_add(struct merging *m, void *state)
{
    struct merged_tree *merged = state;
    if (merged->tree.node_limit == 0)
        merged->tree = prefix_tree_new(SIZE_MAX);
    return add_tree(merged, m->input) || error_no_memory(m->error);
}

static void merge_finish(struct merging *m, void *state)
{
    const struct merged_tree *merged = state;
    doc_set(&m->report, "prefix_tree", tree_as_json(&merged->tree));
    doc_set(&m->report, "prefix_tree_error_bytes", doc_count(merged->error_bytes));
}

static void merge_free(void *state)
{
    prefix_tree_free(&((struct merged_tree *)state)->tree);
}

const struct section prefix_tree_section = {
    .name = "prefix_tree",
    .build = build,
    .validate = validate,
    .merge = { sizeof(struct merged_tree), merge_add, merge_finish, merge_free },
};
