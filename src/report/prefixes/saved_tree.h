/* Reading the prefix_tree of a saved report. */
#ifndef REPORT_PREFIXES_SAVED_TREE_H
#define REPORT_PREFIXES_SAVED_TREE_H

#include "groups/prefix_tree.h"
#include "json/document.h"

/* The root is first, and a parent lies before its children. */
struct tree_entry {
    json_t *node;
    size_t parent, depth;
};

/* Adds an entry for each node, whatever its JSON type. A failure sets `entries->failed`. */
void saved_tree_flatten(struct buffer *entries, json_t *root);

/* Adds a valid report's tree. Unless NULL, *error_bytes is raised by the most that a node of it, or
 * one that it leaves out, is too low. False if memory runs out. */
bool saved_tree_add(struct prefix_tree *tree, const json_t *report, uint64_t *error_bytes);

#endif
