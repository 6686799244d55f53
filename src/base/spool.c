#include "base/spool.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/system.h"

static FILE *open_unnamed(void)
{
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/rdblens-XXXXXX", system_temporary_folder());
    int fd = mkstemp(path);
    if (fd < 0)
        return NULL;
    unlink(path);
    FILE *file = fdopen(fd, "w+b");
    if (!file)
        close(fd);
    return file;
}

static bool fail(rdblens_error *error)
{
    return error_system(error, RDBLENS_NO_OFFSET, "cannot use a temporary file (see TMPDIR)",
                        errno);
}

bool spool_add(struct spool *spool, struct slice bytes, rdblens_error *error)
{
    if (!spool->file)
        spool->file = open_unnamed();
    return (spool->file && fwrite(bytes.data, 1, bytes.len, spool->file) == bytes.len) ||
           fail(error);
}

bool spool_release(struct spool *spool, write_fn *write, void *context, rdblens_error *error)
{
    if (!spool->file)
        return true;
    bool ok = fseek(spool->file, 0, SEEK_SET) == 0 || fail(error);
    uint8_t chunk[65536];
    for (size_t got = 0; ok && (got = fread(chunk, 1, sizeof chunk, spool->file)) > 0;)
        ok = write(context, (struct slice){ chunk, got }, error);
    ok = ok && (!ferror(spool->file) || fail(error));
    spool_drop(spool);
    return ok;
}

void spool_drop(struct spool *spool)
{
    if (spool->file)
        (void)fclose(spool->file);
    spool->file = NULL;
}
