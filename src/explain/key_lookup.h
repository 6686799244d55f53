/* Keeps the first key of a scan, with its cost split into parts and a copy of one of its nodes. */
#ifndef EXPLAIN_KEY_LOOKUP_H
#define EXPLAIN_KEY_LOOKUP_H

#include "explain/blob_view.h"
#include "model/cost_parts.h"
#include "scan/scan.h"

enum { LOOKUP_DB_LIMIT = 8 };

struct found_key {
    struct record record;
    struct key key; /* without its name and detail; see found_key_get */
    struct cost_parts parts;
    uint64_t nodes; /* ziplists, listpacks and plain nodes */
    struct buffer label;
    struct buffer blob; /* empty if the node is plain, or there is none */
};

/* Start it zeroed, with `node` set. */
struct key_lookup {
    uint64_t node;
    uint64_t matches;
    uint64_t dbs[LOOKUP_DB_LIMIT]; /* of the first matches */
    struct found_key first;
};

struct sink key_lookup_sink(struct key_lookup *lookup);

/* It points into `found_key`. */
struct key found_key_get(const struct found_key *found_key);

/* Likewise. False if the node is plain, or there is none. */
bool found_key_blob(const struct found_key *found_key, struct blob_view *blob_view);

void key_lookup_free(struct key_lookup *lookup);

#endif
