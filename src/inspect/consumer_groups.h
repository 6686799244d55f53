/* The largest consumer groups of all streams. */
#ifndef INSPECT_CONSUMER_GROUPS_H
#define INSPECT_CONSUMER_GROUPS_H

#include "scan/scan.h"
#include "json/document.h"

/* Start it zeroed. */
struct largest_groups {
    struct buffer rows;
    uint64_t bytes_to_beat; /* once rows have been dropped */
};

void largest_groups_add(struct largest_groups *l, const struct scan_view *view,
                        const struct key *stream);

/* Empties `from`. */
void largest_groups_merge(struct largest_groups *l, struct largest_groups *from,
                          const struct scan_view *view);

/* The rows of `consumer_groups`. NULL if memory runs out, or has at any time. */
json_t *largest_groups_rows(struct largest_groups *l, const struct scan_view *view);

#endif
