#include "merge/merge.h"

#include <inttypes.h>

#include "cli/messages.h"
#include "cli/reports.h"
#include "view/render.h"
#include "json/document.h"

/* Gives EXIT_DONE for a damaged dump that --partial lets in, and sets *is_partial. */
static enum exit_status add_file(struct merge *merge, const struct invocation *invocation,
                                 const char *path, bool *is_partial)
{
    struct operand operand;
    json_t *report = NULL;
    enum exit_status status = operand_open(&operand, invocation, path);
    if (status == EXIT_DONE && !reports_is_saved(&operand))
        status = operand_report(&operand, &report);
    else if (status == EXIT_DONE)
        status = invocation->has_scan_flags ? reports_refuse_flags(&operand)
                                            : reports_load(&operand, &report);
    if (report) {
        rdblens_error error = { 0 };
        *is_partial |= operand.is_partial;
        status = merge_add(merge, report, operand.name, &error) ? EXIT_DONE
                                                                : complain_of(operand.name, &error);
    }
    json_decref(report);
    operand_close(&operand);
    return status;
}

static enum exit_status put_merged(struct destination *destination, const json_t *merged,
                                   const struct invocation *invocation)
{
    if (!merged)
        return complain_of_memory();
    int64_t top = doc_integer(json_object_get(merged, "options"), "top");
    if (invocation->has_top && (uint64_t)top < invocation->scan.top)
        complain("warning: a report was saved with --top %" PRId64
                 ", so no list has more rows than that",
                 top);
    if (reports_format_hides_warnings(invocation))
        reports_warn_of_all(invocation, NULL, merged);
    else if (invocation_wants(invocation, "json"))
        reports_warn(merged);
    struct buffer text = { 0 };
    render_report(&text, merged, invocation->format,
                  invocation->has_top ? invocation->scan.top : 0);
    return destination_put(destination, &text);
}

static enum exit_status run(const struct invocation *invocation)
{
    if (invocation->file_count == 0)
        return complain_of_usage("merge needs the dump or the saved report of each shard, as in: "
                                 "rdblens merge reports/*.json");
    reports_warn_of_flags(invocation);
    struct destination destination;
    enum exit_status status = destination_open(&destination, invocation);
    if (status != EXIT_DONE)
        return status;
    struct merge *merge = merge_new(invocation->has_top ? invocation->scan.top : SIZE_MAX);
    bool is_partial = false;
    status = merge ? EXIT_DONE : complain_of_memory();
    for (size_t i = 0; status == EXIT_DONE && i < invocation->file_count; i++)
        status = add_file(merge, invocation, invocation->files[i], &is_partial);
    if (status == EXIT_DONE) {
        json_t *merged = merge_finish(merge);
        status = put_merged(&destination, merged, invocation);
        json_decref(merged);
    }
    merge_free(merge);
    is_partial &= status == EXIT_DONE;
    return destination_close(&destination, is_partial ? EXIT_INPUT : status, is_partial);
}

const struct command command_merge = {
    .name = "merge",
    .operands = "FILE...",
    .summary = "one report for all shards, from their dumps or saved reports",
    .examples = "  rdblens merge reports/*.json -o cluster.json\n"
                "  rdblens merge eu.json us.json -f text\n",
    .formats = { "json", "text", "markdown", "html", "folded", "prometheus", "ncdu" },
    .obeys = OBEYS_SCAN | OBEYS_MODEL | OBEYS_TOP | OBEYS_TOP_BY | OBEYS_PREFIXES | OBEYS_GROUPS |
             OBEYS_REDACT,
    .most_files = SIZE_MAX,
    .run = run,
};
