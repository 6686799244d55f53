/* Redis's vector set: an HNSW graph, and a dictionary from each name to its node. vset.c,
 * VectorSetRdbLoad; hnsw.c, hnsw_insert_serialized.
 *
 *   dimension, count, quantisation | M << 8, flags; with a projection: input dimension, matrix
 *   each node: name, attributes (if any node has them), vector, and a count of these integers:
 *     id, level | format << 24
 *     each layer: links, room for links, the links, the worst link (from format 1)
 *     norm and range
 *
 * A node of level 0 with M = 16, a name of 8 bytes and 300 one-byte dimensions:
 *
 *   node 384 + vector 320 + links 256 + vsetNodeVal 16 + name 32 = 1,008, and about 45 in the rax
 */
#include <stdlib.h>

#include "model/modules/module_dict.h"
#include "model/modules/module_type.h"
#include "sketch/sample.h"

enum {
    VSET_OBJECT_BYTES = 112,
    HNSW_BYTES = 1672,
    HNSW_NODE_BYTES = 312,
    HNSW_LAYER_BYTES = 24,
    NODE_VALUE_BYTES = 16,
    DEFAULT_M = 16,
    MOST_LINKS = 1 << 17, /* twice the largest M that the dump can hold */
    HAS_PROJECTION = 1,
    HAS_ATTRIBUTES = 2,
    /* VectorSetMemUsage */
    NODES_SCANNED = 20,
    GUESS_FOR_ATTRIBUTES = 64,
    GUESS_FOR_NAME_IN_DICT = 16,
};

struct vector_set {
    struct sample names;
    struct graph {
        uint64_t links; /* M: the least room in a layer, and half of that in the lowest */
        bool has_attributes;
        uint64_t vector_len, attributes, cut_name_bytes;

        /* Of the node being read. */
        uint64_t integers_left;
        unsigned layer, level, format;

        /* MEMORY USAGE goes by the first nodes of the loaded set, which are the last in the dump.
         */
        uint64_t last_links;
        struct {
            uint64_t name_bytes, attribute_bytes;
        } last[NODES_SCANNED];
    } graph;
};

static struct graph *graph_of(struct module_meter *m)
{
    return &((struct vector_set *)m->state)->graph;
}

static uint64_t guessed_usage(const struct graph *g, uint64_t count)
{
    uint64_t scanned = min_u64(count, NODES_SCANNED);
    uint64_t name_bytes = 0;
    uint64_t attribute_bytes = 0;
    uint64_t attributes = 0;
    for (size_t i = 0; i < scanned; i++) {
        name_bytes += g->last[i].name_bytes;
        attribute_bytes += g->last[i].attribute_bytes;
        attributes += g->last[i].attribute_bytes > 0;
    }
    if (scanned == 0)
        return 0;
    return count * (HNSW_NODE_BYTES + g->vector_len + HNSW_LAYER_BYTES * 4 / 3 +
                    POINTER_BYTES * g->last_links + name_bytes / scanned + GUESS_FOR_NAME_IN_DICT) +
           count * POINTER_BYTES * (g->last_links / 2) / 3 +
           g->attributes * (attributes ? attribute_bytes / attributes : GUESS_FOR_ATTRIBUTES);
}

static void finish(struct module_meter *m)
{
    const struct vector_set *set = m->state;
    const struct sample *names = &set->names;
    const uint8_t **sorted = sample_sorted_names(names);
    if (!sorted) {
        m->out_of_memory = true;
        return;
    }
    for (size_t i = 0; i < m->model_count; i++) {
        rax_start(&m->rax, &m->models[i], true);
        for (size_t k = 0; k < names->count; k++)
            rax_add(&m->rax, sample_read_name(sorted[k]).name);
        struct rax_size size = rax_finish(&m->rax);
        size.bytes = sample_scale(names, size.bytes);
        m->value.costs[i].bytes +=
            module_dict_cost(&m->models[i], size).bytes + set->graph.cut_name_bytes;
        m->value.costs[i].usage += guessed_usage(&set->graph, m->value.length);
    }
    m->value.is_estimated = sample_is_partial(names) || set->graph.cut_name_bytes > 0;
    free((void *)sorted);
}

static void take_node(struct module_meter *m);

static void next_node(struct module_meter *m)
{
    if (m->left == 0)
        finish(m);
    else
        module_expect(m, graph_of(m)->has_attributes ? "tssiii" : "tsiii", take_node);
}

