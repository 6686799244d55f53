/* Prices a key once its meter has been fed. */
#ifndef MODEL_METER_PRICE_H
#define MODEL_METER_PRICE_H

#include "model/key_cost.h"
#include "model/live.h"
#include "model/meter_state.h"

/* Each completes m->key. */
/* Prices m->key, and remembers that under `tag` at `slot`, unless `tag` is 0. */
void meter_price_new_string(struct meter *m, const struct element *value, size_t slot,
                            uint32_t tag);

/* Pricing a string takes branches that no processor can predict, so a price is remembered under all
 * that it depends on. Names and values of under 64 bytes each have a slot of their own. */
static ALWAYS_INLINE void meter_price_string(struct meter *m, struct element value,
                                             bool is_hyperloglog)
{
    const struct pricing *p = m->pricing;
    struct key *key = &m->key;
    unsigned is_shared = value.is_integer & ((uint64_t)value.integer < SHARED_INTEGERS);
    unsigned is_wide = value.is_integer & (value.integer != (int32_t)value.integer);
    /* An integer of 32 bits costs the same at any length, so it takes the slot of a long string. */
    uint64_t is_narrow = value.is_integer & !is_wide;
    uint64_t len =
        (value.len & (is_narrow - 1)) + (63 - is_shared) * is_narrow + UINT64_C(40) * is_wide;
    size_t slot = (size_t)((key->name.len & 63) << 7 | (len & 63) << 1 | key->record->expires);
    uint32_t tag = (uint32_t)(len << 16 | key->name.len << 3 | is_wide << 2 | is_narrow << 1 | 1);
    bool is_kept = (key->name.len | value.len) < LONGEST_REMEMBERED;
    key->length = key->data_bytes = key->largest_element = value.len;
    if (LIKELY(m->string_prices && is_kept && m->string_prices[slot].tag == tag)) {
        const struct string_price *price = &m->string_prices[slot];
        key->encoding = (enum encoding)price->encoding;
        key->bytes = key->live_bytes = price->bytes;
        key->memory_usage = price->usage;
        key->other_bytes = price->other_bytes;
    } else {
        meter_price_new_string(m, &(struct element){ value.len, value.integer, value.is_integer },
                               slot, is_kept ? tag : 0);
    }
    if (UNLIKELY(is_hyperloglog) && p->models[0].is_writer)
        key->live_bytes = live_hyperloglog_bytes(&m->hyperloglog_sizes, &p->models[0],
                                                 key->name.len, key->record->expires, value.len);
}

bool meter_price_value(struct meter *m, rdblens_error *error);

#endif
