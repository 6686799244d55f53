/* A first pass over a dump, for what a server would refuse to load twice: a key's name, or an
 * element of a value. The export that follows keeps the first of each. */
#ifndef EXPORT_REPEATED_H
#define EXPORT_REPEATED_H

#include "sketch/pile.h"
#include "sketch/repeats.h"
#include "values/changes.h"

/* So many of each kind are named, and the rest only counted. */
enum { REPEATS_NAMED = 100 };

struct repeat_list {
    uint64_t count;
    struct buffer named; /* an rdblens_error for each of the first, with its offset and key */
};

struct offset_list {
    struct pile pile;
    uint64_t next; /* the one that was read last */
};

/* Start it zeroed, but for the first two. */
struct repeated {
    bool finds_repeats;    /* within a database or a value */
    bool finds_collisions; /* of names, were all keys in one database */

    struct repeat_list keys, elements, collisions;
    struct buffer omissions; /* for a struct changes */

    struct repeats *names_by_db, *names;
    struct pile_file file;
    /* Of the repeated keys. Each list can be read once. */
    struct offset_list to_drop, not_collisions;
};

struct sink repeated_sink(struct repeated *r);

/* After that scan, also one that met damage. */
bool repeated_finish(struct repeated *r, rdblens_error *error);

/* For each batch of the next scan in turn: takes the repeated keys out of it. */
bool repeated_drop_keys(struct repeated *r, struct batch *batch, rdblens_error *error);

void repeated_free(struct repeated *r);

#endif
