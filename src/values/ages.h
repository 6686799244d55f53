/* How much of a key is older than each of a few moments, for keys whose elements have times:
 * streams by their IDs, and sorted sets by their scores. */
#ifndef VALUES_AGES_H
#define VALUES_AGES_H

#include "scan/scan.h"

enum { MOST_CUTOFFS = 5 };

enum time_unit {
    TIME_NONE, /* its IDs or scores are not all Unix times in one unit, or it has none */
    TIME_SECONDS,
    TIME_MS,
};

/* Of a sorted set, what some members take in each of its two forms. */
struct aged_elements {
    uint64_t count, packed_bytes;
    double skiplist_bytes;
};

struct ages {
    const struct model *model;
    size_t cutoff_count;
    int64_t cutoffs_ms[MOST_CUTOFFS]; /* whole seconds, latest first */

    struct {
        struct aged_elements all, older[MOST_CUTOFFS];
        bool has_other_numbers, has_seconds, has_ms;
        double latest_ms;
        uint64_t member_len;
        struct stream_id node_id;
        struct stream_id first_id, last_older_id; /* of the entries before the first cutoff */
    } of_key;
};

/* Starts a key. The cutoffs lie so many `seconds` before the save, the fewest first. */
void ages_start(struct ages *a, const struct scan_view *view, const uint32_t *seconds,
                size_t count);

/* Takes each item of a stream or a sorted set, as a sink gets them. */
void ages_add(struct ages *a, const struct key *key, const struct item *item, struct slice text);

/* The rest are for when the key has ended. */
enum time_unit ages_unit(const struct ages *a, const struct key *key);

/* Whether a sorted set of times has one after the save, and so says when things are due. */
bool ages_is_schedule(const struct ages *a, int64_t saved_at_ms);

/* The elements before a cutoff, and the memory that removing them frees. */
struct stream_part ages_older(const struct ages *a, const struct key *key, size_t cutoff);

#endif
