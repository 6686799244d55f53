#include "cli/operand.h"
#include "listing/runs.h"

static enum exit_status run(const struct invocation *invocation)
{
    int64_t min_run = SHORTEST_REPORTED_RUN;
    if (!invocation_number(invocation, "--min-run", 1, INT64_MAX, &min_run))
        return EXIT_USAGE;
    struct listing listing = { .format = invocation_wants(invocation, "csv") ? ROW_CSV : ROW_JSON,
                               .min_run = (uint64_t)min_run };
    struct buffer header = { 0 };
    return operand_stream(invocation, &header, runs_sink(&listing, &header));
}

const struct command command_cascade = {
    .name = "cascade",
    .operands = "FILE",
    .summary = "a line for each run of ziplist entries that can slow down a write",
    .examples = "  rdblens cascade dump.rdb --min-run 100\n"
                "  rdblens cascade dump.rdb | jq 'select(.severity != \"low\")'\n",
    .formats = { "json", "csv" },
    .flags = { { "--min-run", "N", "runs of this many entries or more (default 2)" } },
    .obeys = OBEYS_SCAN | OBEYS_AS | OBEYS_SETTINGS | OBEYS_REDACT,
    .most_files = 1,
    .run = run,
};
