/* Sums by prefix, as a tree of name segments, in bounded memory.
 *
 * When the tree is full, its lightest branches fold into a `**` under their parent. A branch that
 * appears later may be one of those, so it is credited with the most that it can have lost, and
 * must outweigh that to stay (lossy counting, after Manku and Motwani). A heavy prefix is thus
 * kept wherever in the dump it comes, and no sum is lost. */
#ifndef GROUPS_PREFIX_TREE_H
#define GROUPS_PREFIX_TREE_H

#include "base/map.h"
#include "groups/pattern.h"
#include "groups/sums.h"

enum { PREFIX_NODE_LIMIT = 32768 };

/* A node's name is its segment with the separator, and its tag is its parent's place. The root is
 * at place 0, and a parent always lies before its children. */
struct prefix_node {
    struct sums own;      /* of the keys whose prefix ends here */
    uint64_t most_missed; /* bytes of its branch that were folded before it appeared */
};

struct prefix_tree {
    struct map nodes, spare;
    size_t node_limit;
    uint64_t most_missed; /* by any prefix */
};

struct prefix_tree prefix_tree_new(size_t node_limit);

/* False if memory runs out. */
bool prefix_tree_add(struct prefix_tree *tree, const struct pattern_rules *rules,
                     struct slice prefix, const struct sums *sums);

static inline const struct prefix_node *prefix_tree_node(const struct prefix_tree *tree,
                                                         size_t index)
{
    return map_row(&tree->nodes, index);
}

static inline size_t prefix_tree_parent(const struct prefix_tree *tree, size_t index)
{
    return (size_t)map_tag(&tree->nodes, index);
}

/* Adds the whole prefix that ends at a node. */
void prefix_tree_add_path(struct buffer *out, const struct prefix_tree *tree, size_t index);

struct prefix_line {
    size_t index;
    uint64_t keys, bytes;
};

/* A line for each node, largest first, with the sums of its whole branch or only its own. The
 * caller frees them. NULL if memory runs out. */
struct prefix_line *prefix_tree_lines(const struct prefix_tree *tree, bool of_branches);

void prefix_tree_free(struct prefix_tree *tree);

#endif
