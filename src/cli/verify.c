#include "verify/verify.h"

#include <time.h>

#include "base/system.h"
#include "cli/messages.h"
#include "cli/reports.h"
#include "text/escape.h"

/* More would wait for the part that runs in order, and each takes memory. */
enum { MOST_THREADS = 4 };

struct verify_run {
    const struct invocation *invocation;
    struct verification verification;
    struct buffer input; /* the dump, as words for the command that mends it */
};

static void name_input(struct buffer *out, const struct invocation *invocation)
{
    const char *path = invocation_file(invocation);
    escape_shell_word(out, slice_of(strcmp(path, "-") == 0 ? "FILE" : path));
    if (invocation->member) {
        buffer_add_text(out, " --member ");
        escape_shell_word(out, slice_of(invocation->member));
    }
}

/* Where its line ends were converted, there is damage all through it. */
static void suggest_salvage(const struct verification *v, const struct scan_view *view,
                            const char *input)
{
    if (!scan_met_damage(view) || view->metadata.looks_mangled)
        return;
    struct buffer command = { 0 };
    verify_add_salvage_command(&command, v, view, input);
    if (!command.failed)
        complain("To save the keys that are whole in a new dump, run: %s", buffer_text(&command));
    buffer_free(&command);
}

static enum exit_status write_result(struct verify_run *run, const struct operand *operand,
                                     struct destination *destination)
{
    const struct scan_view *view = scan_view(operand->scan);
    rdblens_error error = { 0 };
    if (!verification_finish(&run->verification, view, &error))
        return complain_of(operand->name, &error);
    json_t *result = verify_build(&run->verification, view, buffer_text(&run->input));
    bool loads = json_is_true(json_object_get(result, "loads"));
    enum exit_status status = reports_put(destination, run->invocation, result, verify_add_page);
    return status == EXIT_DONE && !loads ? EXIT_OVER_BUDGET : status;
}

static enum exit_status verify(struct operand *operand, struct destination *destination,
                               void *context)
{
    struct verify_run *run = context;
    unsigned threads = operand->options.threads;
    operand->options.threads =
        (unsigned)min_u64(threads ? threads : system_cpu_count(), MOST_THREADS);
    operand->options.filter = (struct filter){ 0 }; /* a server loads all of a dump or none */
    const struct input_metadata *file = input_metadata(operand->input);
    run->verification.is_packed = file->member || strcmp(file->compression, "none") != 0;
    name_input(&run->input, run->invocation);
    if (!*buffer_text(&run->input) || !verification_start(&run->verification, &operand->options))
        return complain_of_memory();
    enum exit_status status = operand_scan(operand, verification_sink(&run->verification), NULL);
    if (status == EXIT_DONE)
        return write_result(run, operand, destination);
    if (operand->is_partial)
        operand->is_partial = write_result(run, operand, destination) == EXIT_OVER_BUDGET;
    else if (operand->scan)
        suggest_salvage(&run->verification, scan_view(operand->scan), buffer_text(&run->input));
    return status;
}

static enum exit_status run(const struct invocation *invocation)
{
    struct verify_run run = { .invocation = invocation };
    run.verification.now_ms = (int64_t)time(NULL) * 1000;
    run.verification.module_types = invocation_flag(invocation, "--modules");
    enum exit_status status = operand_run(invocation, verify, &run);
    verification_free(&run.verification);
    buffer_free(&run.input);
    return status;
}

const struct command command_verify = {
    .name = "verify",
    .operands = "FILE",
    .summary = "whether a server would load the dump, and how to mend it",
    .examples = "  rdblens verify dump.rdb -f text\n"
                "  rdblens verify dump.rdb --as valkey-9.1 --set cluster-enabled=yes -f text\n",
    .formats = { "json", "text", "markdown" },
    .flags = { { "--modules", "TYPES",
                 "the module types that the server has, such as ReJSON-RL,MBbloom--" } },
    .obeys = OBEYS_PARTIAL | OBEYS_READING | OBEYS_AS | OBEYS_SETTINGS | OBEYS_TOP | OBEYS_REDACT,
    .most_files = 1,
    .run = run,
};
