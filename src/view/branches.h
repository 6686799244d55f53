/* A report's prefix tree as a flat array, for the formats that draw it. */
#ifndef VIEW_BRANCHES_H
#define VIEW_BRANCHES_H

#include "json/document.h"

struct branch {
    const json_t *node;
    size_t index, parent; /* in the array as it was made; the root's are 0 */
    uint64_t bytes;
    uint64_t own_bytes; /* those that are in none of its children */
};

/* Fills the empty `store` and returns the array in it, a level of the tree at a time. *count is 0
 * if the store has failed. */
struct branch *branches_of(const json_t *report, struct buffer *store, size_t *count);

#endif
