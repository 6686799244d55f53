/* The changes that an inspection shows to be worth making. */
#ifndef INSPECT_CHANGES_H
#define INSPECT_CHANGES_H

#include "inspect/inspection.h"

/* Rows of advice, the largest saving first. `inspect` has the other sections.
 * NULL if memory runs out. */
json_t *inspect_changes(const json_t *inspect, const struct inspection *in,
                        const struct groups *fields, const struct scan_view *view);

#endif
