/* What is added up for any group of keys. */
#ifndef GROUPS_SUMS_H
#define GROUPS_SUMS_H

#include "model/key.h"

enum sum {
    SUM_KEYS,
    SUM_BYTES,
    SUM_DATA_BYTES,
    SUM_DUMP_BYTES,
    SUM_EXPIRING_KEYS,
    SUM_EXPIRING_BYTES,
    SUM_OVERHEAD_BYTES,
    SUM_CASCADE_RUNS,
    SUM_COMPACT_KEYS,
    SUM_EXPANDED_KEYS,
    SUM_LIVE_BYTES, /* the one that a saved report may lack */
    SUM_COUNT
};

/* As the report names them. */
extern const char *const sum_names[SUM_COUNT];

struct sums {
    uint64_t of[SUM_COUNT];
};

static inline void sums_add_key(struct sums *s, const struct key *key)
{
    bool expires = key->record->expires;
    s->of[SUM_KEYS]++;
    s->of[SUM_BYTES] += key->bytes;
    s->of[SUM_LIVE_BYTES] += key->live_bytes;
    s->of[SUM_DATA_BYTES] += key->data_bytes;
    s->of[SUM_DUMP_BYTES] += key->record->dump_bytes;
    s->of[SUM_EXPIRING_KEYS] += expires;
    s->of[SUM_EXPIRING_BYTES] += key->bytes & (0 - (uint64_t)expires);
    if (key->type == TYPE_STRING)
        return;
    s->of[SUM_OVERHEAD_BYTES] += key->overhead_bytes;
    s->of[SUM_CASCADE_RUNS] += key->cascade_runs;
    s->of[SUM_COMPACT_KEYS] += encoding_is_compact(key->encoding);
    s->of[SUM_EXPANDED_KEYS] += encoding_is_expanded(key->encoding);
}

static inline void sums_add(struct sums *s, const struct sums *more)
{
    for (size_t i = 0; i < SUM_COUNT; i++)
        s->of[i] += more->of[i];
}

#endif
