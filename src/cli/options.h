/* Reads the command line. Flags are matched whole, so that a new one never changes an old script.
 */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include "cli/command.h"

enum request { REQUEST_RUN, REQUEST_HELP, REQUEST_VERSION, REQUEST_REFUSED };

/* Complains before it refuses. For help, the command is NULL unless one was named. The files are
 * gathered at the front of argv. Call options_free afterwards, either way. */
enum request options_parse(struct invocation *invocation, int argc, char **argv);

void options_free(struct invocation *invocation);

#endif
