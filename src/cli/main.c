#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/system.h"
#include "cli/destination.h"
#include "cli/help.h"
#include "cli/messages.h"
#include "cli/operand.h"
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

/* jansson's parser does not survive a failed allocation: it drops a byte and goes on, or crashes.
 */
static void *allocate_or_exit(size_t size)
{
    void *block = malloc(size);
    if (block)
        return block;
    destination_abandon();
    _exit((int)complain_of_memory());
}

/* Otherwise the next file to be opened takes the free number, and gets the warnings or the rows.
 * Each is opened in the wrong direction, so that using it still fails. */
static bool fill_closed_descriptors(void)
{
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0 &&
            open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY) != fd)
            return false;
    return true;
}

int main(int argc, char **argv)
{
    if (!fill_closed_descriptors())
        return EXIT_INPUT;
    /* A file-size limit is then a failed write, like a full disk. */
    (void)signal(SIGXFSZ, SIG_IGN);

    system_share_heap();
    json_set_alloc_funcs(allocate_or_exit, free);

    struct invocation invocation;
    enum request request = options_parse(&invocation, argc, argv);
    enum exit_status status = invocation.ran_out_of_memory ? EXIT_INPUT : EXIT_USAGE;
    if (request == REQUEST_RUN)
        status = invocation.command->run(&invocation);
    else if (request != REQUEST_REFUSED)
        status = answer(request, invocation.command);
    if (request == REQUEST_RUN && status <= EXIT_OVER_BUDGET)
        operand_warn_of_idle_flags(&invocation);
    options_free(&invocation);
    return (int)status;
}
