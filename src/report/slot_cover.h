/* Which of a cluster's slots hold keys. A dump's `source` records that, so that a set of dumps or
 * of saved reports can show that a shard was forgotten. */
#ifndef REPORT_SLOT_COVER_H
#define REPORT_SLOT_COVER_H

#include "model/cluster.h"
#include "scan/scan.h"
#include "json/document.h"

/* Start it zeroed. */
struct slot_cover {
    bool is_held[CLUSTER_SLOTS];
    uint64_t count;  /* of slots with keys; `is_held` may also have the narrow gaps between them */
    bool is_unknown; /* some dump does not tell */
};

/* Sets `slots` in a source, if the dump is a cluster node's and can show which slots that has. */
void slot_cover_set(json_t **source, const struct scan_view *view);

/* Adds the `slots` of a source, which may be untrusted. */
void slot_cover_add(struct slot_cover *cover, const json_t *source);

/* Whether the dump was read so that a slot with no selected key may be taken for an empty one. */
bool slot_cover_can_tell(const struct scan_view *view);

/* Adds `missing-slots` if a range has no key and is too wide for chance. Returns whether it is. */
bool slot_cover_warn(json_t **warnings, const struct slot_cover *cover);

#endif
