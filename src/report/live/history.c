#include "report/live/history.h"

enum {
    MOST_WEIGHT = 1 << 22, /* so that a priority times a number fits 64 bits */
    LONGEST_SAMPLED_NAME = 1024,
    SMALL_TABLE_WEIGHT = 8, /* a table that is within the limits for packing has surely shrunk */
};

void history_init(struct history *h)
{
    *h = (struct history){ 0 };
    for (size_t kind = 0; kind < HISTORY_KINDS; kind++)
        h->samples[kind].limit = HISTORY_SAMPLE_KEYS;
}

/* The key that is kept has its real name for a label, and its weight for `other_bytes`. */
static void offer(struct top *sample, const struct key *key, uint64_t weight)
{
    uint64_t number = history_number(key);
    weight = min_u64(weight, MOST_WEIGHT);
    if (LIKELY(weight << HISTORY_NUMBER_BITS < sample->floor * number) || weight == 0 ||
        key->name.len > LONGEST_SAMPLED_NAME)
        return;
    struct key drawn = *key;
    drawn.label = key->name;
    drawn.other_bytes = weight;
    top_add(sample, (weight << HISTORY_NUMBER_BITS) / number, &drawn, NULL);
}

/* A short string that has grown no longer shares its object's allocation. */
static uint64_t string_bound(const struct model *m, uint64_t len)
{
    bool may_be_embstr = len <= max_u64(EMBSTR_MAX_LEN, m->layout->joined_max_bytes);
    return live_most_for_string(m, len) - model_sds(m, len).bytes +
           (may_be_embstr ? OBJECT_BYTES : 0);
}

void history_weigh_string(struct history *h, const struct model *m, const struct key *key)
{
    uint64_t most = string_bound(m, key->length);
    if (key->length >= SHORT_STRINGS)
        h->most_bytes[GROWN_STRINGS] += most;
    offer(&h->samples[GROWN_STRINGS], key, most);
}

void history_add_value(struct history *h, const struct model *m, const struct key *key)
{
    const struct value_kind *kind = key->record->kind;
    bool was_table = kind->blob == BLOB_NONE && !kind->has_template &&
                     (key->type == TYPE_HASH || key->type == TYPE_SET || key->type == TYPE_ZSET);
    if (!was_table)
        return;
    /* Only commands on the key move its rehash on, so an old array may stay beside the new. */
    enum entry_style style =
        key->type == TYPE_SET ? m->layout->set_entries : m->layout->pair_entries;
    uint64_t most = 2 * live_most_for_table(m, style, key->length);
    const struct key_detail *detail = key->detail;
    bool is_small =
        detail->has_trials && encoding_is_compact(detail->trials[TRIAL_RESTART].encoding);
    h->most_bytes[SHRUNK_COLLECTIONS] += most;
    offer(&h->samples[SHRUNK_COLLECTIONS], key, most * (is_small ? SMALL_TABLE_WEIGHT : 1));
}

bool history_merge(struct history *h, struct history *later)
{
    bool ok = true;
    for (size_t len = 0; len < SHORT_STRINGS; len++) {
        h->short_strings[len] += later->short_strings[len];
        later->short_strings[len] = 0;
    }
    for (size_t kind = 0; kind < HISTORY_KINDS; kind++) {
        h->most_bytes[kind] += later->most_bytes[kind];
        later->most_bytes[kind] = 0;
        top_merge(&h->samples[kind], &later->samples[kind]);
        ok &= !h->samples[kind].failed;
    }
    return ok;
}

uint64_t history_most_bytes(const struct history *h, const struct model *m, enum history_kind kind)
{
    uint64_t most = h->most_bytes[kind];
    for (size_t len = 0; kind == GROWN_STRINGS && len < SHORT_STRINGS; len++)
        most += h->short_strings[len] * string_bound(m, len);
    return most;
}

size_t history_sort(struct history *h, enum history_kind kind)
{
    top_sort(&h->samples[kind]);
    return top_count(&h->samples[kind]);
}

struct key history_key(const struct history *h, enum history_kind kind, size_t i, uint64_t *share)
{
    const struct top *sample = &h->samples[kind];
    struct key key = ranked_key(top_at(sample, i));
    *share = key.other_bytes;
    /* In a full sample, a light key stands for all the others like it that were not drawn. */
    if (top_count(sample) == HISTORY_SAMPLE_KEYS)
        *share =
            max_u64(*share, top_at(sample, HISTORY_SAMPLE_KEYS - 1)->rank >> HISTORY_NUMBER_BITS);
    return key;
}

void history_free(struct history *h)
{
    for (size_t kind = 0; kind < HISTORY_KINDS; kind++)
        top_free(&h->samples[kind]);
}
