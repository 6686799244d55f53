/* What advice needs from single keys. The advice section gathers it. */
#ifndef REPORT_ADVICE_NOTABLE_KEYS_H
#define REPORT_ADVICE_NOTABLE_KEYS_H

#include "report/advice/libraries.h"
#include "report/advice/nodes.h"
#include "report/advice/streams.h"
#include "report/summary.h"

enum {
    NAMED_HUGE_KEYS = 3,
    /* A server writes keys in hash order, so the first that expire are a fair sample. This many
     * nearly always has one of any group with 2% of them. */
    SAMPLED_EXPIRING_KEYS = 256,
};

/* The entries of the longest compact value of a type, and of the shortest table that a load would
 * pack. Each is 0 if there is none. */
struct compact_border {
    uint64_t longest_compact, shortest_table;
};

/* Collections of one type that are all compact, or all not: the memory of those that were priced
 * for Valkey, that price, and the memory of the rest. */
struct valkey_sample {
    uint64_t priced_bytes, valkey_bytes, unpriced_bytes;
};

struct notable_keys {
    struct library_sieve sieve;
    struct library_keys libraries;
    struct top huge, expiring;
    uint64_t huge_count, huge_bytes;
    uint64_t worst_run_bytes; /* the most that one cascade would move */
    struct compact_border borders[TYPE_COUNT];
    struct valkey_sample valkey[TYPE_COUNT * 2];
    struct node_savings nodes;
    struct stream_troubles streams;
};

/* Takes any key but a string, with the detail that a gatherer's keys lack. */
void notable_keys_add_detail(struct notable_keys *notable, const struct scan_view *view,
                             const struct key *key);

/* After the scan. */
static inline struct notable_keys *summary_notable_keys(const struct summary *summary)
{
    return summary->gathered.states[SECTION_advice];
}

#endif
