/* The groups of keys as a tree of the parts of their names, for the treemap and the flame graph. */
#include <stdlib.h>

#include "report/prefixes/by_prefix.h"
#include "report/prefixes/rows.h"
#include "report/prefixes/saved_tree.h"

enum { SAVED_TREE_DEPTH = 40 }; /* --depth 32 gives 34 */

static json_t *tree_node(struct slice name, const struct tree_sums *sums)
{
    json_t *node = json_pack("{so}", "name", doc_text(name));
    for (size_t sum = 0; sum < TREE_SUM_COUNT; sum++)
        doc_set(&node, tree_sum_names[sum], doc_count(sums->of[sum]));
    return node;
}

/* Gives the node at lines[at] its children, which lie after it and are built already. */
static json_t *adopt_children(const struct prefix_tree *tree, const struct prefix_line *lines,
                              json_t **nodes, size_t at, size_t count)
{
    struct tree_sums rest = lines[at].sums;
    json_t *node = tree_node(map_name(&tree->nodes, lines[at].index), &rest);
    json_t *children = json_array();
    for (size_t i = at + 1; i < count; i++) {
        if (prefix_tree_parent(tree, lines[i].index) != lines[at].index)
            continue;
        for (size_t sum = 0; sum < TREE_SUM_COUNT; sum++)
            rest.of[sum] -= lines[i].sums.of[sum];
        doc_append(&children, nodes[i]);
    }
    if (rest.of[TREE_KEYS] > 0 && rest.of[TREE_KEYS] < lines[at].sums.of[TREE_KEYS]) {
        json_t *other = tree_node(slice_of(REPORT_REST_NAME), &rest);
        doc_set(&other, "rest", json_true());
        doc_set(&other, "children", json_array());
        doc_append(&children, other);
    }
    doc_set(&node, "children", children);
    return node;
}

static json_t *tree_as_json(const struct prefix_tree *tree)
{
    struct prefix_line *lines = prefix_tree_lines(tree);
    json_t *nodes[REPORT_TREE_NODES] = { NULL };
    size_t count = (size_t)min_u64(tree->nodes.count, REPORT_TREE_NODES);
    for (size_t at = count; lines && at-- > 0;)
        nodes[at] = adopt_children(tree, lines, nodes, at, count);
    free(lines);
    return nodes[0];
}

static void build(struct building *b)
{
    const struct groups *groups = summary_groups(b->summary);
    struct prefix_tree tree;
    bool ok = prefix_tree_init(&tree) && groups;
    for (size_t i = 0; ok && i < groups->count; i++) {
        const uint64_t *of = groups->rows[i].sums.of;
        struct tree_sums sums = { { of[SUM_KEYS], of[SUM_BYTES], of[SUM_LIVE_BYTES] } };
        ok = prefix_tree_add(&tree, &b->view->pattern_rules, groups->rows[i].prefix, &sums);
    }
    doc_set(&b->report, b->section->name, ok ? tree_as_json(&tree) : NULL);
    prefix_tree_free(&tree);
}

static const struct field_rule node_fields[] = {
    { "name", IS_TEXT },
    { "keys", IS_COUNT },
    { "bytes", IS_COUNT },
    { "rest", IS_BOOLEAN | IS_ABSENT },
    { "children", IS_ARRAY },
    { "live_bytes", IS_COUNT | IS_ABSENT },
    { 0 },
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
        for (size_t sum = 0; sum < TREE_SUM_COUNT; sum++)
            if (!holds_its_children(entries[i].node, tree_sum_names[sum]))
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
    saved_tree_flatten(&entries, root.value);
    bool ok = entries.failed ? error_no_memory(top->error)
                             : check_nodes((const void *)entries.data,
                                           entries.len / sizeof(struct tree_entry), top->error);
    buffer_free(&entries);
    static const enum sum sums[TREE_SUM_COUNT] = { SUM_KEYS, SUM_BYTES, SUM_LIVE_BYTES };
    for (size_t i = 0; ok && i < TREE_SUM_COUNT; i++) {
        int64_t total = table_has_sum(top->value, sums[i]) ? table_total(top->value, sums[i]) : 0;
        ok = doc_integer(root.value, tree_sum_names[i]) == total ||
             validate_refuse(&root, "does not add up to the total");
    }
    return ok;
}

struct merged_tree {
    struct prefix_tree tree;
    uint64_t error_bytes;
};

static bool merge_add(struct merging *m, void *state)
{
    struct merged_tree *merged = state;
    return ((merged->tree.nodes.count > 0 || prefix_tree_init(&merged->tree)) &&
            saved_tree_add(&merged->tree, m->input, &merged->error_bytes)) ||
           error_no_memory(m->error);
}

/* The merged row that has taken in a shard's row, as profile:* has profile:ada; or else `path`. */
static struct slice merged_prefix(const json_t *rows, const struct pattern_rules *rules,
                                  struct slice path)
{
    struct slice best = path;
    for (size_t i = 0; i < min_u64(json_array_size(rows), REPORT_TREE_NODES); i++) {
        const json_t *row = json_array_get(rows, i);
        struct slice prefix = prefix_of_row(row);
        if (slice_equal(prefix, path))
            return path;
        if (pattern_fits_fields(rules, prefix, path) && !pattern_is_catch_all(prefix) &&
            (prefix_row_text_stars(row) || pattern_count_stars(path) > 0) &&
            (best.data == path.data || prefix.len > best.len))
            best = prefix;
    }
    return best;
}

static void merge_finish(struct merging *m, void *state)
{
    const struct merged_tree *merged = state;
    const json_t *rows = json_object_get(m->report, "by_prefix");
    struct pattern_rules rules;
    prefix_rules_of(&rules, m->context);
    struct prefix_tree tree;
    struct buffer path = { 0 };
    bool ok = prefix_tree_init(&tree);
    for (size_t i = 0; ok && i < merged->tree.nodes.count; i++) {
        const struct tree_sums *own = map_row(&merged->tree.nodes, i);
        if (memcmp(own, &(struct tree_sums){ { 0 } }, sizeof *own) == 0)
            continue;
        path.len = 0;
        prefix_tree_add_path(&path, &merged->tree, i);
        ok = !path.failed &&
             prefix_tree_add(&tree, &rules, merged_prefix(rows, &rules, buffer_slice(&path)), own);
    }
    doc_set(&m->report, "prefix_tree", ok ? tree_as_json(&tree) : NULL);
    doc_set(&m->report, "prefix_tree_error_bytes", doc_count(merged->error_bytes));
    buffer_free(&path);
    prefix_tree_free(&tree);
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
