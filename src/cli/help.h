/* The text of --help, made from the tables that the parser reads. */
#ifndef CLI_HELP_H
#define CLI_HELP_H

#include "cli/command.h"

/* For one command, or for all if it is NULL. */
void help_add(struct buffer *out, const struct command *command);

/* Adds "json, text, ...". */
void help_add_formats(struct buffer *out, const struct command *command);

#endif
