/* The fullest primary gives slots to the emptiest, until one of the two has its share. Each move
 * settles a node, so there are about as many moves as nodes, and only the excess travels.
 *
 *   before  A 50  B 30  C 40  D 0      share 30      moves  A to D 20, C to D 10
 *
 * A slot cannot be split. A node whose largest slot is over the share keeps just that one, and the
 * share of the others falls. No move leaves its receiver as full as the giver was, so no node ever
 * holds more than the fullest did at the start.
 *
 * `redis-cli --cluster reshard` can only move a node's lowest slots. A large slot among them may
 * block the way, and the slots behind it then need a longer command. So the plan is made twice,
 * with and without passing over slots, and the plain one is taken if it is nearly as good. */
#include "slots/balance.h"

#include <stdlib.h>

enum {
    MOVES_FOR_EACH_NODE = 4, /* at most; only a few large slots need more than one */
    BRIDGED_EMPTY_SLOTS = 4, /* between two that move, to keep the list of ranges short */
    PLAIN_FULLER_PERCENT = 3,
    PLAIN_MORE_MOVED_PERCENT = 10,
};

struct planner {
    const struct cluster_nodes *nodes;
    const uint64_t *weights;
    bool may_pass_over;
    struct balance *plan;
    bool is_stuck[PRIMARY_LIMIT];   /* it has nothing that it can give */
    uint64_t floors[PRIMARY_LIMIT]; /* the least that each can be brought down to */
    bool is_taken[CLUSTER_SLOTS];   /* by the move in the making */
};

static bool takes_part(const struct planner *p, size_t node)
{
    return !p->is_stuck[node] && !nodes_at(p->nodes, node)->is_failed;
}

/* The mean of the nodes whose largest slot is not above it. */
static uint64_t fair_share(struct planner *p)
{
    memset(p->floors, 0, sizeof p->floors);
    for (size_t slot = 0; slot < CLUSTER_SLOTS; slot++) {
        uint64_t *floor = &p->floors[p->plan->owners[slot]];
        *floor = max_u64(*floor, p->weights[slot]);
    }
    for (uint64_t share = UINT64_MAX;;) {
        uint64_t bytes = 0;
        uint64_t sharers = 0;
        for (size_t node = 0; node < nodes_count(p->nodes); node++) {
            bool is_pinned = p->floors[node] > share;
            if (takes_part(p, node)) {
                bytes += p->plan->loads[node] - (is_pinned ? p->floors[node] : 0);
                sharers += !is_pinned;
            }
        }
        if (sharers == 0 || bytes / sharers >= share)
            return share;
        share = bytes / sharers;
    }
}

/* Marks the giver's slots, lowest first, that come nearest to `wanted` and stay under `limit`. */
static uint64_t take_slots(struct planner *p, size_t from, uint64_t wanted, uint64_t limit,
                           uint64_t slack)
{
    uint64_t taken = 0;
    for (size_t slot = 0; slot < CLUSTER_SLOTS && taken < wanted; slot++) {
        if (p->plan->owners[slot] != from)
            continue;
        uint64_t with = taken + p->weights[slot];
        uint64_t over = with - min_u64(with, wanted);
        if (with < limit && over < wanted - taken && (!p->may_pass_over || over <= slack)) {
            p->is_taken[slot] = true;
            taken = with;
        } else if (!p->may_pass_over || (taken > 0 && wanted - taken <= slack)) {
            break;
        }
    }
    return taken;
}

/* For when nothing fits: the least that is over `trifle` may still narrow the gap. */
static uint64_t take_least(struct planner *p, size_t from, uint64_t trifle, uint64_t limit)
{
    size_t best = CLUSTER_SLOTS;
    uint64_t bytes = 0;
    memset(p->is_taken, 0, sizeof p->is_taken);
    for (size_t slot = 0; slot < CLUSTER_SLOTS; slot++) {
        uint64_t weight = p->weights[slot];
        if (p->plan->owners[slot] != from)
            continue;
        if (!p->may_pass_over && bytes <= trifle) {
            p->is_taken[slot] = true;
            bytes += weight;
        } else if (p->may_pass_over && weight > trifle && (bytes == 0 || weight < bytes)) {
            best = slot;
            bytes = weight;
        }
    }
    if (best < CLUSTER_SLOTS)
        p->is_taken[best] = true;
    return bytes > trifle && bytes < limit ? bytes : 0;
}

static bool takes_lowest(const struct planner *p, size_t from)
{
    bool has_passed_over = false;
    for (size_t slot = 0; slot < CLUSTER_SLOTS; slot++) {
        if (p->is_taken[slot] && p->weights[slot] > 0 && has_passed_over)
            return false;
        has_passed_over |= p->plan->owners[slot] == from && !p->is_taken[slot];
    }
    return true;
}

/* Each slot takes time to move. So an empty one stays, unless reshard has to get past it. */
static void leave_empty_slots(struct planner *p, bool is_lowest)
{
    size_t end = CLUSTER_SLOTS; /* of the run of slots that move no bytes */
    for (size_t slot = CLUSTER_SLOTS; slot-- > 0;) {
        if (!p->is_taken[slot] || p->weights[slot] == 0)
            continue;
        if (end == CLUSTER_SLOTS || end - slot - 1 > BRIDGED_EMPTY_SLOTS)
            memset(p->is_taken + slot + 1, 0, end - slot - 1);
        if (is_lowest)
            return;
        end = slot;
    }
    memset(p->is_taken, 0, end);
}

