#include "cli/operand.h"
#include "listing/listings.h"

static enum exit_status run(const struct invocation *invocation)
{
    struct listing listing = { .format = invocation_wants(invocation, "csv") ? ROW_CSV : ROW_JSON };
    struct buffer header = { 0 };
    struct sink sink = invocation_wants(invocation, "rdbtools-csv")
                           ? listing_for_rdbtools(&header)
                           : listing_of_keys(&listing, &header);
    return operand_stream(invocation, &header, sink);
}

const struct command command_keys = {
    .name = "keys",
    .operands = "FILE",
    .summary = "a line for each key, with its size, encoding and expiry",
    .examples = "  rdblens keys dump.rdb --min-bytes 1mb | jq -r .key\n"
                "  rdblens keys dump.rdb --ttl none --format csv --output keys.csv\n",
    .formats = { "json", "csv", "rdbtools-csv" },
    .obeys = OBEYS_SCAN | OBEYS_MODEL | OBEYS_REDACT,
    .most_files = 1,
    .run = run,
};
