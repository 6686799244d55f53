#include "cli/command.h"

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