static void make_move(struct planner *p, struct slot_move move)
{
    struct balance *plan = p->plan;
    move.takes_lowest = takes_lowest(p, move.from);
    leave_empty_slots(p, move.takes_lowest);
    move.first_range = plan->ranges.len / sizeof(struct slot_range);
    for (size_t slot = 0, first = 0; slot < CLUSTER_SLOTS; slot++) {
        if (!p->is_taken[slot]) {
            first = slot + 1;
            continue;
        }
        plan->owners[slot] = (uint16_t)move.to;
        if (slot + 1 == CLUSTER_SLOTS || !p->is_taken[slot + 1]) {
            struct slot_range range = { (uint16_t)first, (uint16_t)slot };
            buffer_add(&plan->ranges, &range, sizeof range);
            move.range_count++;
        }
    }
    plan->loads[move.from] -= move.bytes;
    plan->loads[move.to] += move.bytes;
    buffer_add(&plan->moves, &move, sizeof move);
}

static bool find_extremes(const struct planner *p, struct slot_move *move)
{
    const uint64_t *loads = p->plan->loads;
    bool has_any = false;
    for (size_t node = 0; node < nodes_count(p->nodes); node++) {
        if (!takes_part(p, node))
            continue;
        move->from = !has_any || loads[node] > loads[move->from] ? node : move->from;
        move->to = !has_any || loads[node] < loads[move->to] ? node : move->to;
        has_any = true;
    }
    return has_any;
}

/* Makes a move, or finds that the fullest node is stuck. False once there is nothing to gain. */
static bool step(struct planner *p)
{
    struct slot_move move = { 0 };
    if (!find_extremes(p, &move))
        return false;
    uint64_t share = fair_share(p);
    uint64_t slack = share / 100 * BALANCED_PERCENT;
    uint64_t most = p->plan->loads[move.from];
    uint64_t least = p->plan->loads[move.to];
    if (most <= share || (most - share <= slack && least + slack >= share))
        return false;
    uint64_t excess = most - max_u64(share, p->floors[move.from]);
    uint64_t wanted = min_u64(excess, max_u64(share - min_u64(least, share), slack / 2));
    uint64_t limit = most - least - min_u64(most - least, slack);
    memset(p->is_taken, 0, sizeof p->is_taken);
    move.bytes = take_slots(p, move.from, wanted, limit, slack);
    uint64_t trifle = wanted > 0 ? min_u64(wanted / 2, slack) : slack;
    if (move.bytes <= trifle && most - share > slack)
        move.bytes = take_least(p, move.from, trifle, limit);
    if (move.bytes > 0)
        make_move(p, move);
    else
        p->is_stuck[move.from] = true;
    return true;
}

static struct balance *plan_once(const struct cluster_nodes *nodes, const uint64_t *weights,
                                 bool may_pass_over)
{
    struct planner p = { nodes, weights, may_pass_over, .plan = calloc(1, sizeof *p.plan) };
    if (!p.plan)
        return NULL;
    memcpy(p.plan->owners, nodes->owners, sizeof nodes->owners);
    for (size_t slot = 0; slot < CLUSTER_SLOTS; slot++)
        p.plan->loads[nodes->owners[slot]] += weights[slot];
    for (size_t left = (MOVES_FOR_EACH_NODE + 1) * nodes_count(nodes); left > 0 && step(&p);)
        left--;
    if (!p.plan->moves.failed && !p.plan->ranges.failed)
        return p.plan;
    balance_free(p.plan);
    return NULL;
}

static double moved_bytes(const struct balance *b)
{
    double bytes = 0;
    for (size_t i = 0; i < balance_move_count(b); i++)
        bytes += (double)balance_move(b, i)->bytes;
    return bytes;
}

static double largest_load(const struct balance *b, const struct cluster_nodes *nodes)
{
    uint64_t most = 0;
    for (size_t node = 0; node < nodes_count(nodes); node++)
        most = nodes_at(nodes, node)->is_failed ? most : max_u64(most, b->loads[node]);
    return (double)most;
}

struct balance *balance_plan(const struct cluster_nodes *nodes,
                             const uint64_t weights[CLUSTER_SLOTS], bool lowest_only)
{
    struct balance *plain = plan_once(nodes, weights, false);
    if (!plain || lowest_only)
        return plain;
    struct balance *exact = plan_once(nodes, weights, true);
    bool keeps_plain = false;
    if (exact) {
        double fuller = largest_load(plain, nodes) - largest_load(exact, nodes);
        keeps_plain =
            fuller * 100 <= largest_load(exact, nodes) * PLAIN_FULLER_PERCENT &&
            (moved_bytes(plain) * 100 <= moved_bytes(exact) * (100 + PLAIN_MORE_MOVED_PERCENT) ||
             -fuller * 100 > largest_load(plain, nodes) * PLAIN_FULLER_PERCENT);
    }
    balance_free(keeps_plain ? exact : plain);
    return keeps_plain ? plain : exact;
}

void balance_free(struct balance *b)
{
    if (!b)
        return;
    buffer_free(&b->moves);
    buffer_free(&b->ranges);
    free(b);
}
