#include "input/locate.h"

#include <errno.h>
#include <fcntl.h>

bool locate_dump(const char *path, struct located *out, rdblens_error *error)
{
    out->path = strdup(path);
    if (!out->path)
        return error_no_memory(error);
    out->fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    return out->fd >= 0 || error_system(error, RDBLENS_NO_OFFSET, "cannot open", errno);
}
