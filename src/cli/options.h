/* Reads the command line. Flags are matched whole, so that a new one never changes an old script.
 */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include "cli/command.h"

struct common_flag {
    struct flag flag;
    enum { FLAG_FILTER, FLAG_MODEL, FLAG_REPORT, FLAG_SCAN, FLAG_ANY } group;
    bool (*take)(struct invocation *invocation, const char *name, const char *value);
};

/* Ends with a row that has no name. */
extern const struct common_flag common_flags[];

bool command_takes(const struct command *command, const struct common_flag *flag);

enum request { REQUEST_RUN, REQUEST_HELP, REQUEST_VERSION, REQUEST_REFUSED };

/* Complains before it refuses. For help, the command is NULL unless one was named. The files are
 * gathered at the front of argv. Free invocation->scan.filter afterwards. */
enum request options_parse(struct invocation *invocation, int argc, char **argv);

#endif
