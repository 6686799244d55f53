/* Whether N ranges can each stay within a cap is easy to tell: fill each as far as the cap allows.
 * A binary search over the cap then finds the least that works.
 *
 *   slots 4 1 1 1 1 9, 3 shards     cap 8: 9 does not fit     cap 9: 4 1 1 1 1 | 9
 *
 * Filling so leaves the last shards short, or with nothing. So each cut then goes as near to an
 * equal share of what is left as the cap allows: 4 | 1 1 1 1 | 9.
 */
#include "slots/ranges.h"

#include <math.h>

/* redis-cli.c, clusterManagerCommandCreate. Its sums are floats, whose rounding decides some ends.
 */
void ranges_even(unsigned shards, unsigned *ends)
{
    float per_shard = CLUSTER_SLOTS / (float)shards;
    float cursor = 0;
    for (unsigned i = 0, first = 0; i < shards; first = ends[i++]) {
        cursor += per_shard;
        float last = cursor - 1;
        uint64_t end = max_u64((uint64_t)lroundf(last) + 1, first + 1);
        ends[i] = (unsigned)min_u64(end, CLUSTER_SLOTS - (shards - 1 - i));
    }
    ends[shards - 1] = CLUSTER_SLOTS;
}

/* Fills the shards from the last one back, and so gives the lowest end that each can have. Returns
 * whether all slots fit. */
static bool fill_backwards(const uint64_t *before, unsigned shards, uint64_t cap, unsigned *ends)
{
    unsigned start = CLUSTER_SLOTS;
    for (unsigned i = shards; i-- > 0;) {
        ends[i] = start;
        while (start > 0 && before[ends[i]] - before[start - 1] <= cap)
            start--;
    }
    return start == 0;
}

static uint64_t distance(uint64_t a, uint64_t b)
{
    return a > b ? a - b : b - a;
}

/* Among empty slots it is the count of slots that is shared out. */
static unsigned fairest_end(const uint64_t *before, unsigned first, unsigned lowest_end,
                            unsigned shards_left, uint64_t cap)
{
    uint64_t fair_weight = before[first] + (before[CLUSTER_SLOTS] - before[first]) / shards_left;
    unsigned fair_end = first + (CLUSTER_SLOTS - first) / shards_left;
    unsigned highest_end = CLUSTER_SLOTS - (shards_left - 1);
    unsigned best = (unsigned)min_u64(max_u64(lowest_end, first + 1), highest_end);
    for (unsigned end = best + 1; end <= highest_end && before[end] - before[first] <= cap; end++) {
        uint64_t miss = distance(before[end], fair_weight);
        uint64_t best_miss = distance(before[best], fair_weight);
        if (miss > best_miss)
            break;
        if (miss < best_miss || distance(end, fair_end) < distance(best, fair_end))
            best = end;
    }
    return best;
}

void ranges_balanced(const uint64_t before[CLUSTER_SLOTS + 1], unsigned shards, unsigned *ends)
{
    uint64_t cap = before[CLUSTER_SLOTS];
    for (uint64_t least = 0; least < cap;) {
        uint64_t tried = least + (cap - least) / 2;
        if (fill_backwards(before, shards, tried, ends))
            cap = tried;
        else
            least = tried + 1;
    }
    fill_backwards(before, shards, cap, ends);
    for (unsigned i = 0, first = 0; i + 1 < shards; first = ends[i++])
        ends[i] = fairest_end(before, first, ends[i], shards - i, cap);
}
