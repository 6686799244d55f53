/* What --row, or a budget's `row`, needs before a dump is scanned: that dump's rows. So the dump is
 * read twice, and a pipe is kept in a temporary file. Each function complains of its own failure.
 */
#ifndef CLI_ROW_FILTER_H
#define CLI_ROW_FILTER_H

#include "cli/command.h"

/* Start it zeroed. */
struct row_filter {
    struct groups *rows;
    struct spool copy; /* of a pipe */
};

/* Finds the rows of `path`, and then opens it. *input is NULL with `error` set, and no complaint
 * made, if it cannot be opened. After the last of the invocation's files, a --row that was a row of
 * none of them is EXIT_USAGE. */
enum exit_status row_filter_open(struct row_filter *f, const struct invocation *invocation,
                                 const char *path, struct input **input, rdblens_error *error);

/* The input must be closed first. */
void row_filter_free(struct row_filter *f);

#endif
