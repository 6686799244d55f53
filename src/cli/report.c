#include "cli/messages.h"
#include "cli/reports.h"
#include "view/render.h"
#include "json/document.h"

/* Folded stacks have no place for these. */
static void warn_aside(const struct operand *operand, const json_t *report)
{
    if (!json_is_true(json_object_get(report, "complete")))
        complain("%s: warning: the report is INCOMPLETE, so do not rely on its figures",
                 operand->name);
    const json_t *warnings = json_object_get(report, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++)
        complain("%s: warning: %s", operand->name, doc_string(json_array_get(warnings, i), "text"));
}

static enum exit_status run(const struct invocation *invocation)
{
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
            render_report_rows(&text, report, invocation->format, rows);
            destination_put(&destination, &text);
            if (invocation_wants(invocation, "folded"))
                warn_aside(&operand, report);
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
    .summary = "one document: totals, prefixes, top keys, overhead, cascades, advice",
    .examples = "  rdblens dump.rdb --format text\n"
                "  rdblens dump.rdb --as redis-7.4 --set hash-max-listpack-value=128 | jq .total\n"
                "  rdblens saved.json --format html --output report.html\n"
                "  rdblens dump.rdb --format folded | flamegraph.pl --countname bytes > keys.svg\n",
    .formats = { "json", "text", "markdown", "html", "folded" },
    .most_files = 1,
    .run = run,
};
