#include "model/path_hash.h"

enum { PATH_HASH_BYTES = 16 }; /* a pointer to the rax, and a count of fields */

static void start_fields(struct path_hash *p)
{
    static const struct value_kind plain_hash = { .type = TYPE_HASH,
                                                  .blob = BLOB_NONE,
                                                  .stride = 2 };
    tally_start(&p->fields, p->model, &plain_hash);
}

static void price_fields(struct path_hash *p)
{
    if (p->fields.count == 0)
        return;
    /* The dump does not say which encoding each had, so it is as a load chooses. */
    struct limits limits = p->model->limits[TYPE_HASH];
    limits.reload = true;
    cost_add(&p->cost, collection_cost(&p->fields, NULL, &limits));
    cost_add_struct(&p->cost, p->model, OBJECT_BYTES);
}

void path_hash_start(struct path_hash *p, const struct model *m)
{
    p->model = m;
    p->cost = (struct cost){ .encoding = ENCODING_PATH_HASH };
    rax_start(&p->paths, m, true);
    start_fields(p);
}

void path_hash_add_path(struct path_hash *p, struct slice path)
{
    price_fields(p);
    start_fields(p);
    rax_add(&p->paths, path);
}

struct cost path_hash_finish(struct path_hash *p)
{
    price_fields(p);
    cost_add_struct(&p->cost, p->model, PATH_HASH_BYTES);
    cost_add(&p->cost, rax_cost(p->model, rax_finish(&p->paths)));
    return p->cost;
}
