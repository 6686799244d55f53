/* The libraries that often write to Redis: which groups of keys are theirs, and which of their
 * settings keep finished work for longer than most programs need. libraries.c has the tables. */
#ifndef REPORT_ADVICE_LIBRARIES_H
#define REPORT_ADVICE_LIBRARIES_H

#include "groups/sums.h"

struct summary;

/* Kinds of key that a setting concerns, or that show that a library is in use. */
enum key_kind {
    KIND_NONE,
    RQ_JOB,
    RQ_RESULT,
    RQ_FINISHED,
    RQ_FAILED,
    BULLMQ_JOB,
    BULLMQ_LOG,
    BULLMQ_COMPLETED,
    BULLMQ_FAILED,
    SIDEKIQ_SIGN,
    SIDEKIQ_DEAD,
    CELERY_RESULT,
    KEY_KIND_COUNT
};

/* How long a key has left. The limits come from the libraries' defaults. */
enum life { LIFE_500_SECONDS, LIFE_HOUR, LIFE_30_DAYS, LIFE_LONGER, LIFE_ENDLESS, LIFE_COUNT };

struct kind_sums {
    uint64_t keys, elements, bytes, live_bytes;
};

/* Start it zeroed. Nothing but sums, so that two can be added. */
struct library_keys {
    struct kind_sums of[KEY_KIND_COUNT][LIFE_COUNT];
};

/* A quick test on a name's first four bytes, which most names fail. */
struct library_sieve {
    uint32_t starts[256];
};

void library_sieve_init(struct library_sieve *sieve);

static inline size_t library_sieve_slot(uint32_t start)
{
    return start * UINT32_C(0x9e3779b1) >> 24;
}

static inline bool library_sieve_passes(const struct library_sieve *sieve, struct slice name)
{
    uint32_t start = load_le32(name.data); /* within NAME_SLACK_BYTES */
    return sieve->starts[library_sieve_slot(start)] == start;
}

void library_keys_add(struct library_keys *keys, const struct key *key, int64_t now_ms);
void library_keys_merge(struct library_keys *keys, struct library_keys *more); /* empties `more` */

/* The name of the library whose keys a row of by_prefix holds, or NULL. */
const char *library_of_group(const struct summary *summary, struct slice prefix,
                             const struct sums *sums);

/* A setting that decides how long a library keeps finished work. */
struct retention {
    const char *library, *setting;
    const char *glob; /* of the keys at stake */
    enum key_kind kind;
    enum life shortest, longest; /* the lives that are too long, if the setting makes them */
    enum key_kind companion;     /* goes with a key of `kind` */
    /* Where the work is listed in a sorted set, only that many keys are at stake; and none of those
     * that `other_registry` lists. */
    enum key_kind registry, other_registry;
    enum key_kind sign; /* must be there too, where `kind` has a common name */
    const char *what, *cure;
};

extern const struct retention retentions[];
extern const size_t retention_count;

/* `elements` is the count of jobs or results. Sizes are from means if there is a registry. */
struct kind_sums retention_stake(const struct retention *r, const struct library_keys *keys);

/* Whether a library has such a setting, and so keys that expire beside keys that don't. */
bool library_has_retention(const char *library);

#endif
