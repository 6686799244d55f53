#include <signal.h>
#include <unistd.h>

#include "cli/destination.h"
#include "cli/help.h"
#include "cli/options.h"

static enum exit_status answer(enum request request, const struct command *command)
{
    struct destination out = { .fd = STDOUT_FILENO, .name = "standard output" };
    struct buffer text = { 0 };
    if (request == REQUEST_HELP)
        help_add(&text, command);
    else
        buffer_printf(&text, "rdblens %s\n", rdblens_version());
    return destination_put(&out, &text);
}

int main(int argc, char **argv)
{
    /* A file-size limit is then a failed write, like a full disk. */
    (void)signal(SIGXFSZ, SIG_IGN);

    struct invocation invocation;
    enum request request = options_parse(&invocation, argc, argv);
    enum exit_status status = invocation.ran_out_of_memory ? EXIT_INPUT : EXIT_USAGE;
    if (request == REQUEST_RUN)
        status = invocation.command->run(&invocation);
    else if (request != REQUEST_REFUSED)
        status = answer(request, invocation.command);
    filter_free(&invocation.scan.filter);
    return (int)status;
}
