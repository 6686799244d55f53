#include "cli/operand.h"
#include "listing/listings.h"

static enum exit_status run(const struct invocation *invocation)
{
    struct listing listing = {
        .format = invocation_wants(invocation, "csv") ? ROW_CSV : ROW_JSON,
        .with_values = invocation_flag(invocation, "--values") && !invocation->scan.redact,
    };
    if (invocation->scan.redact)
        invocation_warn_own_ignored(invocation, "--values", "with --redact");
    struct buffer header = { 0 };
    return operand_stream(invocation, &header, listing_of_entries(&listing, &header));
}

const struct command command_entries = {
    .name = "entries",
    .operands = "FILE",
    .summary = "a line for each ziplist or listpack entry, with its overhead",
    .examples = "  rdblens entries dump.rdb --match user:42 --values\n"
                "  rdblens entries dump.rdb | jq 'select(.prevlen_bytes == 5)'\n",
    .formats = { "json", "csv" },
    .flags = { { "--values", NULL, "add each entry's value" } },
    .obeys = OBEYS_SCAN | OBEYS_REDACT,
    .most_files = 1,
    .run = run,
};
