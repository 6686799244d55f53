#include <criterion/criterion.h>
#include <stdlib.h>

#include "sketch/heavy_hitters.h"
#include "support/random.h"

Test(heavy_hitters, each_true_weight_is_within_its_bounds)
{
    enum { NAMES = 5000, ROWS = 256, LATE = 7 };
    static uint64_t weights[NAMES];
    struct heavy_hitters h = heavy_hitters_new(sizeof(struct heavy_row), ROWS);
    uint64_t r = 1;
    for (size_t i = 0; i < 60000; i++) {
        uint64_t name = i % 10 == 0 ? 0 : i > 40000 && i % 10 == 1 ? LATE : random_below(&r, NAMES);
        uint64_t weight = 50 + random_below(&r, 50);
        weights[name] += weight;
        if (!heavy_hitters_add(&h, name, slice_of("x"), weight) || h.rows.count > ROWS)
            cr_assert_fail("at %zu", i);
    }
    struct heavy_rank *ranks = heavy_hitters_ranks(&h);
    cr_assert_eq(map_tag(&h.rows, ranks[0].index), 0);
    cr_assert_eq(ranks[0].weight, weights[0]);
    cr_assert_eq(map_tag(&h.rows, ranks[1].index), LATE);
    for (size_t i = 0; i < h.rows.count; i++) {
        const struct heavy_row *row = map_row(&h.rows, i);
        uint64_t *weight = &weights[map_tag(&h.rows, i)];
        cr_assert(row->weight <= *weight && *weight <= row->weight + row->missed);
        *weight = 0;
    }
    for (size_t name = 0; name < NAMES; name++)
        if (weights[name] > h.dropped)
            cr_assert_fail("%zu has no row", name);
    free(ranks);
    heavy_hitters_free(&h);
}
