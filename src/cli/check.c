#include "cli/messages.h"

static enum exit_status run(const struct invocation *invocation)
{
    return complain_of_usage("%s is not built yet", invocation->command->name);
}

const struct command command_check = {
    .name = "check",
    .operands = "FILE",
    .summary = "not built yet",
    .examples = "",
    .formats = { "json" },
    .most_files = 1,
    .run = run,
};
