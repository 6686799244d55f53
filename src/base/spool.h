/* Bytes held back in an unnamed temporary file, until it is known whether they are wanted. */
#ifndef BASE_SPOOL_H
#define BASE_SPOOL_H

#include <stdio.h>

#include "base/error.h"

/* Start it zeroed. The file is made on first use, in $TMPDIR or /tmp. */
struct spool {
    FILE *file;
};

typedef bool write_fn(void *context, struct slice bytes, rdblens_error *error);

bool spool_add(struct spool *spool, struct slice bytes, rdblens_error *error);

/* Gives all that it holds to `write`, and is then empty. */
bool spool_release(struct spool *spool, write_fn *write, void *context, rdblens_error *error);

void spool_drop(struct spool *spool);

#endif
