/* The result of `rdblens slots` as a document. docs/slots.md describes its fields. */
#ifndef SLOTS_SLOTS_H
#define SLOTS_SLOTS_H

#include "redact/redaction.h"
#include "saved/shard_set.h"
#include "server/nodes.h"
#include "slots/slot_totals.h"

enum { SLOTS_SCHEMA = 1 };

/* Start it zeroed, with `totals` and any `nodes` set. */
struct slots_result {
    struct slot_totals *totals;
    const struct cluster_nodes *nodes;
    struct scanned_shards shards;
    json_t *dumps;
    bool hides_gaps; /* some dump's slots may be empty for another cause than a missing shard */
    bool redacts;
    struct redaction_key redaction_key; /* the first dump's */
};

/* After each scan into slot_totals_sink. The same server twice is RDBLENS_ERR_ARGUMENT. */
bool slots_add_dump(struct slots_result *result, const struct scan_view *view, const char *name,
                    rdblens_error *error);

/* `shards` is from 1 to CLUSTER_SLOTS. NULL if memory runs out. */
json_t *slots_build(const struct slots_result *result, unsigned shards, size_t top);

void slots_result_free(struct slots_result *result);

/* What to do about a slot that is too large, as a sentence. */
static inline const char *slots_how_to_split(uint64_t bytes, uint64_t largest_key_bytes)
{
    return largest_key_bytes > bytes / 2
               ? "Split its largest key into several."
               : "If its keys share a hash tag, spread them over more tags.";
}

/* `rows` is the most that a list of slots or tags shows. */
void slots_add_page(struct buffer *out, const json_t *slots, bool markdown, size_t rows);

#endif
