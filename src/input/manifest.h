/* The list of an AOF folder's files, from Redis 7.0. Each line is pairs of words, in any order:
 *
 *   file appendonly.aof.2.base.rdb seq 2 type b      the base: a dump, or commands
 *   file appendonly.aof.1.incr.aof seq 1 type h      obsolete
 *   file "my app.aof.2.incr.aof" seq 2 type i        later commands
 */
#ifndef INPUT_MANIFEST_H
#define INPUT_MANIFEST_H

#include "base/buffer.h"
#include "base/error.h"

enum { MANIFEST_MAX_BYTES = 1024 * 1024 };

/* Each name ends with a NUL, and is that of a file directly inside the manifest's folder. */
struct manifest {
    struct buffer base;       /* one name, or empty */
    struct buffer increments; /* any number of names, one after another */
};

/* `out` starts zeroed, and needs manifest_free after a failure too. */
bool manifest_parse(struct slice text, struct manifest *out, rdblens_error *error);

/* Whether any line names this file, of whatever type, and even if other lines are broken. The only
 * failure is a lack of memory. */
bool manifest_lists(struct slice text, const char *name, rdblens_error *error);

void manifest_free(struct manifest *manifest);

#endif
