/* What a command hands to a scan to take its keys, and what the scan hands back. */
#ifndef SCAN_SINK_H
#define SCAN_SINK_H

#include "base/spool.h"
#include "model/keyspace.h"
#include "model/meter.h"
#include "scan/scan_options.h"

/* What a scan knows. A sink may read the first group from any thread, and the rest only in a reduce
 * or after the scan. */
struct scan_view {
    const struct scan_options *options;
    struct pricing pricing;
    struct pattern_rules pattern_rules;
    const struct redaction_key *redaction_key; /* NULL unless names are redacted */
    bool counts_slots;                         /* a model needs to know each key's cluster slot */
    bool has_time;
    int64_t now_ms; /* when the dump was saved */

    struct rdb_metadata metadata;
    struct keyspace keyspace;   /* of the selected keys */
    uint64_t notes[NOTE_COUNT]; /* keys with each */
    bool complete;              /* the whole dump was read, and its checksum held */
    rdblens_error error;        /* why not */
    const struct skip *skips;   /* with `salvage`: the bytes passed over, in order */
    size_t skip_count;          /* the warnings with the id "salvage" tell of them */
};

/* The sink's share of one stretch of keys, in the hands of one thread at a time. */
struct part {
    const struct scan_view *view;
    void *context;             /* the sink's: to be read only */
    void *state;               /* from state_new */
    struct buffer out;         /* goes to the sink's `write`, in the order of the dump */
    const struct batch *batch; /* that holds the key, or this piece of it */
    uint64_t node;             /* the index of this blob or plain node among its key's */
    rdblens_error *error;
    bool (*spill)(struct part *part); /* the scan's: writes `out` once it is this part's turn */
};

enum second_model {
    SECOND_NONE,
    SECOND_FOR_ADVICE, /* the newest server of the family; collections get their trials too */
    SECOND_UNROUNDED,  /* the same server with an allocator that does not round */
};

/* Any function may be NULL. One that returns false has recorded an error, and stops the scan. */
struct sink {
    void *context;
    enum second_model second_model;
    uint64_t
        lists_runs_from; /* keep every cascade run of this many entries; 0 for the worst only */

    void *(*state_new)(void *context); /* NULL if memory runs out */
    void (*state_free)(void *state);

    /* Sees each batch with its opcodes, one at a time and in order, before any of its keys. Keys of
     * earlier batches may still be on their way. */
    bool (*framed)(void *context, struct batch *batch, rdblens_error *error);

    /* Each item of a key in turn, from its ROLE_NAME on; `text` is set for all but numbers. Blobs
     * are valid. A key larger than a batch streams through before it is measured, so only the
     * first group of struct key is known; if it then falls to --min-bytes, `key` is not called and
     * its output is dropped. */
    bool (*item)(struct part *part, const struct key *key, const struct item *item,
                 struct slice text);
    bool blobs_only; /* call `item` just for the name, ziplists and listpacks */
    /* Give `item` a string larger than a batch in pieces, with no `text`, and never hold it. */
    bool takes_pieces;
    bool takes_module_fields; /* give `item` those too */
    /* Comes before the items of a key, or of each piece of one. True if the sink has made do with
     * the batch's bytes, and wants no items. It may record an error. */
    bool (*copies)(struct part *part, const struct key *key);
    /* Can spare `item` a measured key. It is not asked of one that streams through. */
    bool (*wants_items)(const struct key *key);

    bool (*key)(struct part *part, const struct key *key);
    /* Takes the keys again, a block at a time and without their `detail`. A loop over a block is
     * much cheaper than a call for each key, so a sink that has this gets strings only here. */
    bool (*block)(struct part *part, const struct key *keys, size_t count);

    /* Takes in a state and leaves it ready for another stretch. One at a time, in order. */
    bool (*reduce)(void *context, void *state, const struct scan_view *view, rdblens_error *error);

    write_fn *write;
    void *write_context;
};

/* Keeps `out` small. The scan calls it after each call of the sink; a sink that writes much in one
 * call should too. */
static inline bool part_spill(struct part *part)
{
    enum { SPILL_BYTES = 2 << 20 };
    return (part->out.len < SPILL_BYTES && !part->out.failed) || part->spill(part);
}

#endif
