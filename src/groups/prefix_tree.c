#include "groups/prefix_tree.h"

#include <stdlib.h>

const char *const tree_sum_names[TREE_SUM_COUNT] = { "keys", "bytes", "live_bytes" };

static void add_sums(struct tree_sums *sums, const struct tree_sums *more)
{
    for (size_t i = 0; i < TREE_SUM_COUNT; i++)
        sums->of[i] += more->of[i];
}

bool prefix_tree_init(struct prefix_tree *tree)
{
    tree->nodes = map_new(sizeof(struct tree_sums));
    return map_index(&tree->nodes, UINT64_MAX, slice_of("")) == 0;
}

bool prefix_tree_add(struct prefix_tree *tree, const struct pattern_rules *rules,
                     struct slice prefix, const struct tree_sums *sums)
{
    size_t index = 0;
    for (unsigned depth = 0; index != MAP_NONE && prefix.len > 0; depth++) {
        size_t len = depth < DEPTH_LIMIT ? pattern_segment_len(rules, prefix) : prefix.len;
        index = map_index(&tree->nodes, index, (struct slice){ prefix.data, len });
        prefix = (struct slice){ prefix.data + len, prefix.len - len };
    }
    if (index != MAP_NONE)
        add_sums(map_row(&tree->nodes, index), sums);
    return index != MAP_NONE;
}

size_t prefix_tree_deepest(const struct prefix_tree *tree, const struct pattern_rules *rules,
                           struct slice prefix)
{
    size_t found = 0;
    for (size_t index = 1; index < tree->nodes.count; index++) {
        struct slice segment = { prefix.data, pattern_segment_len(rules, prefix) };
        if (prefix_tree_parent(tree, index) != found ||
            !slice_equal(map_name(&tree->nodes, index), segment))
            continue;
        found = index;
        prefix = (struct slice){ prefix.data + segment.len, prefix.len - segment.len };
    }
    return found;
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

/* Largest first. Of equals the earlier, so a parent comes before its children. */
static int compare_prefix_lines(const void *a, const void *b)
{
    const struct prefix_line *left = a;
    const struct prefix_line *right = b;
    if (left->sums.of[TREE_BYTES] != right->sums.of[TREE_BYTES])
        return left->sums.of[TREE_BYTES] > right->sums.of[TREE_BYTES] ? -1 : 1;
    return (left->index > right->index) - (left->index < right->index);
}

struct prefix_line *prefix_tree_lines(const struct prefix_tree *tree)
{
    struct prefix_line *lines = calloc(tree->nodes.count + 1, sizeof *lines);
    if (!lines)
        return NULL;
    for (size_t index = tree->nodes.count; index-- > 0;) {
        lines[index].index = index;
        add_sums(&lines[index].sums, map_row(&tree->nodes, index));
        if (index > 0)
            add_sums(&lines[prefix_tree_parent(tree, index)].sums, &lines[index].sums);
    }
    qsort(lines, tree->nodes.count, sizeof *lines, compare_prefix_lines);
    return lines;
}

void prefix_tree_free(struct prefix_tree *tree)
{
    map_free(&tree->nodes);
}
