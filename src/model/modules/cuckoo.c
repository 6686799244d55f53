/* RedisBloom's cuckoo filter: a row of tables of one-byte fingerprints. rebloom.c, CFRdbLoad.
 *
 *   filters, buckets, items; from version 4: deletes, bucket size, iterations, expansion
 *   each filter: buckets (from 4), fingerprints
 */
#include "model/modules/module_type.h"

enum { CUCKOO_FILTER_BYTES = 40, SUBCF_BYTES = 16, EXPANDING_VERSION = 4 };

static void expect_filter(struct module_meter *m);

static void take_filter(struct module_meter *m)
{
    module_allocate(m, m->fields[m->version >= EXPANDING_VERSION].len, USAGE_REQUESTED);
    if (--m->left > 0)
        expect_filter(m);
}

static void expect_filter(struct module_meter *m)
{
    module_expect(m, m->version >= EXPANDING_VERSION ? "is" : "s", take_filter);
}

static void take_head(struct module_meter *m)
{
    m->left = m->fields[0].integer;
    m->value.length = m->fields[2].integer;
    if (!module_require(m, m->left > 0 && m->left <= UINT16_MAX))
        return;
    module_allocate(m, CUCKOO_FILTER_BYTES, USAGE_REQUESTED);
    module_allocate(m, SUBCF_BYTES * m->left, USAGE_REQUESTED);
    expect_filter(m);
}

static void start(struct module_meter *m)
{
    module_expect(m, m->version >= EXPANDING_VERSION ? "iiiiiii" : "iii", take_head);
}

const struct module_type cuckoo_type = {
    .name = "MBbloomCF",
    .title = "cuckoo filter",
    .versions = MODULE_VERSIONS(0, 4),
    .start = start,
};
