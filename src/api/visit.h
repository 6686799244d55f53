/* Hands a scan's keys, and what is in them, to a caller's callbacks. */
#ifndef API_VISIT_H
#define API_VISIT_H

#include <rdblens/reader.h>

#include "values/elements.h"

/* Set `visitor` and `context`, and zero the rest. */
struct visit {
    struct elements_job job; /* first, so that the sink's context is both */
    const rdblens_visitor *visitor;
    void *context;
    bool was_stopped; /* by a callback, which is no error */
    struct sink elements;
};

/* For scan_step alone: the callbacks run as the keys are read, so in order only on one thread. */
struct sink visit_sink(struct visit *visit);

/* All of a measured key but its name. */
rdblens_key public_key(const struct key *key, const struct scan_view *view);

#endif
