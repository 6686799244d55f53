#include "model/rax.h"

/* The root, a fork or the end of a key, on the path to the last key. */
struct vertex {
    uint64_t depth;
    uint64_t children;
    uint64_t first_edge; /* characters to its first child, which are priced once it is known
                            whether there is a second */
    bool is_key;
};

static void add_node(struct rax *r, uint64_t characters, uint64_t pointers)
{
    r->size.nodes++;
    r->size.bytes +=
        model_round(r->model, ((4 + characters + 7) & ~7ULL) + POINTER_BYTES * pointers);
}

/* A fork holds an edge's first character; any more make a node. */
static void add_fork_edge(struct rax *r, uint64_t characters)
{
    if (characters > 1)
        add_node(r, characters - 1, 1);
}

static void close_vertex(struct rax *r, const struct vertex *v)
{
    uint64_t data = v->is_key && r->has_data;
    if (v->children > 1)
        add_fork_edge(r, v->first_edge);
    add_node(r, v->children == 1 ? v->first_edge : v->children, v->children + data);
}

static struct vertex *deepest(const struct rax *r)
{
    return (struct vertex *)(r->path.data + r->path.len) - 1;
}

static void push(struct rax *r, uint64_t depth, bool is_key)
{
    struct vertex v = { .depth = depth, .is_key = is_key };
    buffer_add(&r->path, &v, sizeof v);
}

/* Closes all that lies deeper than `depth`, and leaves a vertex there. */
static void climb_to(struct rax *r, uint64_t depth)
{
    while (deepest(r)->depth > depth) {
        struct vertex child = *deepest(r);
        close_vertex(r, &child);
        r->path.len -= sizeof child;
        if (deepest(r)->depth < depth)
            push(r, depth, false);
        struct vertex *parent = deepest(r);
        if (parent->children++ == 0)
            parent->first_edge = child.depth - parent->depth;
        else
            add_fork_edge(r, child.depth - parent->depth);
    }
}

void rax_start(struct rax *r, const struct model *m, bool has_data)
{
    r->model = m;
    r->has_data = has_data;
    r->out_of_order = false;
    r->size = (struct rax_size){ 0 };
    r->path.len = r->last_key.len = 0;
    push(r, 0, false);
}

void rax_add(struct rax *r, struct slice key)
{
    if (rax_failed(r))
        return;
    struct slice last = buffer_slice(&r->last_key);
    size_t shared = 0;
    while (shared < key.len && shared < last.len && key.data[shared] == last.data[shared])
        shared++;
    if (r->size.keys > 0 && shared == key.len && shared == last.len)
        return;
    r->out_of_order |=
        shared < last.len && (shared == key.len || key.data[shared] < last.data[shared]);
    r->size.keys++;
    climb_to(r, shared);
    if (shared == key.len)
        deepest(r)->is_key = true;
    else
        push(r, key.len, true);
    r->last_key.len = shared;
    buffer_add(&r->last_key, key.data + shared, key.len - shared);
}

void rax_add_number(struct rax *r, uint64_t number, size_t width)
{
    uint8_t key[8];
    store_be(key, number, width);
    rax_add(r, (struct slice){ key, width });
}

struct rax_size rax_finish(struct rax *r)
{
    if (!rax_failed(r)) {
        climb_to(r, 0);
        close_vertex(r, deepest(r));
    }
    return r->size;
}

struct cost rax_cost(const struct model *m, struct rax_size size)
{
    enum { GUESS_FOR_KEY = 16, GUESS_FOR_NODE = 244 };
    uint64_t bytes = model_round(m, m->layout->rax_bytes) + size.bytes;
    uint64_t guess = GUESS_FOR_KEY * size.keys + GUESS_FOR_NODE * size.nodes;
    return (struct cost){ .bytes = bytes, .usage = m->layout->usage.rax_exact ? bytes : guess };
}

void rax_free(struct rax *r)
{
    buffer_free(&r->path);
    buffer_free(&r->last_key);
}
