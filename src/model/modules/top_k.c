/* RedisBloom's top-k. rm_topk.c, TopKRdbLoad. Its length is the count of items in its heap.
 *
 *   k, width, depth, decay, buckets, heap
 *   k items, each with a terminator; an unused place has only that
 */
#include "model/modules/module_type.h"

enum { TOPK_BYTES = 2088 }; /* mostly a table of the powers of the decay */

static void take_item(struct module_meter *m)
{
    if (m->fields[0].len > 1) {
        m->value.length++;
        module_allocate(m, m->fields[0].len, USAGE_UNCOUNTED);
    }
    if (--m->left > 0)
        module_expect(m, "s", take_item);
}

static void take_head(struct module_meter *m)
{
    m->left = m->fields[0].integer;
    module_allocate(m, TOPK_BYTES, USAGE_REQUESTED);
    module_allocate(m, m->fields[4].len, USAGE_REQUESTED);
    module_allocate(m, m->fields[5].len, USAGE_REQUESTED);
    if (module_require(m, m->left > 0))
        module_expect(m, "s", take_item);
}

static void start(struct module_meter *m)
{
    module_expect(m, "iiidss", take_head);
}

const struct module_type top_k_type = {
    .name = "TopK-TYPE",
    .title = "top-k",
    .versions = MODULE_VERSION(0),
    .start = start,
};
