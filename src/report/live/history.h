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
#ifndef REPORT_LIVE_HISTORY_H
#define REPORT_LIVE_HISTORY_H

#include "report/top.h"

enum history_kind { GROWN_STRINGS, SHRUNK_COLLECTIONS, HISTORY_KINDS };

enum {
    HISTORY_SAMPLE_KEYS = 64,
    HISTORY_NUMBER_BITS = 20,
    HISTORY_SHORT_STRING_BOUND = 512, /* no string under SHORT_STRINGS has a higher one */
};

/* Start it with history_init. */
struct history {
    uint64_t most_bytes[HISTORY_KINDS];    /* of all but the short strings */
    uint64_t short_strings[SHORT_STRINGS]; /* how many have each length */
    struct top samples[HISTORY_KINDS];
};

void history_init(struct history *h);

/* From 1 to 2^HISTORY_NUMBER_BITS. */
static inline uint64_t history_number(const struct key *key)
{
    return (key->record->offset * 0x9e3779b97f4a7c15U >> (64 - HISTORY_NUMBER_BITS)) + 1;
}

void history_weigh_string(struct history *h, const struct model *m, const struct key *key);

/* Most keys are short strings that will not be drawn, and those are only counted. */
static inline void history_add_string(struct history *h, const struct model *m,
                                      const struct key *key)
{
    bool can_grow = key->encoding != ENCODING_INT; /* too hard to predict for a branch */
    if (LIKELY(key->length < SHORT_STRINGS)) {
        h->short_strings[key->length] += can_grow;
        if (LIKELY(h->samples[GROWN_STRINGS].floor * history_number(key) >
                   (uint64_t)HISTORY_SHORT_STRING_BOUND << HISTORY_NUMBER_BITS))
            return;
    }
    if (can_grow)
        history_weigh_string(h, m, key);
}

/* Takes any key but a string. */
void history_add_value(struct history *h, const struct model *m, const struct key *key);

/* Empties `later`. False if memory ran out. */
bool history_merge(struct history *h, struct history *later);

uint64_t history_most_bytes(const struct history *h, const struct model *m, enum history_kind kind);

/* After the scan: sorts a sample, and gives its size. */
size_t history_sort(struct history *h, enum history_kind kind);

/* A key of that sample under its real name, and how much of the bound it stands for. */
struct key history_key(const struct history *h, enum history_kind kind, size_t i, uint64_t *share);

void history_free(struct history *h);

#endif
