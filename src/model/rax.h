/* What a rax, the servers' radix tree, costs. Its keys alone decide its shape, so keys in ascending
 * order can be priced in one pass, holding only the path to the last.
 *
 * A raxNode is 4 bytes and its characters, padded to 8, with a pointer for each child and one for
 * its data. A fork has a character for each child; a stretch without forks is one node. For the
 * keys "abc" and "abd":
 *
 *   "ab" -> [c d] -> leaf      16 bytes, with 1 child; 24, with 2 children;
 *                 -> leaf      and 16 for each leaf, with its data: 72 in all
 *
 * A node is priced once a later key shows that nothing more can hang below it. */
#ifndef MODEL_RAX_H
#define MODEL_RAX_H

#include "base/buffer.h"
#include "model/model.h"

struct rax_size {
    uint64_t keys, nodes;
    uint64_t bytes; /* of the nodes, without the tree's struct */
};

/* Start it zeroed. It keeps its buffers from one tree to the next. */
struct rax {
    const struct model *model;
    bool has_data;
    bool out_of_order; /* so the size is only near */
    struct rax_size size;
    struct buffer path, last_key;
};

void rax_start(struct rax *r, const struct model *m, bool has_data);

/* A key equal to the last is skipped. */
void rax_add(struct rax *r, struct slice key);

/* Adds the low `width` bytes of a number, big-endian. */
void rax_add_number(struct rax *r, uint64_t number, size_t width);

struct rax_size rax_finish(struct rax *r);

/* With the tree's struct. Before it was exact, MEMORY USAGE guessed from the counts. */
struct cost rax_cost(const struct model *m, struct rax_size size);

static inline bool rax_failed(const struct rax *r)
{
    return r->path.failed || r->last_key.failed;
}

void rax_free(struct rax *r);

#endif
