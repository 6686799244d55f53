#include "view/branches.h"

static uint64_t add_branch(struct buffer *store, const json_t *node, size_t parent)
{
    int64_t stated = doc_integer(node, "bytes");
    uint64_t bytes = stated > 0 ? (uint64_t)stated : 0;
    struct branch branch = { node, store->len / sizeof branch, parent, bytes, bytes };
    buffer_add(store, &branch, sizeof branch);
    return bytes;
}

static struct branch *branch_at(struct buffer *store, size_t index)
{
    return (struct branch *)(void *)store->data + index;
}

struct branch *branches_of(const json_t *report, struct buffer *store, size_t *count)
{
    add_branch(store, json_object_get(report, "prefix_tree"), 0);
    size_t index = 0;
    for (; index < store->len / sizeof(struct branch) && !store->failed; index++) {
        const json_t *children = json_object_get(branch_at(store, index)->node, "children");
        uint64_t own = branch_at(store, index)->bytes;
        for (size_t i = 0; i < json_array_size(children); i++)
            own -= min_u64(own, add_branch(store, json_array_get(children, i), index));
        branch_at(store, index)->own_bytes = own;
    }
    *count = store->failed ? 0 : index;
    return store->failed ? NULL : branch_at(store, 0);
}
