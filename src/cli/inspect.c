#include "inspect/inspect.h"

#include "base/system.h"
#include "cli/messages.h"
#include "cli/reports.h"
#include "inspect/inspection_sink.h"

/* More would wait for the part that runs in order, and each takes memory. */
enum { MOST_THREADS = 4 };

struct inspect_run {
    const struct invocation *invocation;
};

static enum exit_status write_result(struct inspection *in, const struct operand *operand,
                                     const struct invocation *invocation,
                                     struct destination *destination)
{
    return reports_put(destination, invocation, inspect_build(in, scan_view(operand->scan)),
                       inspect_add_page);
}

static enum exit_status inspect(struct operand *operand, struct destination *destination,
                                void *context)
{
    const struct invocation *invocation = ((const struct inspect_run *)context)->invocation;
    unsigned threads = operand->options.threads;
    operand->options.threads =
        (unsigned)min_u64(threads ? threads : system_cpu_count(), MOST_THREADS);
    struct inspection *in = inspection_new();
    enum exit_status status =
        in ? operand_scan(operand, inspection_sink(in), NULL) : complain_of_memory();
    if (status == EXIT_DONE)
        status = write_result(in, operand, invocation, destination);
    else if (operand->is_partial)
        operand->is_partial = write_result(in, operand, invocation, destination) == EXIT_DONE;
    inspection_free(in);
    return status;
}

static enum exit_status run(const struct invocation *invocation)
{
    return operand_run(invocation, inspect, &(struct inspect_run){ invocation });
}

const struct command command_inspect = {
    .name = "inspect",
    .operands = "FILE",
    .summary = "what is inside some keys, and which changes would save memory",
    .examples = "  rdblens inspect dump.rdb --match 'cache:page:*' -f text\n"
                "  rdblens inspect dump.rdb --type hash | jq .fields\n",
    .formats = { "json", "text", "markdown" },
    .obeys = OBEYS_SCAN | OBEYS_MODEL | OBEYS_TOP | OBEYS_REDACT,
    .most_files = 1,
    .run = run,
};
