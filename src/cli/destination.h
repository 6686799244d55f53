/* Where a command's data goes. A file named by --output is replaced only once all has gone well. */
#ifndef CLI_DESTINATION_H
#define CLI_DESTINATION_H

#include <limits.h>

#include "cli/protected.h"

struct destination {
    const struct invocation *invocation;
    int fd;
    const char *name; /* for messages */
    bool is_replacing, target_exists, has_failed;
    char target[PATH_MAX]; /* the name, with its links followed */
};

/* Complains if it fails. Only one can be open at a time. */
enum exit_status destination_open(struct destination *d, const struct invocation *invocation);

/* A write_fn. It complains of a failure itself, but not if the reader of a pipe has gone. */
bool destination_write(void *destination, struct slice bytes, rdblens_error *error);

/* Writes all of a buffer and frees it. Complains if it fails, or if the buffer has. */
enum exit_status destination_put(struct destination *d, struct buffer *bytes);

/* Keeps the output if `status` is EXIT_DONE or EXIT_OVER_BUDGET. Keeps that of a --partial run too,
 * if `is_partial`, but as FILE.partial if FILE exists. Returns the status to exit with. */
enum exit_status destination_close(struct destination *d, enum exit_status status, bool is_partial);

/* Removes any unfinished file, before a sudden exit. Safe in a signal handler. */
void destination_abandon(void);

#endif
