/* Keeps the first key of a scan, with its cost itemised and a copy of one of its nodes. */
#ifndef EXPLAIN_KEY_LOOKUP_H
#define EXPLAIN_KEY_LOOKUP_H

#include "explain/blob_view.h"
#include "explain/cost_parts.h"
#include "scan/scan.h"

enum { PICK_DB_LIMIT = 8 };

struct picked {
    struct record record;
    struct key key; /* without its name and detail; see picked_key */
    struct itemised items;
    uint64_t nodes; /* ziplists, listpacks and plain nodes */
    struct buffer label;
    struct buffer blob; /* empty if the node is plain, or there is none */
};

/* Start it zeroed, with `node` set. */
struct pick {
    uint64_t node;
    uint64_t matches;
    uint64_t dbs[PICK_DB_LIMIT]; /* of the first matches */
    struct picked first;
};

struct sink pick_sink(struct pick *pick);

/* It points into `picked`. */
struct key picked_key(const struct picked *picked);

/* Likewise. False if the node is plain, or there is none. */
bool picked_specimen(const struct picked *picked, struct specimen *specimen);

void pick_free(struct pick *pick);

#endif
