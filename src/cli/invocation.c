/* What a command can ask of its invocation. */
#include <stdio.h>
#include <unistd.h>

#include "base/choice.h"
#include "cli/flags.h"
#include "cli/messages.h"

const char *invocation_flag(const struct invocation *invocation, const char *name)
{
    const struct flag *flag = command_flag(invocation->command, name);
    return flag ? invocation->own_values[flag - invocation->command->flags] : NULL;
}

bool invocation_number(const struct invocation *invocation, const char *name, int64_t least,
                       int64_t most, int64_t *value)
{
    const char *text = invocation_flag(invocation, name);
    rdblens_error error = { 0 };
    if (text && !choice_of_number(name, text, least, most, value, &error))
        complain_of(NULL, &error);
    return !error.code;
}

static void warn_ignored(const char *name, const char *when)
{
    complain("warning: %s has no effect %s", name, when);
}

void invocation_warn_ignored(const struct invocation *invocation, unsigned ignored,
                             const char *when)
{
    for (size_t i = 0; shared_flags[i].flag.name; i++)
        if (invocation->is_given[i] && (shared_flags[i].kind & ignored))
            warn_ignored(shared_flags[i].flag.name, when);
}

void invocation_warn_own_ignored(const struct invocation *invocation, const char *name,
                                 const char *when)
{
    if (invocation_flag(invocation, name))
        warn_ignored(name, when);
}

const char *invocation_file(const struct invocation *invocation)
{
    if (invocation->file_count > 0)
        return invocation->files[0];
    if (!isatty(STDIN_FILENO))
        return "-";
    struct buffer help = { 0 };
    invocation->add_help(&help, invocation->names_command ? invocation->command : NULL);
    (void)fputs(buffer_text(&help), stderr);
    buffer_free(&help);
    return NULL;
}
