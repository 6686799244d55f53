/* What a scan gathers for a report: the sums that several sections share, and each one's own. */
#ifndef REPORT_SUMMARY_H
#define REPORT_SUMMARY_H

#include "base/map.h"
#include "groups/sums.h"
#include "report/gather.h"
#include "report/live/history.h"
#include "report/top.h"
#include "scan/scan.h"

enum ttl_band {
    BAND_NONE,
    BAND_EXPIRED,
    BAND_MINUTE,
    BAND_HOUR,
    BAND_DAY,
    BAND_WEEK,
    BAND_MONTH,
    BAND_YEAR,
    BAND_LONGER,
    BAND_UNKNOWN, /* the dump does not say when it was saved */
    BAND_COUNT
};

enum {
    HUGE_KEY_BYTES = 10 << 20,
    HUGE_KEY_ELEMENTS = 100000,
    LONG_IDLE_DAYS = 30,
};

struct share {
    uint64_t keys, bytes;
};

struct saving {
    uint64_t keys;  /* that become compact */
    uint64_t bytes; /* wraps below zero for a loss */
    uint64_t runs;  /* that can cascade, in those keys */
};

/* Takes any key but a string. */
void savings_add_key(struct saving savings[TYPE_COUNT][TRIAL_COUNT],
                     uint64_t longest_trial_run[TRIAL_COUNT], const struct key *key);

/* Nothing but sums of uint64_t, so that two can be added as arrays. */
struct totals {
    struct sums by_encoding[TYPE_COUNT][ENCODING_COUNT];
    struct share by_ttl[BAND_COUNT];
    struct packed_sums packed[CONTAINER_COUNT];
    uint64_t cascade_keys;
    uint64_t reencoding_saves;
    uint64_t keys_with_spare_room; /* in the running server */

    /* For advice. */
    uint64_t other_bytes, valkey_bytes; /* under the second model, and the third */
    struct saving savings[TYPE_COUNT][TRIAL_COUNT];
    struct share idle;
};

static inline struct sums totals_sum(const struct totals *totals)
{
    struct sums all = { { 0 } };
    for (size_t type = 0; type < TYPE_COUNT; type++)
        for (size_t encoding = 0; encoding < ENCODING_COUNT; encoding++)
            if (totals->by_encoding[type][encoding].of[SUM_KEYS] > 0)
                sums_add(&all, &totals->by_encoding[type][encoding]);
    return all;
}

enum top_list { TOP_ZIPLIST, TOP_LISTPACK, TOP_KEYS, TOP_RUNS, TOP_LIST_COUNT };

struct summary {
    struct totals totals;
    uint64_t longest_run;
    uint64_t longest_trial_run[TRIAL_COUNT]; /* that each trial would make, in a hash */
    struct top tops[TOP_LIST_COUNT]; /* the first two by overhead, in the order of enum container */
    struct map by_db;                /* struct sums, tagged with the database */
    bool lists_every_prefix;         /* for a diff, whatever --top says */
    struct history history;
    struct gathered gathered;
    const struct scan_options *options;
};

#endif
