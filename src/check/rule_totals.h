/* Measures every rule of a budget in one pass. */
#ifndef CHECK_RULE_TOTALS_H
#define CHECK_RULE_TOTALS_H

#include "check/rule.h"
#include "match/classifier.h"
#include "report/top.h"
#include "scan/scan.h"

struct amounts {
    uint64_t keys, bytes, live_bytes, expiring_keys, packed_bytes, overhead_bytes;
    uint64_t key_bytes, key_length, cascade_run; /* the largest of any key */
};

static inline void amounts_add(struct amounts *a, const struct amounts *more)
{
    a->keys += more->keys;
    a->bytes += more->bytes;
    a->live_bytes += more->live_bytes;
    a->expiring_keys += more->expiring_keys;
    a->packed_bytes += more->packed_bytes;
    a->overhead_bytes += more->overhead_bytes;
    a->key_bytes = max_u64(a->key_bytes, more->key_bytes);
    a->key_length = max_u64(a->key_length, more->key_length);
    a->cascade_run = max_u64(a->cascade_run, more->cascade_run);
}

struct rule_total {
    struct amounts amounts;
    struct top worst[RANKING_COUNT]; /* only those that the rule's limits need are filled */
};

struct rule_totals {
    const struct rule *rules;
    size_t rule_count, top;
    bool selects_by_db;
    struct pattern_set patterns;
    size_t rule_of_bit[PATTERN_BITS]; /* for the patterns that have one, in rising order */
    struct buffer row_rules;          /* size_t: those that name a row */
    struct amounts all;               /* whether or not a rule selects them */
    struct rule_total *of_rule;
};

/* The rules must outlive it. False if memory runs out; it must be freed either way. */
bool rule_totals_init(struct rule_totals *rule_totals, const struct rule *rules, size_t rule_count,
                      size_t top);

struct sink rule_totals_sink(struct rule_totals *rule_totals);

void rule_totals_free(struct rule_totals *rule_totals);

#endif
