/* Sums by prefix, as a tree of the prefixes' segments. */
#ifndef GROUPS_PREFIX_TREE_H
#define GROUPS_PREFIX_TREE_H

#include "base/map.h"
#include "groups/pattern.h"

enum tree_sum { TREE_KEYS, TREE_BYTES, TREE_LIVE_BYTES, TREE_SUM_COUNT };

/* As the report names them. */
extern const char *const tree_sum_names[TREE_SUM_COUNT];

struct tree_sums {
    uint64_t of[TREE_SUM_COUNT];
};

/* A row is the struct tree_sums of the keys whose prefix ends at a node. Its name is the segment
 * with its separator, and its tag the parent's index. The root is first, and a parent lies before
 * its children. */
struct prefix_tree {
    struct map nodes;
};

/* These two return false if memory runs out. */
bool prefix_tree_init(struct prefix_tree *tree);
bool prefix_tree_add(struct prefix_tree *tree, const struct pattern_rules *rules,
                     struct slice prefix, const struct tree_sums *sums);

static inline size_t prefix_tree_parent(const struct prefix_tree *tree, size_t index)
{
    return (size_t)map_tag(&tree->nodes, index);
}

/* The node at which a prefix ends, or else the last on its way that the tree has. */
size_t prefix_tree_deepest(const struct prefix_tree *tree, const struct pattern_rules *rules,
                           struct slice prefix);

/* Adds the whole prefix that ends at a node. */
void prefix_tree_add_path(struct buffer *out, const struct prefix_tree *tree, size_t index);

struct prefix_line {
    size_t index;
    struct tree_sums sums; /* of the node's whole branch */
};

/* A line for each node, largest first. The caller frees them. NULL if memory runs out. */
struct prefix_line *prefix_tree_lines(const struct prefix_tree *tree);

void prefix_tree_free(struct prefix_tree *tree);

#endif
