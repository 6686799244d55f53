/* Prices a key once its meter has been fed. */
#ifndef MODEL_METER_PRICE_H
#define MODEL_METER_PRICE_H

#include "model/key_cost.h"
#include "model/live.h"
#include "model/meter_state.h"

/* Each completes m->key. */
static ALWAYS_INLINE void meter_price_string(struct meter *m, struct element value,
                                             bool is_hyperloglog)
{
    const struct pricing *p = m->pricing;
    struct key *key = &m->key;
    struct cost cost = string_key_cost(&p->models[0], key->name.len, key->record->expires, value);
    key->length = key->data_bytes = key->largest_element = value.len;
    key->encoding = cost.encoding;
    key->bytes = key->live_bytes = cost.bytes;
    key->memory_usage = cost.usage;
    if (UNLIKELY(is_hyperloglog) && p->models[0].is_writer)
        key->live_bytes = live_hyperloglog_bytes(&m->hyperloglog_sizes, &p->models[0],
                                                 key->name.len, key->record->expires, value.len);
    if (p->model_count > 1)
        key->other_bytes =
            string_key_cost(&p->models[1], key->name.len, key->record->expires, value).bytes;
}

bool meter_price_value(struct meter *m, rdblens_error *error);

#endif
