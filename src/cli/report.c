#include "cli/source.h"
#include "output/json.h"

static enum exit_status run(const struct invocation *invocation)
{
    const char *path = invocation_file(invocation);
    struct source source = { 0 };
    struct destination destination;
    enum exit_status status = path ? source_open(&source, invocation, path) : EXIT_USAGE;
    if (status == EXIT_DONE && (status = destination_open(&destination, invocation)) == EXIT_DONE) {
        json_t *report = NULL;
        status = source_report(&source, &report);
        if (report) {
            struct buffer text = { 0 };
            json_add_document(&text, report);
            destination_put(&destination, &text);
        }
        json_decref(report);
        status = destination_close(&destination, status, source.is_partial);
    }
    source_close(&source);
    return status;
}

const struct command command_report = {
    .name = "report",
    .operands = "FILE",
    .summary = "one document: totals, prefixes, top keys, overhead, cascades, advice",
    .examples = "  rdblens dump.rdb --format text\n"
                "  rdblens dump.rdb --as redis-7.4 --set hash-max-listpack-value=128 | jq .total\n",
    .formats = { "json" },
    .most_files = 1,
    .run = run,
};
