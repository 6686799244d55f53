#include "export/staging.h"

#include <errno.h>

/* Several batches' worth, so that only a key that comes in pieces is likely to need the file. */
enum { TAIL_BYTES = 1 << 20 };

bool staging_spill(struct staging *s, rdblens_error *error)
{
    if (s->tail.failed)
        return error_no_memory(error);
    if (s->tail.len < TAIL_BYTES)
        return true;
    struct slice bytes = buffer_slice(&s->tail);
    s->spooled += bytes.len;
    s->tail.len = 0;
    return spool_add(&s->spool, bytes, error);
}

bool staging_add(void *staging, struct slice bytes, rdblens_error *error)
{
    struct staging *s = staging;
    buffer_add(&s->tail, bytes.data, bytes.len);
    return staging_spill(s, error);
}

bool staging_patch(struct staging *s, uint64_t at, struct slice bytes, rdblens_error *error)
{
    if (s->tail.failed)
        return error_no_memory(error);
    if (at >= s->spooled) {
        memcpy(s->tail.data + (at - s->spooled), bytes.data, bytes.len);
        return true;
    }
    FILE *file = s->spool.file;
    return (file && fseeko(file, (off_t)at, SEEK_SET) == 0 && spool_add(&s->spool, bytes, error) &&
            fseeko(file, 0, SEEK_END) == 0) ||
           error_system(error, RDBLENS_NO_OFFSET, "cannot use a temporary file (see TMPDIR)",
                        errno);
}

bool staging_release(struct staging *s, write_fn *write, void *context, rdblens_error *error)
{
    bool ok = staging_spill(s, error) && spool_release(&s->spool, write, context, error) &&
              (s->tail.len == 0 || write(context, buffer_slice(&s->tail), error));
    staging_clear(s);
    return ok;
}

void staging_clear(struct staging *s)
{
    spool_drop(&s->spool);
    s->spooled = s->tail.len = 0;
}

void staging_free(struct staging *s)
{
    staging_clear(s);
    buffer_free(&s->tail);
}
