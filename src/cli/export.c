#include <time.h>
#include <unistd.h>

#include "cli/export_warnings.h"
#include "cli/messages.h"
#include "export/export.h"

static enum exit_status write_dump(struct operand *operand, struct destination *destination,
                                   const struct changes *changes)
{
    struct rdb_file file = { .job.changes = *changes,
                             .options = &operand->options,
                             .write = destination_write,
                             .write_context = destination };
    rdblens_error error = { 0 };
    enum exit_status status = operand_scan(operand, rdb_file_sink(&file), destination);
    if (status == EXIT_DONE || operand->is_partial) {
        if (rdb_file_finish(&file, scan_view(operand->scan), &error)) {
            export_warn(operand, &file.job, &file);
        } else {
            status = destination->has_failed ? EXIT_INPUT : complain_of(NULL, &error);
            operand->is_partial = false;
        }
    }
    rdb_file_free(&file);
    return status;
}

static enum exit_status write_elements(struct operand *operand, struct destination *destination,
                                       const struct changes *changes)
{
    bool is_resp = invocation_wants(destination->invocation, "resp");
    struct elements_job job = { .writer = is_resp ? &export_as_resp : &export_as_json,
                                .changes = *changes };
    struct sink sink = elements_sink(&job);
    sink.framed = export_check_time;
    enum exit_status status = operand_scan(operand, sink, destination);
    if (status == EXIT_DONE || operand->is_partial)
        export_warn(operand, &job, NULL);
    return status;
}

static enum exit_status write_export(struct operand *operand, struct destination *destination,
                                     void *context)
{
    const struct invocation *invocation = destination->invocation;
    struct changes *changes = context;
    bool is_dump = invocation_wants(invocation, "rdb");
    if (!invocation_wants(invocation, "json") && isatty(destination->fd))
        return complain_of_usage("--format %s writes raw bytes, which a terminal would act on; "
                                 "%sgive --output",
                                 invocation->format,
                                 is_dump ? "" : "pipe them to redis-cli --pipe, or ");
    operand->options.filter.written_prefix = changes->prefix;
    return (is_dump ? write_dump : write_elements)(operand, destination, changes);
}

static enum exit_status read_changes(const struct invocation *invocation, struct changes *changes)
{
    const char *prefix = invocation_flag(invocation, "--add-prefix");
    bool drops = invocation_flag(invocation, "--no-ttl") != NULL;
    bool shifts = invocation_flag(invocation, "--shift-ttl") != NULL;
    int64_t db = -1;
    if (drops && shifts)
        return complain_of_usage("give --no-ttl or --shift-ttl, not both");
    if (!invocation_number(invocation, "--to-db", 0, INT32_MAX, &db))
        return EXIT_USAGE;
    /* In whole seconds, as the time of the save is. */
    *changes = (struct changes){ .prefix = slice_of(prefix ? prefix : ""),
                                 .has_db = db >= 0,
                                 .db = (uint64_t)db,
                                 .expiry = drops    ? EXPIRY_DROPPED
                                           : shifts ? EXPIRY_SHIFTED
                                                    : EXPIRY_KEPT,
                                 .now_ms = (int64_t)time(NULL) * 1000 };
    return EXIT_DONE;
}

static enum exit_status run(const struct invocation *invocation)
{
    struct changes changes;
    if (read_changes(invocation, &changes) != EXIT_DONE)
        return EXIT_USAGE;
    if (invocation_wants(invocation, "json") && invocation->scan.filter.min_bytes == 0)
        invocation_warn_ignored(invocation, OBEYS_AS, "without --format resp or rdb");
    return operand_run(invocation, write_export, &changes);
}

const struct command command_export = {
    .name = "export",
    .operands = "FILE",
    .summary = "each key with its whole value: as JSON, as commands or as a new dump",
    .examples = "  rdblens export dump.rdb --match 'user:42*' | jq .\n"
                "  rdblens export dump.rdb --match 'cart:*' -o carts.resp\n"
                "  rdblens export dump.rdb --as valkey-9.1 -o valkey.rdb\n"
                "  rdblens export backup.rdb --shift-ttl -o restored.rdb\n",
    .formats = { "json", "resp", "rdb" },
    .flags = {
        { "--no-ttl", NULL, "no key or field expires" },
        { "--shift-ttl", NULL, "each keeps the time to live that it had at the save, from now" },
        { "--add-prefix", "TEXT", "put this before every name" },
        { "--to-db", "N", "put every key in this database" },
    },
    .obeys = OBEYS_SCAN | OBEYS_AS,
    .most_files = 1,
    .run = run,
};