static bool use_integers(struct module_meter *m, uint64_t count)
{
    struct graph *g = graph_of(m);
    bool has_them = module_require(m, count <= g->integers_left);
    g->integers_left -= has_them ? count : 0;
    return has_them;
}

static void take_layer(struct module_meter *m);

static void next_layer(struct module_meter *m)
{
    struct graph *g = graph_of(m);
    if (g->layer <= g->level)
        module_expect(m, "ii", take_layer);
    else if (module_require(m, g->integers_left > 0))
        module_skip(m, "i", g->integers_left, next_node);
}

static void take_layer(struct module_meter *m)
{
    struct graph *g = graph_of(m);
    uint64_t links = m->fields[0].integer;
    uint64_t room = m->fields[1].integer;
    if (!module_require(m, links <= room && room <= MOST_LINKS) ||
        !use_integers(m, 2 + links + g->format))
        return;
    room = max_u64(room, g->layer == 0 ? 2 * g->links : g->links);
    if (g->layer++ == 0)
        g->last_links = room;
    module_allocate(m, POINTER_BYTES * room, USAGE_UNCOUNTED);
    module_skip(m, "i", links + g->format, next_layer);
}

static void add_strings(struct module_meter *m)
{
    struct vector_set *set = m->state;
    struct graph *g = &set->graph;
    const struct module_field *name = &m->fields[0];
    const struct module_field *attributes =
        g->has_attributes && m->fields[1].len > 0 ? &m->fields[1] : NULL;
    sample_add_name(&set->names, (struct sampled_name){ .name = module_text(m, 0) });
    g->cut_name_bytes += name->len - module_text(m, 0).len;
    g->attributes += attributes != NULL;
    for (size_t i = 0; i < m->model_count; i++) {
        uint64_t name_bytes = module_string_bytes(&m->models[i], name);
        uint64_t attribute_bytes = attributes ? module_string_bytes(&m->models[i], attributes) : 0;
        m->value.costs[i].bytes += name_bytes + attribute_bytes;
        if (i == 0 && m->left < NODES_SCANNED) {
            g->last[m->left].name_bytes = name_bytes;
            g->last[m->left].attribute_bytes = attribute_bytes;
        }
    }
}

static void take_node(struct module_meter *m)
{
    struct graph *g = graph_of(m);
    const struct module_field *vector = &m->fields[1 + g->has_attributes];
    m->left--;
    g->vector_len = vector->len;
    g->integers_left = vector[1].integer;
    g->level = vector[3].integer & 0xff;
    g->format = vector[3].integer >> 24 & 0xff;
    g->layer = 0;
    if (!module_require(m, g->format <= 1) || !use_integers(m, 2))
        return;
    add_strings(m);
    module_allocate(m, HNSW_NODE_BYTES + HNSW_LAYER_BYTES * (g->level + 1ULL), USAGE_UNCOUNTED);
    module_allocate(m, vector->len, USAGE_UNCOUNTED);
    module_allocate(m, NODE_VALUE_BYTES, USAGE_UNCOUNTED);
    next_layer(m);
}

static void take_projection(struct module_meter *m)
{
    module_allocate(m, m->fields[1].len, USAGE_REQUESTED);
    next_node(m);
}

static void take_head(struct module_meter *m)
{
    enum { QUANTISATIONS = 3 };
    uint64_t config = m->fields[2].integer;
    uint64_t flags = m->fields[3].integer;
    uint64_t links = config >> 8 & 0xffff;
    if (!module_require(m, (config & 0xff) < QUANTISATIONS &&
                               flags <= (HAS_PROJECTION | HAS_ATTRIBUTES)))
        return;
    m->value.length = m->left = m->fields[1].integer;
    *graph_of(m) = (struct graph){ .links = links ? links : DEFAULT_M,
                                   .has_attributes = flags & HAS_ATTRIBUTES };
    module_allocate(m, VSET_OBJECT_BYTES, USAGE_REQUESTED);
    module_allocate(m, HNSW_BYTES, USAGE_REQUESTED);
    if (flags & HAS_PROJECTION)
        module_expect(m, "is", take_projection);
    else
        next_node(m);
}

static void start(struct module_meter *m)
{
    sample_clear(&((struct vector_set *)m->state)->names);
    module_expect(m, "iiii", take_head);
}

static void free_state(void *state)
{
    sample_free(&((struct vector_set *)state)->names);
}

const struct module_type vector_set_type = {
    .name = "vectorset",
    .title = "vector set",
    .versions = MODULE_VERSION(0),
    .start = start,
    .state_size = sizeof(struct vector_set),
    .free_state = free_state,
};
