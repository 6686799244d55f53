/* How many keys expire in each minute, and the names of a few in the fullest minutes.
 *
 * A worker only logs each expiring key's minute and size. The logs are counted in the order of the
 * dump, so the result is the same however the dump was cut into batches.
 *
 * Counts are exact up to EXPIRY_MINUTE_LIMIT different minutes. Past that, the emptier half of the
 * minutes is dropped whenever the table fills (as in Misra and Gries's summary). A minute that
 * returns starts again from nothing, so it is too low by `most_missed` keys at most.
 * sketch/heavy_hitters does the same for names, but takes 19 ns a key where this table takes 7, and
 * the count is made by one thread at a time.
 *
 * The timeline is summed from these minutes of the clock. But its steps count from the very moment
 * of the save, so each starts inside such a minute. The keys of that minute that come before it are
 * counted apart, as `early`, and go to the step before.
 *
 * To say which group is behind a peak, one key in 16 logs its name too. The fullest minutes so far
 * keep the first names that come. A server writes keys in hash order, so those are a fair sample.
 */
#ifndef REPORT_EXPIRY_MINUTES_H
#define REPORT_EXPIRY_MINUTES_H

#include "base/buffer.h"
#include "model/key.h"

enum {
    MINUTE_MS = 60000,
    EXPIRY_MINUTE_LIMIT = 100000,
    EXPIRY_STEP_COUNT = 23,
    WATCHED_MINUTES = 16,
    WATCHED_NAMES = 31,
    WATCHED_NAME_BYTES = 512, /* a longer name is not sampled */
};

/* The timeline's steps, in minutes after the save. */
extern const int64_t expiry_steps[EXPIRY_STEP_COUNT];

struct minute {
    int64_t number; /* since 1970 */
    uint64_t keys, bytes;
};

struct watched_minute {
    int64_t number;
    uint64_t keys; /* when a name last came */
    size_t name_count, name_ends[WATCHED_NAMES];
    struct buffer names;
};

/* Start both zeroed. */
struct expiry_log {
    struct buffer events, names;
    struct minute early[EXPIRY_STEP_COUNT];
};

struct expiry_minutes {
    struct minute *slots; /* open addressing; one with no keys is free */
    size_t count, slot_count;
    uint64_t multiplier; /* random, so that a file cannot be made to collide */
    unsigned shift;
    uint64_t most_missed;
    struct minute dropped[EXPIRY_STEP_COUNT]; /* by step, which keeps the timeline exact */
    struct minute early[EXPIRY_STEP_COUNT];
    struct watched_minute watched[WATCHED_MINUTES];
};

static inline int64_t minute_of(int64_t ms)
{
    return ms / MINUTE_MS - (ms % MINUTE_MS < 0);
}

/* False if memory runs out. */
bool expiry_log_keys(struct expiry_log *log, const struct key *keys, size_t count,
                     int64_t saved_at_ms);
void expiry_log_free(struct expiry_log *log);

/* Counts a log and empties it. False if memory runs out. */
bool expiry_minutes_add(struct expiry_minutes *m, struct expiry_log *log, int64_t saved_at_ms);

uint64_t expiry_minutes_keys(const struct expiry_minutes *m, int64_t minute);

/* All `count` minutes, fullest first, for the caller to free. NULL if memory runs out. */
struct minute *expiry_minutes_sorted(const struct expiry_minutes *m);

void expiry_minutes_timeline(const struct expiry_minutes *m, int64_t saved_at_ms,
                             struct minute steps[EXPIRY_STEP_COUNT]);

/* The sampled names of a minute, one for each index from 0. False after the last. */
bool expiry_minutes_name(const struct expiry_minutes *m, int64_t minute, size_t index,
                         struct slice *name);

void expiry_minutes_free(struct expiry_minutes *m);

#endif
