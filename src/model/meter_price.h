/* Prices a key once its meter has been fed. */
#ifndef MODEL_METER_PRICE_H
#define MODEL_METER_PRICE_H

#include "model/key_cost.h"
#include "model/live.h"
#include "model/meter_state.h"

/* Each completes m->key. */
void meter_price_new_string(const struct pricing *p, const struct key *key,
                            const struct element *value, struct string_price *price);

/* Pricing a string takes branches that no processor can predict, so a price is remembered under
 * all that it depends on. */
static ALWAYS_INLINE void meter_price_string(struct meter *m, struct element value,
                                             bool is_hyperloglog)
{
    const struct pricing *p = m->pricing;
    struct key *key = &m->key;
    uint64_t kind = 1U | (unsigned)key->record->expires << 1 | (unsigned)value.is_integer << 2 |
                    (unsigned)(value.is_integer & ((uint64_t)value.integer < SHARED_INTEGERS))
                        << 3 |
                    (unsigned)(value.is_integer & (value.integer != (int32_t)value.integer)) << 4;
    uint64_t tag =
        kind | (uint64_t)key->name.len << 5 | value.len << 36; /* a name has 1 GiB at most */
    struct string_price *price =
        &m->string_prices[tag * UINT64_C(0x9e3779b97f4a7c15) >> (64 - STRING_PRICE_BITS)];
    if (UNLIKELY(price->tag != tag || value.len >> 28)) {
        meter_price_new_string(
            p, key, &(struct element){ value.len, value.integer, value.is_integer }, price);
        price->tag = value.len >> 28 ? 0 : tag;
    }
    key->length = key->data_bytes = key->largest_element = value.len;
    key->encoding = price->cost.encoding;
    key->bytes = key->live_bytes = price->cost.bytes;
    key->memory_usage = price->cost.usage;
    key->other_bytes = price->other_bytes;
    if (UNLIKELY(is_hyperloglog) && p->models[0].is_writer)
        key->live_bytes = live_hyperloglog_bytes(&m->hyperloglog_sizes, &p->models[0],
                                                 key->name.len, key->record->expires, value.len);
}

bool meter_price_value(struct meter *m, rdblens_error *error);

#endif
