/* What a path hash of Valkey 9.2 costs (t_path_hash.c): a rax of paths, each of which points at a
 * whole hash, with an object of its own. */
#ifndef MODEL_PATH_HASH_H
#define MODEL_PATH_HASH_H

#include "model/collection.h"
#include "model/rax.h"

/* Start it zeroed. It keeps its buffers from one value to the next. */
struct path_hash {
    const struct model *model;
    struct cost cost;
    struct rax paths;
    struct tally fields; /* of the last path */
};

void path_hash_start(struct path_hash *p, const struct model *m);

/* Its pairs then go to `fields`. */
void path_hash_add_path(struct path_hash *p, struct slice path);

/* Without the key's object. */
struct cost path_hash_finish(struct path_hash *p);

#endif
