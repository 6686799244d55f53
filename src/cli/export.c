#include <time.h>
#include <unistd.h>

#include "base/units.h"
#include "cli/export_warnings.h"
#include "cli/messages.h"
#include "cli/progress.h"

static enum exit_status write_dump(struct operand *operand, struct destination *destination,
                                   const struct export_job *job)
{
    struct rdb_file file = { .job = *job,
                             .options = &operand->options,
                             .module_types = invocation_flag(destination->invocation, "--modules"),
                             .write = destination_write,
                             .write_context = destination };
    rdblens_error error = { 0 };
    enum exit_status status = operand_scan(operand, rdb_file_sink(&file), destination);
    if (status == EXIT_DONE || operand->is_partial) {
        if (rdb_file_finish(&file, scan_view(operand->scan), &error)) {
            export_warn(operand, &file.job.elements, &file);
        } else {
            status = destination->has_failed ? EXIT_INPUT : complain_of(NULL, &error);
            operand->is_partial = false;
        }
    }
    rdb_file_free(&file);
    return status;
}

static enum exit_status write_elements(struct operand *operand, struct destination *destination,
                                       struct export_job *job)
{
    bool is_resp = invocation_wants(destination->invocation, "resp");
    job->elements.writer = is_resp ? &export_as_resp : &export_as_json;
    struct sink sink = elements_sink(&job->elements);
    sink.framed = export_prepare_batch;
    enum exit_status status = operand_scan(operand, sink, destination);
    if (status == EXIT_DONE || operand->is_partial)
        export_warn(operand, &job->elements, NULL);
    return status;
}

/* Damage is left for the second pass to meet again, and to report. */
static enum exit_status find_repeats(struct operand *operand, struct repeated *repeated)
{
    struct scan_options options = operand->options;
    struct progress_clock clock = progress_start();
    options.progress = operand->shows_progress ? progress_update : NULL;
    options.progress_context = &clock;
    rdblens_error error = { 0 };
    uint64_t size = 0;
    if (!input_make_seekable(operand->input, &size, &error))
        return complain_of(operand->name, &error);
    struct scan *scan = scan_new(operand->input, &options, repeated_sink(repeated));
    if (!scan)
        return complain_of_memory();
    if (!scan_run(scan) && !scan_met_damage(scan_view(scan)))
        error = scan_view(scan)->error;
    scan_free(scan);
    if (error.code || !repeated_finish(repeated, &error))
        return complain_of(operand->name, &error);
    uint64_t count = repeated->keys.count + repeated->elements.count;
    if (count > 0 && !options.salvage) {
        complain("%s: it has repeated keys or elements (%s), which a server refuses, so nothing is "
                 "written. `rdblens verify` names them, and --salvage keeps the first of each",
                 operand->name, units_count(count).text);
        return EXIT_INPUT;
    }
    if (repeated->collisions.count == 0)
        return EXIT_DONE;
    export_name_repeats(operand, &repeated->collisions, "keys");
    return complain_of_usage("--to-db would put keys of one name in one database, so nothing is "
                             "written. Leave those names out with --exclude, or export each --db "
                             "by itself, with an --add-prefix of its own");
}

static bool selects_one_database(const struct filter *filter)
{
    size_t count = 0;
    for (size_t i = 0; i < filter_count(filter); i++)
        count += filter_at(filter, i)->kind == FILTER_DB;
    return count == 1;
}

static enum exit_status write_keys(struct operand *operand, struct destination *destination,
                                   struct export_job *job)
{
    const struct repeated *repeated = job->repeated;
    struct changes *changes = &job->elements.changes;
    changes->omissions = (const struct omission *)repeated->omissions.data;
    changes->omission_count = repeated->omissions.len / sizeof *changes->omissions;
    enum exit_status status = invocation_wants(destination->invocation, "rdb")
                                  ? write_dump(operand, destination, job)
                                  : write_elements(operand, destination, job);
    if ((status != EXIT_DONE && !operand->is_partial) ||
        repeated->keys.count + repeated->elements.count == 0)
        return status;
    export_name_repeats(operand, &repeated->keys, "keys");
    export_name_repeats(operand, &repeated->elements, "elements");
    operand->is_partial = true;
    return EXIT_INPUT;
}

static enum exit_status write_export(struct operand *operand, struct destination *destination,
                                     void *context)
{
    const struct invocation *invocation = destination->invocation;
    const struct changes *changes = context;
    struct scan_options *options = &operand->options;
    if (!invocation_wants(invocation, "json") && isatty(destination->fd))
        return complain_of_usage(
            "--format %s writes raw bytes, which a terminal would act on; %sgive --output",
            invocation->format,
            invocation_wants(invocation, "resp") ? "pipe them to redis-cli --pipe, or " : "");
    options->filter.written_prefix = changes->prefix;
    options->salvage = invocation_flag(invocation, "--salvage") != NULL;
    options->partial |= options->salvage;
    struct repeated repeated = {
        /* --as promises a dump that loads. */
        .finds_repeats =
            options->salvage || (options->model.as && invocation_wants(invocation, "rdb")),
        .finds_collisions = changes->has_db && !selects_one_database(&options->filter),
    };
    struct export_job job = { .elements.changes = *changes, .repeated = &repeated };
    enum exit_status status = repeated.finds_repeats || repeated.finds_collisions
                                  ? find_repeats(operand, &repeated)
                                  : EXIT_DONE;
    if (status == EXIT_DONE)
        status = write_keys(operand, destination, &job);
    repeated_free(&repeated);
    return status;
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
    if (!invocation_wants(invocation, "rdb") || !invocation->scan.model.as)
        invocation_warn_own_ignored(invocation, "--modules", "without --format rdb and --as");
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
        { "--modules", "TYPES", "the module types that the server of --as has, such as ReJSON-RL,MBbloom--" },
        { "--salvage", NULL, "go on after damage, and keep only the first of a repeated key or element; the exit status is then 3" },
    },
    .obeys = OBEYS_SCAN | OBEYS_AS,
    .most_files = 1,
    .run = run,
};
