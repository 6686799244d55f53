/* The sink that gathers all that a report says. */
#ifndef REPORT_SUMMARY_H
#define REPORT_SUMMARY_H

#include "groups/prefix_tree.h"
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

extern const char *const ttl_band_names[BAND_COUNT];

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
};

/* Nothing but sums of uint64_t, so that two can be added as arrays. */
struct totals {
    struct sums by_encoding[TYPE_COUNT][ENCODING_COUNT];
    struct share by_ttl[BAND_COUNT];
    struct packed_sums packed[CONTAINER_COUNT];
    uint64_t cascade_keys;

    /* For advice. */
    uint64_t other_bytes; /* under the second model */
    struct saving savings[TYPE_COUNT][TRIAL_COUNT];
    struct share huge, idle;
};

struct sums totals_sum(const struct totals *totals);

enum top_list { TOP_ZIPLIST, TOP_LISTPACK, TOP_KEYS, TOP_RUNS, TOP_LIST_COUNT };

struct summary {
    struct totals totals;
    uint64_t longest_run;
    struct top tops[TOP_LIST_COUNT]; /* the first two by overhead, in the order of enum container */
    struct map by_db;                /* struct sums, tagged with the database */
    struct prefix_tree prefixes;
};

void summary_init(struct summary *summary, const struct scan_options *options);
struct sink summary_sink(struct summary *summary);
void summary_free(struct summary *summary);

#endif
