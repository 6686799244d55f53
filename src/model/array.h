/* What a sparse array costs: a directory of slices, each of which spans 4096 indexes. */
#ifndef MODEL_ARRAY_H
#define MODEL_ARRAY_H

#include "model/model.h"

struct array {
    const struct model *model;
    uint64_t bytes;
    uint64_t blocks;                               /* in use, of 2048 slices each */
    uint64_t first_index, last_index, slice_items; /* of the slice being read */
    bool out_of_order;                             /* so the cost is only near */
};

void array_start(struct array *a, const struct model *m);
void array_add_index(struct array *a, uint64_t index);

/* A string that is too long to lie in its slot. */
void array_add_string(struct array *a, uint64_t len);

/* Without the key's object. */
struct cost array_finish(struct array *a);

#endif
