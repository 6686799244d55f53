/* A RedisModuleDict (module.c): a pointer to a rax, and in a Redis that keeps count of a rax's
 * bytes, that count. */
#ifndef MODEL_MODULES_MODULE_DICT_H
#define MODEL_MODULES_MODULE_DICT_H

#include "model/rax.h"

/* Its usage is what RedisModule_MallocSizeDict says, which without that count is a guess. */
static inline struct cost module_dict_cost(const struct model *model, struct rax_size size)
{
    enum { GUESS_FOR_NODE = 244 };
    const struct layout *layout = model->layout;
    uint64_t dict = layout->usage.rax_exact && !layout->is_valkey ? 16 : 8;
    uint64_t bytes = model_round(model, dict) + rax_cost(model, size).bytes;
    uint64_t guess = dict + layout->rax_bytes + GUESS_FOR_NODE * size.nodes;
    return (struct cost){ .bytes = bytes, .usage = layout->usage.rax_exact ? bytes : guess };
}

#endif
