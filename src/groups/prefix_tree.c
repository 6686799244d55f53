#include "groups/prefix_tree.h"

#include <stdlib.h>

#define ROOT_TAG UINT64_MAX

struct weight {
    uint64_t bytes; /* of the whole branch */
    uint64_t most;  /* that it, or any branch in it, can really have */
    size_t new_index;
};

struct prefix_tree prefix_tree_new(size_t node_limit)
{
    return (struct prefix_tree){ .nodes = map_new(sizeof(struct prefix_node)),
                                 .spare = map_new(sizeof(struct prefix_node)),
                                 .node_limit = node_limit };
}

static void weigh(const struct prefix_tree *tree, struct weight *weights)
{
    for (size_t index = tree->nodes.count; index-- > 0;) {
        const struct prefix_node *node = prefix_tree_node(tree, index);
        struct weight *w = &weights[index];
        w->bytes += node->own.of[SUM_BYTES];
        w->most = max_u64(w->most, w->bytes + node->most_missed);
        if (index == 0)
            break;
        struct weight *parent = &weights[prefix_tree_parent(tree, index)];
        parent->bytes += w->bytes;
        parent->most = max_u64(parent->most, w->most);
    }
}

/* The least weight that no more than `kept` nodes exceed. */
static uint64_t find_threshold(const struct weight *weights, size_t count, size_t kept,
                               uint64_t low)
{
    for (uint64_t high = weights[0].most; low < high;) {
        uint64_t middle = low + (high - low) / 2;
        size_t above = 0;
        for (size_t i = 0; i < count; i++)
            above += weights[i].most > middle;
        if (above > kept)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool copy_heavy_nodes(struct prefix_tree *tree, struct weight *weights, uint64_t threshold)
{
    map_clear(&tree->spare);
    for (size_t index = 0; index < tree->nodes.count; index++) {
        const struct prefix_node *node = prefix_tree_node(tree, index);
        size_t parent = index ? prefix_tree_parent(tree, index) : 0;
        bool is_kept = index == 0 || weights[index].most > threshold;
        size_t to = weights[parent].new_index;
        if (parent == 0 || weights[parent].most > threshold)
            to = map_index(&tree->spare, index ? to : ROOT_TAG,
                           is_kept ? map_name(&tree->nodes, index) : slice_of(PATTERN_REST));
        if (to == MAP_NONE)
            return false;
        struct prefix_node *copy = map_row(&tree->spare, to);
        sums_add(&copy->own, &node->own);
        if (is_kept)
            copy->most_missed = node->most_missed;
        weights[index].new_index = to;
    }
    return true;
}

/* Keeps a quarter of the nodes, each of which may gain a `**`. */
static bool prune(struct prefix_tree *tree)
{
    struct weight *weights = calloc(tree->nodes.count, sizeof *weights);
    if (!weights)
        return false;
    weigh(tree, weights);
    tree->most_missed =
        find_threshold(weights, tree->nodes.count, tree->node_limit / 4, tree->most_missed);
    bool ok = copy_heavy_nodes(tree, weights, tree->most_missed);
    free(weights);
    struct map pruned = tree->spare;
    tree->spare = tree->nodes;
    tree->nodes = pruned;
    return ok;
}

bool prefix_tree_add(struct prefix_tree *tree, const struct pattern_rules *rules,
                     struct slice prefix, const struct sums *sums)
{
    if (tree->nodes.count >= tree->node_limit && !prune(tree))
        return false;
    size_t index = tree->nodes.count ? 0 : map_index(&tree->nodes, ROOT_TAG, slice_of(""));
    while (index != MAP_NONE && prefix.len > 0) {
        size_t len = pattern_segment_len(rules, prefix);
        size_t known = tree->nodes.count;
        index = map_index(&tree->nodes, index, (struct slice){ prefix.data, len });
        if (index == known)
            ((struct prefix_node *)map_row(&tree->nodes, index))->most_missed = tree->most_missed;
        prefix = (struct slice){ prefix.data + len, prefix.len - len };
    }
    if (index == MAP_NONE)
        return false;
    sums_add(&((struct prefix_node *)map_row(&tree->nodes, index))->own, sums);
    return true;
}

void prefix_tree_add_path(struct buffer *out, const struct prefix_tree *tree, size_t index)
{
    size_t len = 0;
    for (size_t at = index; at != 0; at = prefix_tree_parent(tree, at))
        len += map_name(&tree->nodes, at).len;
    uint8_t *path = buffer_extend(out, len);
    for (size_t at = index; path && at != 0; at = prefix_tree_parent(tree, at)) {
        struct slice name = map_name(&tree->nodes, at);
        len -= name.len;
        memcpy(path + len, name.data, name.len);
    }
}

void prefix_tree_free(struct prefix_tree *tree)
{
    map_free(&tree->nodes);
    map_free(&tree->spare);
}

/* Largest first. Of equals the earlier place, so a parent comes before its children. */
static int compare_prefix_lines(const void *a, const void *b)
{
    const struct prefix_line *left = a;
    const struct prefix_line *right = b;
    if (left->bytes != right->bytes)
        return left->bytes > right->bytes ? -1 : 1;
    return (left->index > right->index) - (left->index < right->index);
}

struct prefix_line *prefix_tree_lines(const struct prefix_tree *tree, bool of_branches)
{
    struct prefix_line *lines = calloc(tree->nodes.count + 1, sizeof *lines);
    if (!lines)
        return NULL;
    for (size_t index = tree->nodes.count; index-- > 0;) {
        const struct sums *own = &prefix_tree_node(tree, index)->own;
        lines[index].index = index;
        lines[index].keys += own->of[SUM_KEYS];
        lines[index].bytes += own->of[SUM_BYTES];
        if (of_branches && index > 0) {
            lines[prefix_tree_parent(tree, index)].keys += lines[index].keys;
            lines[prefix_tree_parent(tree, index)].bytes += lines[index].bytes;
        }
    }
    qsort(lines, tree->nodes.count, sizeof *lines, compare_prefix_lines);
    return lines;
}
