/* Bytes that can't be written yet: the last megabyte in memory, and the rest in a temporary file.
 */
#ifndef EXPORT_STAGING_H
#define EXPORT_STAGING_H

#include "base/buffer.h"
#include "base/spool.h"

/* Start it zeroed. A caller may add to `tail` itself, and should then call staging_spill. */
struct staging {
    struct buffer tail;
    struct spool spool;
    uint64_t spooled;
};

static inline uint64_t staging_len(const struct staging *s)
{
    return s->spooled + s->tail.len;
}

/* Moves the tail to the file if it has grown large. False too if it could not grow. */
bool staging_spill(struct staging *s, rdblens_error *error);

/* A write_fn that adds to a staging. */
bool staging_add(void *staging, struct slice bytes, rdblens_error *error);

/* Overwrites bytes that were added with no spill between them. */
bool staging_patch(struct staging *s, uint64_t at, struct slice bytes, rdblens_error *error);

/* Gives all that it holds to `write`, and is then empty. */
bool staging_release(struct staging *s, write_fn *write, void *context, rdblens_error *error);

void staging_clear(struct staging *s);
void staging_free(struct staging *s);

#endif
