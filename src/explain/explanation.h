/* What `explain` shows, and that as a document. docs/explain.md describes its fields. */
#ifndef EXPLAIN_EXPLANATION_H
#define EXPLAIN_EXPLANATION_H

#include <jansson.h>

#include "explain/blob_view.h"
#include "explain/key_lookup.h"

struct explanation {
    const struct scan_view *view; /* these two are NULL for a bare blob */
    const struct key_lookup *lookup;
    const struct blob_view *blob_view; /* NULL if the key has none to show */
    const struct edit *edit;           /* NULL for none */
    bool hides_values;
};

/* NULL if memory runs out. */
json_t *explanation_build(const struct explanation *x);

#endif
