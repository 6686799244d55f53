#include <criterion/criterion.h>
#include <stdlib.h>

#include "slots/balance.h"
#include "support/random.h"

static struct cluster_nodes nodes;
static uint64_t weights[CLUSTER_SLOTS];

/* Equal ranges for the first `full` of `count` primaries, and one weight for every slot. */
static void start(size_t full, size_t count, uint64_t weight)
{
    nodes.primaries.len = 0;
    for (size_t i = 0; i < count; i++)
        buffer_add(&nodes.primaries, &(struct primary){ 0 }, sizeof(struct primary));
    for (size_t slot = 0; slot < CLUSTER_SLOTS; slot++) {
        nodes.owners[slot] = (uint16_t)(slot * full / CLUSTER_SLOTS);
        weights[slot] = weight;
    }
}

struct replay {
    size_t moves, long_commands;
    uint64_t moved, excess, mean, most, least;
};

static void replay_move(const struct balance *plan, const struct slot_move *move, uint16_t *owners)
{
    uint64_t bytes = 0;
    size_t last = 0;
    size_t kept = 0;
    size_t kept_below = 0;
    for (size_t i = 0; i < move->range_count; i++) {
        struct slot_range range = balance_range(plan, move, i);
        for (size_t slot = range.first; slot <= range.last; last = slot++) {
            bytes += owners[slot] == move->from ? weights[slot] : UINT32_MAX;
            owners[slot] = (uint16_t)move->to;
        }
    }
    for (size_t slot = 0; slot < CLUSTER_SLOTS; slot++) {
        kept += owners[slot] == move->from;
        kept_below += owners[slot] == move->from && slot < last;
    }
    cr_assert_eq(bytes, move->bytes);
    cr_assert_eq(move->takes_lowest, kept_below == 0);
    cr_assert_gt(kept, 0, "a primary that loses its last slot becomes a replica");
}

/* Makes the moves, and asserts what must hold of any plan. */
static struct replay replay(bool lowest_only)
{
    struct balance *plan = balance_plan(&nodes, weights, lowest_only);
    struct replay r = { .moves = balance_move_count(plan), .least = UINT64_MAX };
    size_t count = nodes_count(&nodes);
    uint64_t loads[PRIMARY_LIMIT] = { 0 };
    uint16_t owners[CLUSTER_SLOTS];
    memcpy(owners, nodes.owners, sizeof owners);
    for (size_t slot = 0; slot < CLUSTER_SLOTS; slot++) {
        loads[owners[slot]] += weights[slot];
        r.mean += weights[slot];
    }
    r.mean /= count;
    for (size_t i = 0; i < count; i++)
        r.excess += loads[i] - min_u64(loads[i], r.mean);
    for (size_t i = 0; i < r.moves; i++) {
        const struct slot_move *move = balance_move(plan, i);
        replay_move(plan, move, owners);
        cr_assert_lt(loads[move->to] + move->bytes, loads[move->from]);
        loads[move->from] -= move->bytes;
        loads[move->to] += move->bytes;
        r.moved += move->bytes;
        r.long_commands += !move->takes_lowest;
    }
    for (size_t i = 0; i < count; i++) {
        cr_assert_eq(loads[i], plan->loads[i]);
        r.most = max_u64(r.most, loads[i]);
        r.least = min_u64(r.least, loads[i]);
    }
    balance_free(plan);
    return r;
}

Test(balance, an_even_cluster_is_left_alone)
{
    start(3, 3, 1000);
    cr_assert_eq(replay(false).moves, 0);
    start(3, 4, 0);
    cr_assert_eq(replay(false).moves, 0);
}

Test(balance, an_empty_primary_gets_one_move_from_each)
{
    for (size_t full = 1; full < 100; full += 1 + full / 2) {
        start(full, full + 1, 1000);
        struct replay r = replay(false);
        cr_assert(r.moves <= full + full / 10 * 5 && r.long_commands == 0, "%zu: %zu", full,
                  r.moves);
        cr_assert_leq(r.most - r.least, r.mean / 50, "%zu", full);
    }
}

Test(balance, a_large_slot_stays_and_those_behind_it_move)
{
    start(4, 4, 1000);
    weights[10] = 3000000;
    struct replay r = replay(false);
    cr_assert(r.long_commands > 0 && r.most < r.mean * 101 / 100 && r.moved < r.excess * 101 / 100);
    cr_assert_eq(replay(true).long_commands, 0);
}

Test(balance, a_slot_over_the_share_is_left_alone_on_its_node)
{
    start(3, 4, 1000);
    weights[8000] = 20000000;
    struct replay r = replay(false);
    cr_assert(r.most < 20100000 && r.least > 5400000);
    weights[8001] = 20000000;
    r = replay(false);
    cr_assert(r.most < 20200000 && r.least > 8000000, "%zu %zu", (size_t)r.most, (size_t)r.least);
}

Test(balance, no_move_is_made_for_a_trifle)
{
    start(2, 3, 0);
    for (size_t i = 0; i < 5; i++) {
        weights[1000 + 1000 * i] = 300;
        weights[9000 + 1000 * i] = 220000;
    }
    cr_assert_leq(replay(false).moves, 3);
    cr_assert_leq(replay(true).moves, 3);
    start(100, 100, 1000);
    for (size_t slot = 0; slot < 100; slot++)
        weights[slot] = 1100;
    struct replay r = replay(false);
    cr_assert(r.moves <= 12 && r.most < r.mean * 102 / 100, "%zu", r.moves);
}

Test(balance, a_failed_primary_takes_no_part)
{
    start(3, 4, 3);
    nodes_at(&nodes, 1)->is_failed = true;
    struct balance *plan = balance_plan(&nodes, weights, false);
    cr_assert(plan->loads[1] == (uint64_t)3 * 5461 && plan->loads[3] > 10800);
    balance_free(plan);
}

/* Tenants whose sizes fall as 1/rank, over keys without a tag. */
Test(balance, skewed_clusters_come_near_their_best_and_move_little_more_than_the_excess)
{
    for (uint64_t seed = 1; seed <= 60; seed++) {
        uint64_t random = seed;
        size_t full = 2 + random_below(&random, 8);
        start(full, full + random_below(&random, 3), random_below(&random, 3) * 500);
        uint64_t largest = 0;
        for (uint64_t rank = 1; rank <= 400; rank++) {
            uint64_t *weight = &weights[random_below(&random, CLUSTER_SLOTS)];
            *weight += 3000000 / (rank + 2);
            largest = max_u64(largest, *weight);
        }
        struct replay r = replay(false);
        cr_expect_leq(r.most, max_u64(r.mean, largest) * 105 / 100, "seed %d: %f", (int)seed,
                      (double)r.most / (double)max_u64(r.mean, largest));
        cr_expect_leq(r.moved, r.excess * 12 / 10, "seed %d: %f", (int)seed,
                      (double)r.moved / (double)r.excess);
        cr_expect_leq(r.moves, 2 * nodes_count(&nodes), "seed %d", (int)seed);
    }
}
