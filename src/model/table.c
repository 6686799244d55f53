#include "model/table.h"

enum { DICT_HT_INITIAL_SIZE = 4 };

static bool has_buckets(const struct table *t)
{
    return t->style == ENTRY_IN_BUCKET;
}

/* The chance that a given slot stays empty. By squaring, which every machine rounds alike. */
static double chance_empty(uint64_t count, uint64_t slots)
{
    double chance = 1;
    double factor = 1 - 1 / (double)slots;
    for (; count > 0; count >>= 1) {
        chance *= count & 1 ? factor : 1;
        factor *= factor;
    }
    return chance;
}

static double occupied_slots(uint64_t count, uint64_t slots)
{
    return (double)slots * (1 - chance_empty(count, slots));
}

/* A full bucket gives up its last position to point at the next. */
static double overflow_buckets(uint64_t count, uint64_t buckets)
{
    enum { MOST_THAT_MATTER = 40 };
    if (count <= BUCKET_ITEMS)
        return 0;
    uint64_t chained = (count - 2) / (BUCKET_ITEMS - 1);
    if (buckets == 1)
        return (double)chained;
    double odds = 1 / (double)(buckets - 1);
    double chance = chance_empty(count, buckets);
    double mean = 0;
    for (uint64_t drawn = 1; drawn <= min_u64(count, MOST_THAT_MATTER); drawn++) {
        chance *= odds * (double)(count - drawn + 1) / (double)drawn;
        chained = drawn > BUCKET_ITEMS ? (drawn - 2) / (BUCKET_ITEMS - 1) : 0;
        mean += chance * (double)chained;
    }
    return mean * (double)buckets;
}

void table_finish_rehash(struct table *t)
{
    t->old_slots = 0;
}

void table_size_for(struct table *t, uint64_t count)
{
    const struct layout *layout = t->model->layout;
    uint64_t slots = has_buckets(t) ? number_power_of_two((5 * count + 31) / 32)
                                    : max_u64(number_power_of_two(count), DICT_HT_INITIAL_SIZE);
    if (count < t->count || slots == t->slots || (slots < t->slots && layout->never_sizes_down))
        return;
    if (t->old_slots && !layout->resize_finishes_rehash)
        return;
    t->old_slots = t->count ? t->slots : 0;
    t->old_count = t->count;
    t->slots = slots;
    /* An insert moves one bucket, or one slot that holds anything. */
    if (t->old_slots && !has_buckets(t))
        t->steps = (uint64_t)(occupied_slots(t->count, t->old_slots) + 0.5);
    else
        t->steps = t->old_slots;
    t->steps_left = t->steps + layout->rehash_extra_steps;
}

void table_insert(struct table *t, uint64_t count)
{
    while (count > 0) {
        uint64_t room = t->slots * (has_buckets(t) ? BUCKET_ITEMS : 1);
        uint64_t added = 1;
        if (t->old_slots && t->steps_left > 1) {
            added = min_u64(count, t->steps_left - 1);
            t->steps_left -= added;
        } else {
            /* The insert that takes the last step may start the next rehash. */
            table_finish_rehash(t);
            if (t->count >= room)
                table_size_for(t, t->count + 1);
            else
                added = min_u64(count, room - t->count);
        }
        t->count += added;
        count -= added;
    }
}

struct cost table_arrays(const struct table *t)
{
    uint64_t slot_bytes = has_buckets(t) ? BUCKET_BYTES : POINTER_BYTES;
    struct cost cost = { 0 };
    if (t->slots)
        cost_add_struct(&cost, t->model, t->slots * slot_bytes);
    if (t->old_slots)
        cost_add_struct(&cost, t->model, t->old_slots * slot_bytes);
    return cost;
}

static double extra_in(const struct table *t, uint64_t count, uint64_t slots)
{
    return has_buckets(t) ? overflow_buckets(count, slots)
                          : (double)count - occupied_slots(count, slots);
}

/* How much more there would be than after the rehash, if all of the old array were waiting. */
static double extra_of_waiting(const struct table *t)
{
    double old = extra_in(t, t->old_count, t->old_slots);
    /* An insert into a dict first moves the old slot that it looks in. So nothing new shares a
     * slot with what waits, which only lacks its own split. */
    if (!has_buckets(t))
        return old - extra_in(t, t->old_count, t->slots);
    return old + extra_in(t, t->count - t->old_count, t->slots) - extra_in(t, t->count, t->slots);
}

struct cost table_entries(const struct table *t)
{
    if (t->style == ENTRY_EACH || t->count == 0)
        return (struct cost){ .bytes = t->count * model_round(t->model, DICT_ENTRY_BYTES),
                              .usage = t->count * DICT_ENTRY_BYTES };
    double extra = extra_in(t, t->count, t->slots);
    if (t->old_slots)
        extra += (double)t->steps_left / (double)t->steps * extra_of_waiting(t);
    uint64_t size = has_buckets(t) ? BUCKET_BYTES : DICT_ENTRY_NO_VALUE_BYTES;
    return (struct cost){ .bytes = (uint64_t)(extra * (double)model_round(t->model, size) + 0.5),
                          .usage = (uint64_t)(extra * (double)size + 0.5) };
}
