/* The text of --help, made from the tables that the parser reads. It fits 80 columns. */
#ifndef CLI_HELP_H
#define CLI_HELP_H

#include "cli/command.h"

/* For one command, or for all if it is NULL. */
void help_add(struct buffer *out, const struct command *command);

#endif
