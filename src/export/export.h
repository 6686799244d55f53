/* The forms of an export. docs/export.md describes them, and export/rdb_file.h has the third. */
#ifndef EXPORT_EXPORT_H
#define EXPORT_EXPORT_H

#include "export/repeated.h"
#include "values/elements.h"

/* A command takes no more elements once it has this many, or this many bytes of them. */
enum { RESP_BATCH_ELEMENTS = 512, RESP_BATCH_BYTES = 64 << 10 };

/* On a server without XNACK, owns the pending entries that had no owner. */
#define RELEASED_CONSUMER "rdblens-released"

extern const struct elements_writer export_as_json, export_as_resp;

struct export_job {
    struct elements_job elements; /* first, as the context of its sink */
    struct repeated *repeated;    /* whose keys are left out */
};

/* As a sink's `framed`, for a struct export_job. Fails if its changes need the time of the save,
 * and the dump lacks that. */
bool export_prepare_batch(void *job, struct batch *batch, rdblens_error *error);

/* At the end of a key that is meant for a server: notes what will have expired when it arrives, or
 * else that the key is left out, which says all that there is to say. */
void export_note_arrival(struct elements *c, bool is_left_out);

#endif
