/* valkey-bloom's Bloom filter. bloom_callback.rs, bloom_rdb_save.
 *
 *   filters, expansion, error, tightening ratio, whether the seed is random
 *   each filter: bitmap, capacity; and for the last, its items (the others are full)
 *
 * Some builds put the bitmap after the numbers. The first field of a filter shows which. */
#include "model/modules/module_type.h"

enum { BLOOM_OBJECT_BYTES = 48, BLOOM_FILTER_BYTES = 24, BLOOM_BYTES = 192, SMALLEST_VECTOR = 4 };

static void expect_filter(struct module_meter *m);

static void add_filter(struct module_meter *m, uint64_t bitmap_len, uint64_t items)
{
    m->value.length = min_u64(m->value.length + min_u64(items, INT64_MAX), INT64_MAX);
    module_allocate(m, BLOOM_FILTER_BYTES, USAGE_REQUESTED);
    module_allocate(m, BLOOM_BYTES, USAGE_REQUESTED);
    module_allocate(m, bitmap_len, USAGE_REQUESTED);
    if (--m->left > 0)
        expect_filter(m);
}

static void take_bitmap_first(struct module_meter *m)
{
    add_filter(m, m->fields[0].len, m->fields[m->field_count - 1].integer);
}

static void take_bitmap_last(struct module_meter *m)
{
    add_filter(m, m->fields[m->field_count - 1].len, m->fields[m->field_count - 2].integer);
}

static void choose_order(struct module_meter *m)
{
    if (m->next_is_string)
        module_expect(m, m->left == 1 ? "sii" : "si", take_bitmap_first);
    else
        module_expect(m, m->left == 1 ? "iis" : "is", take_bitmap_last);
}

static void expect_filter(struct module_meter *m)
{
    module_expect(m, "?", choose_order);
}

static void take_head(struct module_meter *m)
{
    m->left = m->fields[0].integer;
    if (!module_require(m, m->left > 0 && m->left <= INT32_MAX))
        return;
    uint64_t room = m->left == 1 ? 1 : max_u64(SMALLEST_VECTOR, number_power_of_two(m->left));
    module_allocate(m, BLOOM_OBJECT_BYTES, USAGE_REQUESTED);
    module_allocate(m, POINTER_BYTES * room, USAGE_REQUESTED);
    expect_filter(m);
}

static void start(struct module_meter *m)
{
    module_expect(m, "iiddi", take_head);
}

const struct module_type valkey_bloom_type = {
    .name = "bloomfltr",
    .title = "Bloom filter",
    .versions = MODULE_VERSION(1),
    .start = start,
};
