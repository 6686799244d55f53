/* RedisBloom's Bloom filter: a chain that gains a larger filter whenever the last is full.
 * rebloom.c, BFRdbLoad. Each bitmap stays in the buffer that it was loaded into.
 *
 *   items, filters, options (from version 2), growth (from 4)
 *   each filter: capacity, error, hashes, bits an item, bits and their log2 (from 1), bitmap, items
 */
#include "model/modules/module_type.h"

enum { SBCHAIN_BYTES = 32, SBLINK_BYTES = 64 };

static void expect_filter(struct module_meter *m);

static void take_filter(struct module_meter *m)
{
    module_allocate(m, m->fields[m->version == 0 ? 4 : 6].len, USAGE_REQUESTED);
    if (--m->left > 0)
        expect_filter(m);
}

static void expect_filter(struct module_meter *m)
{
    module_expect(m, m->version == 0 ? "ididsi" : "ididiisi", take_filter);
}

static void take_chain(struct module_meter *m)
{
    m->value.length = m->fields[0].integer;
    m->left = m->fields[1].integer;
    if (!module_require(m, m->left > 0 && m->left <= UINT32_MAX))
        return;
    module_allocate(m, SBCHAIN_BYTES, USAGE_REQUESTED);
    module_allocate(m, SBLINK_BYTES * m->left, USAGE_REQUESTED);
    expect_filter(m);
}

static void start(struct module_meter *m)
{
    module_expect(m, m->version < 2 ? "ii" : m->version < 4 ? "iii" : "iiii", take_chain);
}

const struct module_type bloom_type = {
    .name = "MBbloom--",
    .title = "Bloom filter",
    .versions = MODULE_VERSIONS(0, 4),
    .start = start,
};
