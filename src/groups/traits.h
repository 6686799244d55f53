/* What kind of keys some names have. Two sets of names that differ in this are not one family. */
#ifndef GROUPS_TRAITS_H
#define GROUPS_TRAITS_H

#include "groups/sums.h"
#include "groups/thresholds.h"

enum trait { TRAIT_COLLECTION, TRAIT_EXPIRES, TRAIT_SIZE, TRAIT_COUNT };

/* A trait counts in hundredths: of the keys, or for a size of a doubling. */
enum { TRAIT_UNIT = 100 };

/* Start it zeroed. */
struct traits {
    uint64_t weight;
    uint64_t sums[TRAIT_COUNT];
};

struct mean_traits {
    uint16_t of[TRAIT_COUNT];
};

static inline struct mean_traits traits_of_keys(const struct sums *sums)
{
    const uint64_t *of = sums->of;
    uint64_t keys = max_u64(of[SUM_KEYS], 1);
    uint64_t collections = min_u64(of[SUM_COMPACT_KEYS] + of[SUM_EXPANDED_KEYS], keys);
    uint64_t size = max_u64(of[SUM_BYTES] / keys, 1);
    unsigned doublings = 63 - (unsigned)__builtin_clzll(size);
    uint64_t between = (size * TRAIT_UNIT >> doublings) % TRAIT_UNIT;
    return (
        struct mean_traits){ { (uint16_t)(collections * TRAIT_UNIT / keys),
                               (uint16_t)(min_u64(of[SUM_EXPIRING_KEYS], keys) * TRAIT_UNIT / keys),
                               (uint16_t)((uint64_t)doublings * TRAIT_UNIT + between) } };
}

static inline void traits_add(struct traits *t, struct mean_traits more, uint64_t weight)
{
    t->weight += weight;
    for (size_t i = 0; i < TRAIT_COUNT; i++)
        t->sums[i] += more.of[i] * weight;
}

static inline struct mean_traits traits_mean(const struct traits *t)
{
    struct mean_traits mean;
    for (size_t i = 0; i < TRAIT_COUNT; i++)
        mean.of[i] = (uint16_t)(t->sums[i] / max_u64(t->weight, 1));
    return mean;
}

static inline unsigned traits_gap(struct mean_traits a, struct mean_traits b, enum trait trait)
{
    return (unsigned)(a.of[trait] > b.of[trait] ? a.of[trait] - b.of[trait]
                                                : b.of[trait] - a.of[trait]);
}

/* A few keys of any family may be large, so sizes tell only if `heeds_size`. */
static inline bool traits_differ(const struct traits *some, const struct traits *others,
                                 bool heeds_size)
{
    struct mean_traits a = traits_mean(some);
    struct mean_traits b = traits_mean(others);
    return some->weight > 0 && others->weight > 0 &&
           (traits_gap(a, b, TRAIT_COLLECTION) >= UNLIKE_PERCENT ||
            traits_gap(a, b, TRAIT_EXPIRES) >= UNLIKE_PERCENT ||
            (heeds_size && traits_gap(a, b, TRAIT_SIZE) >= SIZE_DOUBLINGS * TRAIT_UNIT));
}

#endif
