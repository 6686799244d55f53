/* Takes keys from a batch through the filter and the meter to the sink. Private to the scan. */
#ifndef SCAN_WORKER_H
#define SCAN_WORKER_H

#include "redact/redaction.h"
#include "scan/sink.h"

enum { KEY_BLOCK = 64 };

struct worker {
    struct part part; /* first, so that its `spill` can find the rest */
    void *owner;      /* for `part.spill` */
    const struct sink *sink;

    struct redaction redaction; /* set `findings` for each batch */

    struct meter meter;
    struct keyspace_log log;
    uint64_t notes[NOTE_COUNT];
    struct buffer name, label, text;

    struct key block[KEY_BLOCK]; /* that the sink has yet to get */
    size_t block_count;

    /* Of a key that comes in pieces. */
    struct record record;
    bool in_pieces, is_admitted, is_dropped;
};

/* False if memory runs out. The worker must be freed either way. */
bool worker_init(struct worker *w, void *owner, const struct sink *sink, struct part part);

/* For a batch of whole records. */
bool worker_take_records(struct worker *w, const struct batch *batch);

/* Opens a piece's blobs ahead of its turn, if digests of them will do. */
const struct blob_digest *worker_digest_piece(struct worker *w, const struct batch *batch,
                                              struct buffer *digests);

/* For each piece of a key in turn, all on one worker. After the last, `is_dropped` says that what
 * the sink wrote of it is not wanted. */
bool worker_take_piece(struct worker *w, const struct batch *batch,
                       const struct blob_digest *digests);

/* Names the key in an error, redacted if names are. */
void worker_blame(struct worker *w, rdblens_error *error, struct slice name);

void worker_free(struct worker *w);

#endif
