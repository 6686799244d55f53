#include "slots/slots.h"

#include "cli/messages.h"
#include "cli/reports.h"

enum { SMALLEST_CLUSTER = 3 };

/* Gives EXIT_DONE also for a damaged dump that --partial lets in. */
static enum exit_status add_file(struct slots_result *result, const struct invocation *invocation,
                                 const char *path)
{
    struct operand operand;
    enum exit_status status = operand_open(&operand, invocation, path);
    if (status == EXIT_DONE)
        status = operand_scan(&operand, slot_totals_sink(result->totals), NULL);
    if (status == EXIT_DONE || operand.is_partial) {
        rdblens_error error = { 0 };
        status = slots_add_dump(result, scan_view(operand.scan), operand.name, &error)
                     ? EXIT_DONE
                     : complain_of(NULL, &error);
    }
    operand_close(&operand);
    return status;
}

/* `nodes` is NULL without --nodes. */
static enum exit_status plan(const struct invocation *invocation, const struct cluster_nodes *nodes)
{
    size_t files = invocation->file_count;
    int64_t shards = files > 1 ? (int64_t)min_u64(files, CLUSTER_SLOTS) : SMALLEST_CLUSTER;
    shards = nodes ? (int64_t)nodes_count(nodes) : shards;
    const char *first = invocation_file(invocation);
    if (!first || !invocation_number(invocation, "--shards", 1, CLUSTER_SLOTS, &shards))
        return EXIT_USAGE;
    struct destination destination;
    enum exit_status status = destination_open(&destination, invocation);
    if (status != EXIT_DONE)
        return status;
    struct slots_result result = { .totals = slot_totals_new(), .nodes = nodes };
    status = result.totals ? add_file(&result, invocation, first) : complain_of_memory();
    for (size_t i = 1; status == EXIT_DONE && i < files; i++)
        status = add_file(&result, invocation, invocation->files[i]);
    if (status == EXIT_DONE)
        status = reports_put(&destination, invocation,
                             slots_build(&result, (unsigned)shards, invocation->scan.top),
                             slots_add_page);
    bool is_partial = result.shards.is_incomplete && status == EXIT_DONE;
    slots_result_free(&result);
    return destination_close(&destination, is_partial ? EXIT_INPUT : status, is_partial);
}

static enum exit_status run(const struct invocation *invocation)
{
    const char *path = invocation_flag(invocation, "--nodes");
    if (!path)
        return plan(invocation, NULL);
    bool is_stdin = strcmp(path, "-") == 0;
    bool has_piped_dump = invocation->file_count == 0;
    for (size_t i = 0; i < invocation->file_count; i++)
        has_piped_dump |= strcmp(invocation->files[i], "-") == 0;
    if (is_stdin && has_piped_dump)
        return complain_of_usage("--nodes - reads standard input, so give the dumps as files");
    struct cluster_nodes nodes = { 0 };
    rdblens_error error = { 0 };
    enum exit_status status = nodes_load(&nodes, path, &error)
                                  ? plan(invocation, &nodes)
                                  : complain_of(is_stdin ? "standard input" : path, &error);
    nodes_free(&nodes);
    return status;
}

const struct command command_slots = {
    .name = "slots",
    .operands = "FILE...",
    .summary = "the largest cluster slots and hash tags, and balanced shards",
    .examples = "  rdblens slots dump.rdb --shards 6 -f text\n"
                "  rdblens slots node-*.rdb --nodes nodes.txt -f text\n",
    .formats = { "json", "text", "markdown" },
    .flags = { { "--shards", "N",
                 "how many shards to plan for (default: one for each FILE, or 3 if there is one "
                 "FILE)" },
               { "--nodes", "FILE",
                 "the output of CLUSTER NODES, or a nodes.conf: give the moves that balance this "
                 "cluster" } },
    .obeys = OBEYS_SCAN | OBEYS_MODEL | OBEYS_TOP | OBEYS_REDACT,
    .most_files = SIZE_MAX,
    .run = run,
};
