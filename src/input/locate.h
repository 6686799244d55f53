/* From the path that a user gave to the one file that holds the dump. */
#ifndef INPUT_LOCATE_H
#define INPUT_LOCATE_H

#include "base/error.h"

struct located {
    char *path;
    int fd;
    uint64_t later_command_bytes;
    bool is_in_manifest, has_aof_beside;
};

/* `out` starts zeroed, with an `fd` of -1. Its path and descriptor are the caller's to release,
 * after a failure too. */
bool locate_dump(const char *path, struct located *out, rdblens_error *error);

/* Whether a *.manifest in the same folder lists this file. The only failure is a lack of memory,
 * which gives true. */
bool locate_is_listed(const char *path, rdblens_error *error);

#endif
