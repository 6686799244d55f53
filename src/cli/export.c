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

static void warn(const struct operand *operand, const struct losses *losses)
{
    const struct scan_view *view = scan_view(operand->scan);
    operand_warn_of(operand, bears_on_export);
    const struct {
        uint64_t count;
        const char *text, *counted;
    } gaps[] = {
        { view->notes[NOTE_MODULE], "Modules' values are not exported", "keys" },
        { view->metadata.keys_with_metadata, "Modules' metadata on keys is not exported", "keys" },
        { view->metadata.module_aux_records, "Modules' own data is not exported", "records" },
        { view->metadata.functions, "Functions are not exported; FUNCTION DUMP copies them",
          "libraries" },
        { view->metadata.scripts, "Cached Lua scripts are not exported", "scripts" },
        { losses->with_producers, "Streams' records of idempotent producers are not exported",
          "keys" },
        { losses->with_dead_pending,
          "A pending entry is not restored if its message was deleted or trimmed",
          "streams that may have one" },
    };
    for (size_t i = 0; i < COUNT_OF(gaps); i++)
        if (gaps[i].count > 0)
            complain("%s: warning: %s (%s: %s).", operand->name, gaps[i].text, gaps[i].counted,
                     units_count(gaps[i].count).text);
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
        warn(operand, &job->losses);
    return status;
}

static enum exit_status run(const struct invocation *invocation)
{
    if (invocation->scan.redact)
        return complain_of_usage("export writes every name and value, so it has no --redact; "
                                 "`rdblens keys --redact` lists keys without either");
    bool is_resp = invocation_wants(invocation, "resp");
    struct elements_job job = { .writer = is_resp ? &export_as_resp : &export_as_json };
    return operand_run(invocation, write_export, &job);
}

const struct command command_export = {
    .name = "export",
    .operands = "FILE",
    .summary = "a line for each key with its whole value, or commands that restore it",
    .examples = "  rdblens export dump.rdb --match 'user:42*' | jq .\n"
                "  rdblens export dump.rdb --match 'cart:*' --format resp | redis-cli --pipe\n",
    .formats = { "json", "resp" },
    .most_files = 1,
    .run = run,
};
