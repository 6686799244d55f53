#include <unistd.h>

#include "cli/messages.h"
#include "cli/origin.h"
#include "cli/reports.h"
#include "view/render.h"

static enum exit_status run(const struct invocation *invocation)
{
    reports_warn_of_flags(invocation);
    const char *path = invocation_file(invocation);
    struct operand operand = { 0 };
    struct destination destination;
    enum exit_status status = path ? operand_open(&operand, invocation, path) : EXIT_USAGE;
    if (status == EXIT_DONE && (status = destination_open(&destination, invocation)) == EXIT_DONE) {
        json_t *report = NULL;
        status = reports_read(&operand, invocation, &report);
        if (report) {
            struct buffer text = { 0 };
            size_t rows = invocation->has_top ? invocation->scan.top : 0;
            if (invocation_wants(invocation, "html"))
                render_html_from(&text, report, origin_of(&operand, invocation, path));
            else
                render_report(&text, report, invocation->format, rows);
            destination_put(&destination, &text);
            if (reports_format_hides_warnings(invocation))
                reports_warn_of_all(invocation, operand.name, report);
            if (!invocation->names_format && !invocation->output && isatty(destination.fd) &&
                !destination.has_failed)
                complain("that was JSON, for scripts. For a summary to read, add -f text");
        }
        json_decref(report);
        status = destination_close(&destination, status, operand.is_partial);
    }
    operand_close(&operand);
    return status;
}

const struct command command_report = {
    .name = "report",
    .operands = "FILE",
    .summary = "an overview: totals, groups of keys, the largest keys, and advice",
    .examples = "  rdblens dump.rdb -f text\n"
                "  rdblens dump.rdb --as redis-7.4 --set hash-max-listpack-value=128 | jq .total\n"
                "  rdblens saved.json -o report.html\n"
                "  rdblens dump.rdb -f ncdu | ncdu -f-\n"
                "  rdblens dump.rdb -f prometheus -o /var/lib/node_exporter/redis.prom\n"
                "  rdblens dump.rdb -f folded | flamegraph.pl --countname bytes > keys.svg\n",
    .formats = { "json", "text", "markdown", "html", "folded", "prometheus", "ncdu" },
    .flags = { { "--info", "FILE",
                 "the output of redis-cli INFO, to account for all of the server's memory" } },
    .obeys = OBEYS_SCAN | OBEYS_MODEL | OBEYS_TOP | OBEYS_TOP_BY | OBEYS_PREFIXES | OBEYS_GROUPS |
             OBEYS_REDACT,
    .most_files = 1,
    .run = run,
};
