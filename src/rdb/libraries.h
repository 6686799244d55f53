/* The names of a dump's libraries of functions. A server refuses two with one name. */
#ifndef RDB_LIBRARIES_H
#define RDB_LIBRARIES_H

#include "base/map.h"
#include "rdb/batch.h"

/* Start it zeroed. */
struct library_names {
    struct map names;
    struct buffer first_line;
};

/* Takes any piece of an opcode. Sets *is_repeat if it starts a library whose name came before.
 * False if memory runs out. */
bool library_names_add(struct library_names *l, const struct batch *batch,
                       const struct opcode_piece *piece, bool *is_repeat);

void library_names_free(struct library_names *l);

#endif
