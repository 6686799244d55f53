#include <unistd.h>

#include "base/units.h"
#include "cli/messages.h"
#include "cli/operand.h"
#include "export/export.h"

/* The rest are about the memory model, which an export does not show. */
static bool bears_on_export(const char *warning_id)
{
    static const char *const ids[] = { "no-checksum", "aof-commands", "trailing-bytes",
                                       "stream-length", "empty-keys" };
    for (size_t i = 0; i < COUNT_OF(ids); i++)
        if (strcmp(warning_id, ids[i]) == 0)
            return true;
    return false;
}

struct gap {
    uint64_t count;
    const char *text, *counted;
};

/* Each text follows `subject`. */
static void warn_of_gaps(const struct operand *operand, const char *subject, const struct gap *gaps,
                         size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (gaps[i].count > 0)
            complain("%s: warning: %s%s (%s: %s).", operand->name, subject, gaps[i].text,
                     gaps[i].counted, units_count(gaps[i].count).text);
}

static void warn(const struct operand *operand, const uint64_t losses[LOSS_COUNT])
{
    const struct rdb_metadata *metadata = &scan_view(operand->scan)->metadata;
    const struct gap gaps[] = {
        { losses[LOSS_MODULE_VALUE], "Modules' values are not exported", "keys" },
        { metadata->keys_with_metadata, "Modules' metadata on keys is not exported", "keys" },
        { metadata->module_aux_records, "Modules' own data is not exported", "records" },
        { metadata->functions, "Functions are not exported; FUNCTION DUMP copies them",
          "libraries" },
        { metadata->scripts, "Cached Lua scripts are not exported", "scripts" },
        { losses[LOSS_PRODUCERS], "Streams' records of idempotent producers are not exported",
          "keys" },
        { losses[LOSS_DEAD_PENDING],
          "A pending entry is not restored if its message was deleted or trimmed",
          "streams that may have one" },
        { losses[LOSS_MEMBER_EXPIRY],
          "Redis has no command that makes a member of a set or sorted set expire, so those "
          "members will stay; --format json gives their times",
          "keys" },
    };
    const struct gap server_gaps[] = {
        { losses[LOSS_WHOLE_KEY], " lacks a type of value in the dump, so those keys are left out",
          "keys" },
        { losses[LOSS_FIELD_EXPIRY],
          " cannot make a field of a hash expire, so those fields will stay", "keys" },
        { losses[LOSS_STREAM_COUNTERS],
          " does not count the entries added to a stream or read by a group, so those counts "
          "are left out",
          "keys" },
        { losses[LOSS_RELEASED],
          " has no XNACK, so released entries stay pending with a new consumer, " RELEASED_CONSUMER,
          "keys" },
    };
    const struct layout *server = operand->options.model.as;
    operand_warn_of(operand, bears_on_export);
    warn_of_gaps(operand, "", gaps, COUNT_OF(gaps));
    if (server)
        warn_of_gaps(operand, server->name, server_gaps, COUNT_OF(server_gaps));
}

static enum exit_status write_export(struct operand *operand, struct destination *destination,
                                     void *context)
{
    struct elements_job *job = context;
    if (job->writer == &export_as_resp && isatty(destination->fd))
        return complain_of_usage("--format resp writes raw bytes, which a terminal would act on; "
                                 "pipe them to redis-cli --pipe, or give --output");
    enum exit_status status = operand_scan(operand, elements_sink(job), destination);
    if (status == EXIT_DONE || operand->is_partial)
        warn(operand, job->losses);
    return status;
}

static enum exit_status run(const struct invocation *invocation)
{
    if (invocation->scan.redact)
        return complain_of_usage("export writes every name and value, so it has no --redact; "
                                 "`rdblens keys --redact` lists keys without either");
    bool is_resp = invocation_wants(invocation, "resp");
    if (!is_resp && invocation->scan.filter.min_bytes == 0)
        invocation_warn_ignored(invocation, OBEYS_AS, "without --format resp");
    struct elements_job job = { .writer = is_resp ? &export_as_resp : &export_as_json };
    return operand_run(invocation, write_export, &job);
}

const struct command command_export = {
    .name = "export",
    .operands = "FILE",
    .summary = "each key with its whole value, or commands that restore the keys",
    .examples = "  rdblens export dump.rdb --match 'user:42*' | jq .\n"
                "  rdblens export dump.rdb --match 'cart:*' -f resp | redis-cli --pipe\n"
                "  rdblens export dump.rdb -f resp --as redis-6.2 -o older.resp\n",
    .formats = { "json", "resp" },
    .obeys = OBEYS_SCAN | OBEYS_AS,
    .most_files = 1,
    .run = run,
};
