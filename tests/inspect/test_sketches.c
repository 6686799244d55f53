/* Holds each estimate to the exact answer, with tables small enough that they must sample. */
#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>

#include "inspect/duplicates.h"
#include "sketch/spread.h"
#include "support/random.h"

static int compare_sizes(const void *a, const void *b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

Test(spread, percentiles_are_within_2_percent_at_any_scale)
{
    enum { COUNT = 1001 };
    uint64_t r = 2;
    for (unsigned bits = 1; bits <= 64; bits += 7) {
        static struct spread halves[2];
        uint64_t sizes[COUNT];
        memset(halves, 0, sizeof halves);
        for (size_t i = 0; i < COUNT; i++)
            spread_add(&halves[i % 2],
                       sizes[i] = random_next(&r) >> (64 - bits) >> random_below(&r, 4));
        spread_merge(&halves[0], &halves[1]);
        qsort(sizes, COUNT, sizeof *sizes, compare_sizes);
        cr_assert_eq(halves[0].max, sizes[COUNT - 1]);
        cr_assert_eq(spread_percentile(&halves[1], 99), 0);
        for (unsigned percent = 1; percent < 100; percent += 7) {
            uint64_t exact = sizes[(size_t)10 * percent];
            cr_assert_leq(spread_percentile(&halves[0], percent) - exact, exact / 50);
        }
    }
}

/* Values 0 to 4 come in a tenth of all draws, the next 20,000 a few times each, and the rest once.
 */
static void assert_counts_duplicates(size_t slots, double tolerance)
{
    enum { DRAWS = 300000, COMMON = 5, SHARED = 20000 };
    static bool has_come[COMMON + SHARED];
    struct duplicates d = duplicates_new(slots);
    struct short_label key = { 0 };
    double values = 0;
    double bytes = 0;
    uint64_t r = 4;
    for (uint64_t i = 0; i < DRAWS; i++) {
        uint64_t kind = random_below(&r, 10);
        uint64_t id = kind == 0  ? random_below(&r, COMMON)
                      : kind < 4 ? COMMON + random_below(&r, SHARED)
                                 : COMMON + SHARED + i;
        uint64_t seed = id;
        struct fingerprint value = { .hash = random_next(&seed), .len = 64 + id * 37 % 2000 };
        if (id < COUNT_OF(has_come)) {
            values += has_come[id];
            bytes += has_come[id] ? (double)value.len : 0;
            has_come[id] = true;
        }
        if (!duplicates_add(&d, &value, 0, &key))
            cr_assert_fail("out of memory");
    }
    cr_assert_eq(d.is_sampled, tolerance > 0);
    cr_assert_leq(fabs(d.values - values), tolerance * values, "%f for %f", d.values, values);
    cr_assert_leq(fabs(d.bytes - bytes), tolerance * bytes, "%f for %f", d.bytes, bytes);
    cr_assert_leq(fabs(d.bytes - bytes), 2 * sqrt(d.bytes_variance));
    duplicates_free(&d);
}

Test(duplicates, are_exact_while_the_table_has_room)
{
    assert_counts_duplicates(DUPLICATE_SLOTS, 0);
}

Test(duplicates, are_within_5_percent_from_a_twentieth_of_the_values)
{
    assert_counts_duplicates(1 << 14, 0.05);
}
