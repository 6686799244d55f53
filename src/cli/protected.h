/* The files that --output never replaces. */
#ifndef CLI_PROTECTED_H
#define CLI_PROTECTED_H

#include "cli/command.h"

/* Each gives why the file at `path` must be kept, such as "is a dump", or NULL if it need not. */

/* The reason that they give if memory runs out. */
extern const char protected_unknown[];

/* Whether this run reads it. A baseline does not count, so that it can be updated in place. */
const char *protected_as_input(const struct invocation *invocation, const char *path);

/* Whether it holds a server's data or is part of an AOF. `path` is a regular file. */
const char *protected_as_data(const char *path);

/* Whether two paths name one existing file. `a` may be "-" for standard input. */
bool is_same_file(const char *a, const char *b);

#endif
