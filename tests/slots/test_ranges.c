#include <criterion/criterion.h>

#include "slots/ranges.h"
#include "support/random.h"

static uint64_t before[CLUSTER_SLOTS + 1];
static unsigned ends[CLUSTER_SLOTS];

/* Asserts that the ranges cover all slots and none is empty, and gives the heaviest. */
static uint64_t heaviest(unsigned shards)
{
    uint64_t most = 0;
    for (unsigned i = 0, first = 0; i < shards; first = ends[i++]) {
        if (ends[i] <= first || ends[i] > CLUSTER_SLOTS)
            cr_assert_fail("shard %u of %u is from %u to %u", i, shards, first, ends[i]);
        most = max_u64(most, before[ends[i]] - before[first]);
    }
    cr_assert_eq(ends[shards - 1], CLUSTER_SLOTS);
    return most;
}

Test(ranges, even_ones_are_those_of_redis_cli)
{
    ranges_even(3, ends);
    cr_assert_arr_eq(ends, ((unsigned[]){ 5461, 10923, 16384 }), 3 * sizeof *ends);
    ranges_even(5, ends);
    cr_assert_arr_eq(ends, ((unsigned[]){ 3277, 6554, 9830, 13107, 16384 }), 5 * sizeof *ends);
}

Test(ranges, no_shard_is_left_without_a_slot)
{
    static const unsigned counts[] = { 1, 2, 7, 1000, 9999, 16383, 16384 };
    for (size_t i = 5; i <= CLUSTER_SLOTS; i++)
        before[i] = 900;
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        ranges_even(counts[i], ends);
        cr_assert_eq(heaviest(counts[i]), 900);
        ranges_balanced(before, counts[i], ends);
        cr_assert_eq(heaviest(counts[i]), 900);
    }
}

Test(ranges, empty_slots_are_shared_out_evenly)
{
    ranges_balanced(before, 4, ends);
    cr_assert_arr_eq(ends, ((unsigned[]){ 4096, 8192, 12288, 16384 }), 4 * sizeof *ends);
}

Test(ranges, balanced_ones_are_the_best_of_all_cuts)
{
    enum { USED = 9, STEP = CLUSTER_SLOTS / USED };
    uint64_t r = 3;
    for (size_t round = 0; round < 60; round++) {
        uint64_t weights[USED];
        unsigned shards = 1 + (unsigned)random_below(&r, 6);
        for (size_t i = 0; i < USED; i++)
            weights[i] = random_below(&r, random_below(&r, 4) ? 20 : 200);
        for (size_t slot = 0; slot < CLUSTER_SLOTS; slot++)
            before[slot + 1] =
                before[slot] + (slot % STEP == 0 && slot / STEP < USED ? weights[slot / STEP] : 0);
        uint64_t best = UINT64_MAX;
        for (unsigned cuts = 0; cuts < 1U << USED; cuts++) {
            uint64_t most = 0;
            for (uint64_t i = 0, sum = 0; i < USED; i++) {
                sum = (cuts >> i & 1 ? 0 : sum) + weights[i];
                most = max_u64(most, sum);
            }
            best = (unsigned)__builtin_popcount(cuts) < shards ? min_u64(best, most) : best;
        }
        ranges_balanced(before, shards, ends);
        cr_assert_eq(heaviest(shards), best);
    }
}
