#include "cli/commands.h"

const struct command *const commands[COMMAND_COUNT] = {
    &command_report, &command_keys,   &command_inspect, &command_prune,   &command_explain,
    &command_diff,   &command_check,  &command_merge,   &command_slots,   &command_trend,
    &command_verify, &command_export, &command_entries, &command_cascade,
};

const struct command *command_named(const char *name)
{
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        if (strcmp(name, commands[i]->name) == 0)
            return commands[i];
    return NULL;
}
