/* Counts different strings by sampling their hashes.
 *
 * At level n, a string is kept only if its hash starts with n zero bits, and then stands for 2^n.
 * Every copy of a string has the same hash, so it is kept or dropped with the others. The level is
 * the lowest at which the sample fits. It depends on the set of strings alone, not on their order,
 * so samples can be merged in any grouping and give the same result.
 *
 * A long string matters more to a sum of sizes, so each doubling of its length from 32 bytes lowers
 * its own level by one:
 *
 *   level 4, a million strings of 10 bytes   about 62,500 are kept; each stands for 16
 *   and 1,000 of 100 bytes                   about 250 are kept; each stands for 4
 *   and 3 of 50,000 bytes                    all are kept
 *
 * At least about 60,000 are kept, so a sum has a standard error of 0.4% or less. */
#include "sketch/distinct.h"

#include <stdlib.h>

#include "base/map.h"
#include "base/number.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

/* Most values have few strings, and are merged into a larger set before any needs comparing. */
enum { UNSETTLED_LIMIT = 4096, FIRST_SLOT_BITS = 10, SHORT_LEN_BITS = 5 };

uint64_t distinct_hash(struct slice bytes, uint64_t seed)
{
    return XXH3_64bits_withSeed(bytes.data, bytes.len, seed);
}

static size_t held_count(const struct distinct *d)
{
    return d->strings.len / sizeof(struct distinct_string);
}

static unsigned own_level(const struct distinct *d, const struct distinct_string *string)
{
    unsigned lowered = number_bits(string->len | 1U << (SHORT_LEN_BITS - 1)) - SHORT_LEN_BITS;
    return d->level > lowered ? d->level - lowered : 0;
}

/* Hashes that were made to start with zeros could raise the level without end. So past the level
 * that any real dump reaches, nothing is kept. */
static bool is_sampled(const struct distinct *d, const struct distinct_string *string)
{
    enum { HIGHEST_LEVEL = 32 };
    unsigned level = own_level(d, string);
    return level == 0 || (level <= HIGHEST_LEVEL && string->hash >> (64 - level) == 0);
}

/* Makes the slots large enough for all that is held. New ones are empty. */
static bool size_slots(struct distinct *d)
{
    unsigned bits = (unsigned)max_u64(FIRST_SLOT_BITS, number_bits(2 * (uint64_t)held_count(d)));
    if (bits <= d->slot_bits)
        return true;
    uint32_t *slots = calloc((size_t)1 << bits, sizeof *slots);
    if (!slots)
        return false;
    if (!d->slots)
        d->multiplier = map_new(0).seed * 0x9e3779b97f4a7c15U | 1;
    free(d->slots);
    d->slots = slots;
    d->slot_bits = bits;
    d->settled = 0;
    return true;
}

static void unsettle(struct distinct *d)
{
    if (d->settled > 0)
        memset(d->slots, 0, sizeof *d->slots << d->slot_bits);
    d->settled = 0;
}

static void drop_repeats(struct distinct *d)
{
    struct distinct_string *strings = (struct distinct_string *)d->strings.data;
    size_t mask = ((size_t)1 << d->slot_bits) - 1;
    for (size_t i = d->settled, count = held_count(d); i < count; i++) {
        struct distinct_string string = strings[i];
        if (d->level > 0 && !is_sampled(d, &string))
            continue;
        size_t at = (size_t)(string.hash * d->multiplier >> (64 - d->slot_bits));
        while (d->slots[at] && (strings[d->slots[at] - 1].hash != string.hash ||
                                strings[d->slots[at] - 1].len != string.len))
            at = (at + 1) & mask;
        if (d->slots[at]) {
            uint32_t *uses = &strings[d->slots[at] - 1].uses;
            *uses = (uint32_t)min_u64((uint64_t)*uses + string.uses, UINT32_MAX);
        } else {
            strings[d->settled++] = string;
            d->slots[at] = (uint32_t)d->settled;
        }
    }
    d->strings.len = d->settled * sizeof *strings;
}

bool distinct_settle(struct distinct *d)
{
    if (held_count(d) == d->settled)
        return !d->strings.failed;
    if (!size_slots(d)) {
        d->strings.failed = true;
        d->strings.len = d->settled * sizeof(struct distinct_string);
        return false;
    }
    for (drop_repeats(d); d->settled > DISTINCT_LIMIT; drop_repeats(d)) {
        d->level++;
        unsettle(d);
    }
    return !d->strings.failed;
}

static inline void add_string(struct distinct *d, struct distinct_string string)
{
    buffer_add(&d->strings, &string, sizeof string);
    if (UNLIKELY(held_count(d) - d->settled >= UNSETTLED_LIMIT))
        distinct_settle(d);
}

void distinct_add(struct distinct *d, uint64_t hash, uint64_t len)
{
    add_string(d, (struct distinct_string){ hash, (uint32_t)min_u64(len, UINT32_MAX), 1 });
}

void distinct_merge(struct distinct *d, const struct distinct *from)
{
    d->strings.failed |= from->strings.failed;
    if (from->level > d->level) {
        d->level = from->level;
        unsettle(d);
        distinct_settle(d);
    }
    for (size_t i = 0, count = held_count(from); i < count; i++)
        add_string(d, *distinct_at(from, i));
}

uint64_t distinct_weight(const struct distinct *d, const struct distinct_string *string)
{
    return (uint64_t)1 << own_level(d, string);
}

uint64_t distinct_count(const struct distinct *d)
{
    uint64_t count = 0;
    for (size_t i = 0; i < d->settled; i++)
        count += distinct_weight(d, distinct_at(d, i));
    return count;
}

void distinct_clear(struct distinct *d)
{
    unsettle(d);
    d->strings.len = 0;
    d->level = 0;
}

void distinct_free(struct distinct *d)
{
    buffer_free(&d->strings);
    free(d->slots);
}
