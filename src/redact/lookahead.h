/* Under --redact, the names are studied as they are framed, before any is shown. */
#ifndef REDACT_LOOKAHEAD_H
#define REDACT_LOOKAHEAD_H

#include "rdb/framer.h"
#include "redact/fixed_text.h"

/* Start it zeroed, but for `fixed`. */
struct lookahead {
    struct fixed_text fixed;
    struct buffer batches; /* struct batch: the dump's first, framed early */
    size_t given;          /* of those */
    uint64_t names;
    struct buffer name;
};

/* As framer_next. `fixed.shown` then suits the batch, and depends only on the dump's bytes. */
void lookahead_next(struct lookahead *l, struct framer *framer, struct batch *batch);

void lookahead_free(struct lookahead *l);

#endif
