/* What the keys' history may have added to them in the running server, which a dump can only bound.
 *
 * Each bound is summed over all keys. To name the group that is likeliest to hold it, without a sum
 * for every group, a few keys are drawn with a chance in proportion to their bound (priority
 * sampling). A key's priority is its bound over a number from 0 to 1, made from its offset:
 *
 *   bound 4,000, number 0.5    priority 8,000
 *   bound 100, number 0.01     priority 10,000: a small key is drawn too, but seldom
 *
 * The keys of highest priority are kept, which makes the sample the same on any threads. */
#ifndef REPORT_HISTORY_H
#define REPORT_HISTORY_H

#include "report/top.h"

enum history_kind { GROWN_STRINGS, SHRUNK_COLLECTIONS, HISTORY_KINDS };

enum { HISTORY_SAMPLE_KEYS = 64, HISTORY_NUMBER_BITS = 20, HISTORY_MOST_WEIGHT = 1 << 22 };

/* Start it with history_init. */
struct history {
    uint64_t most_bytes[HISTORY_KINDS];
    struct top samples[HISTORY_KINDS];
    uint16_t short_string_most[SHORT_STRINGS]; /* live_most_for_string; 0 until first needed */
};

void history_init(struct history *h);
void history_draw(struct top *sample, const struct key *key, uint64_t weight, uint64_t number);

static inline void history_offer(struct top *sample, const struct key *key, uint64_t weight)
{
    uint64_t number = (key->record->offset * 0x9e3779b97f4a7c15U >> (64 - HISTORY_NUMBER_BITS)) + 1;
    weight = min_u64(weight, HISTORY_MOST_WEIGHT);
    if (UNLIKELY(weight << HISTORY_NUMBER_BITS >= sample->floor * number))
        history_draw(sample, key, weight, number);
}

static inline void history_add_string(struct history *h, const struct model *m,
                                      const struct key *key)
{
    uint64_t len = key->length;
    if (key->encoding == ENCODING_INT || key->live_bytes != key->bytes)
        return;
    uint64_t most = len < SHORT_STRINGS ? h->short_string_most[len] : 0;
    if (most == 0) {
        most = live_most_for_string(m, len) - model_sds(m, len).bytes;
        if (len < SHORT_STRINGS)
            h->short_string_most[len] = (uint16_t)most;
    }
    /* A string that has grown no longer shares its object's allocation. */
    most += key->encoding == ENCODING_EMBSTR ? OBJECT_BYTES : 0;
    h->most_bytes[GROWN_STRINGS] += most;
    history_offer(&h->samples[GROWN_STRINGS], key, most);
}

/* Takes any key but a string. */
void history_add_value(struct history *h, const struct model *m, const struct key *key);

/* Empties `later`. False if memory ran out. */
bool history_merge(struct history *h, struct history *later);

/* After the scan: sorts a sample, and gives its size. */
size_t history_sort(struct history *h, enum history_kind kind);

/* A key of that sample under its real name, and how much of the bound it stands for. */
struct key history_key(const struct history *h, enum history_kind kind, size_t i, uint64_t *share);

void history_free(struct history *h);

#endif
