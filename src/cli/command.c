#include "cli/command.h"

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

bool flag_is_named(const struct flag *flag, const char *word)
{
    size_t len = strcspn(word, "=");
    return flag->name && strlen(flag->name) == len && strncmp(word, flag->name, len) == 0;
}

const struct flag *command_flag(const struct command *command, const char *word)
{
    for (size_t i = 0; i < OWN_FLAG_LIMIT; i++)
        if (flag_is_named(&command->flags[i], word))
            return &command->flags[i];
    return NULL;
}

void command_add_formats(struct buffer *out, const struct command *command)
{
    for (size_t i = 0; i < FORMAT_LIMIT && command->formats[i]; i++)
        buffer_printf(out, "%s%s", i ? ", " : "", command->formats[i]);
}
