#include "report/history.h"

enum {
    LONGEST_SAMPLED_NAME = 1024,
    SMALL_TABLE_WEIGHT = 8, /* a table that is within the limits for packing has surely shrunk */
    MOST_FOR_ELEMENT = 96,  /* in a table or skiplist, beyond its bytes when packed */
};

void history_init(struct history *h)
{
    *h = (struct history){ 0 };
    for (size_t kind = 0; kind < HISTORY_KINDS; kind++)
        h->samples[kind].limit = HISTORY_SAMPLE_KEYS;
}

/* The key that is kept has its real name for a label, and its weight for `other_bytes`. */
void history_draw(struct top *sample, const struct key *key, uint64_t weight, uint64_t number)
{
    struct key drawn = *key;
    drawn.label = key->name;
    drawn.other_bytes = weight;
    if (weight > 0 && key->name.len <= LONGEST_SAMPLED_NAME)
        top_add(sample, (weight << HISTORY_NUMBER_BITS) / number, &drawn, NULL);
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
    bool is_packed = encoding_is_compact(key->encoding); /* by a limit that --set gave */
    if (is_packed)
        most += MOST_FOR_ELEMENT * (key->length + 1);
    bool is_small = is_packed || (key->detail->has_trials &&
                                  encoding_is_compact(key->detail->trials[TRIAL_RESTART].encoding));
    h->most_bytes[SHRUNK_COLLECTIONS] += most;
    history_offer(&h->samples[SHRUNK_COLLECTIONS], key, most * (is_small ? SMALL_TABLE_WEIGHT : 1));
}

bool history_merge(struct history *h, struct history *later)
{
    bool ok = true;
    for (size_t kind = 0; kind < HISTORY_KINDS; kind++) {
        h->most_bytes[kind] += later->most_bytes[kind];
        later->most_bytes[kind] = 0;
        top_merge(&h->samples[kind], &later->samples[kind]);
        ok &= !h->samples[kind].failed;
    }
    return ok;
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
