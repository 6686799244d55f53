/* RedisBloom's count-min sketch. rm_cms.c, CMSRdbLoad.
 *
 *   width, depth, count, counters
 */
#include "model/modules/module_type.h"

enum { CMSKETCH_BYTES = 32 };

static void take_sketch(struct module_meter *m)
{
    m->value.length = m->fields[2].integer;
    module_allocate(m, CMSKETCH_BYTES, USAGE_REQUESTED);
    module_allocate(m, m->fields[3].len, USAGE_REQUESTED);
}

static void start(struct module_meter *m)
{
    module_expect(m, "iiis", take_sketch);
}

const struct module_type count_min_type = {
    .name = "CMSk-TYPE",
    .title = "count-min sketch",
    .versions = MODULE_VERSION(0),
    .start = start,
};
