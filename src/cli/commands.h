/* The table of commands. The commands themselves, and what they call, never include it. */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "cli/command.h"

extern const struct command command_report, command_keys, command_entries, command_cascade,
    command_explain, command_check, command_diff, command_merge, command_export, command_inspect,
    command_prune, command_slots, command_trend, command_verify;

enum { COMMAND_COUNT = 14 };

extern const struct command *const commands[COMMAND_COUNT];

/* NULL if there is none of that name. */
const struct command *command_named(const char *name);

#endif
