/* What advice needs from single keys: the largest of the huge ones, and those of known libraries.
 * The advice section gathers it. */
#ifndef REPORT_ADVICE_NOTABLE_KEYS_H
#define REPORT_ADVICE_NOTABLE_KEYS_H

#include "report/advice/libraries.h"
#include "report/summary.h"

enum { NAMED_HUGE_KEYS = 3 };

struct notable_keys {
    struct library_sieve sieve;
    struct library_keys libraries;
    struct top huge;
    uint64_t huge_count, huge_bytes;
};

/* After the scan. */
static inline struct notable_keys *summary_notable_keys(const struct summary *summary)
{
    return summary->gathered.states[SECTION_advice];
}

#endif
