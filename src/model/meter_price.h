/* Prices a key once its meter has been fed. */
#ifndef MODEL_METER_PRICE_H
#define MODEL_METER_PRICE_H

#include "model/key_cost.h"
#include "model/live.h"
#include "model/meter_state.h"

/* Pricing a string takes branches that no processor can predict, so a price is remembered under all
 * that it depends on, which is its shape: the two lengths, and whether the key expires. An integer
 * has a number below STRING_KINDS in place of its length. */
enum { SHARED_INTEGER = 1, NARROW_INTEGER, WIDE_INTEGER, STRING_KINDS = WIDE_INTEGER + 21 };

static inline uint64_t meter_narrow_integer_kind(int64_t integer)
{
    return NARROW_INTEGER - (uint64_t)((uint64_t)integer < SHARED_INTEGERS);
}

static inline uint32_t meter_string_shape(const struct key *key, uint64_t value_kind)
{
    return (uint32_t)(value_kind << 14 | key->name.len << 1 | key->record->expires);
}

/* Names and values of under 64 bytes seldom share a slot. */
static inline struct string_price *meter_string_slot(const struct meter *m, uint32_t shape)
{
    return &m->string_prices[(shape ^ shape >> 7) % STRING_PRICE_SLOTS];
}

static inline void meter_set_string_price(struct key *key, const struct string_price *price)
{
    key->encoding = (enum encoding)price->encoding;
    key->bytes = key->live_bytes = price->bytes;
    key->memory_usage = price->usage;
    key->other_bytes = price->other_bytes;
    key->valkey_bytes = price->valkey_bytes;
}

/* Each of these completes m->key. */
void meter_price_string(struct meter *m, const struct element *value, bool is_hyperloglog);
bool meter_price_value(struct meter *m, rdblens_error *error);

#endif
