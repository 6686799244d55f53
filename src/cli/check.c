#include "check/baseline.h"
#include "check/check_text.h"
#include "cli/messages.h"
#include "cli/operand.h"
#include "report/prefixes/by_prefix.h"
#include "report/report.h"
#include "json/json.h"
#include "json/load.h"

/* A base with fewer commands after it is near enough to the data: the first tenth may be no more
 * than the writes of the minutes since a rewrite. */
enum { BASE_BYTES_PER_UNREAD_BYTE = 10 };

/* Start it zeroed but for the first four fields. */
struct check_job {
    const struct invocation *invocation;
    const char *dump_path, *budget_path, *baseline_path;
    struct invocation with_rows; /* a copy that also finds the rows, if the budget names one */
    struct budget budget;
    struct operand dump, old;
    json_t *baseline;
    bool replaces_baseline;
    bool is_partial; /* some dump is damaged, and --partial lets it in */
};

static bool is_stdin(const char *path)
{
    return path && strcmp(path, "-") == 0;
}

static enum exit_status read_budget(struct check_job *job)
{
    struct operand operand = { 0 };
    rdblens_error error = { 0 };
    enum exit_status status = operand_open(&operand, job->invocation, job->budget_path);
    if (status == EXIT_DONE && !budget_load(&job->budget, operand.input, &error))
        status = complain_of(operand.name, &error);
    if (status == EXIT_DONE && !job->baseline_path && budget_growth_rule(&job->budget))
        status = complain_of_usage(
            "%s: rule %zu limits growth, which needs --baseline: a dump, or the JSON of an earlier "
            "check; on a first run, give the dump as its own baseline",
            operand.name, budget_growth_rule(&job->budget));
    operand_close(&operand);
    return status;
}

/* Loads the baseline if it is JSON. A dump waits until all else is known to be in order. */
static enum exit_status open_baseline(struct check_job *job)
{
    const struct invocation *invocation = job->invocation;
    rdblens_error error = { 0 };
    enum exit_status status = operand_open(&job->old, invocation, job->baseline_path);
    if (status != EXIT_DONE)
        return status;
    job->old.options.partial = false;
    job->old.options.top = 0;
    job->old.options.redacts_prefixes_later = true;
    struct slice start = input_peek(job->old.input);
    bool is_json = load_looks_like_json(start) || start.len == 0;
    job->replaces_baseline =
        invocation->output &&
        is_same_file(is_stdin(job->baseline_path) ? "-" : job->old.name, invocation->output);
    if (job->replaces_baseline && !(is_json && invocation_wants(invocation, "json")))
        return complain_of_usage("--output %s is also the baseline, and only JSON can replace JSON",
                                 invocation->output);
    if (is_json && !((job->baseline = baseline_load(job->old.input, &error)) != NULL &&
                     baseline_covers(job->baseline, &job->budget, &invocation->scan, &error)))
        return complain_of(job->old.name, &error);
    return EXIT_DONE;
}

/* A pass would say nothing of the data that the commands wrote. */
static enum exit_status refuse_unread_commands(const struct operand *operand)
{
    const struct rdb_metadata *metadata = &scan_view(operand->scan)->metadata;
    if (metadata->has_aof_beside) {
        complain("%s: its folder holds an AOF too, so this dump may be far older than the data. "
                 "Run BGSAVE on the server, wait until INFO persistence shows 0 for "
                 "rdb_bgsave_in_progress, and name the dump and not its folder",
                 operand->name);
        return EXIT_INPUT;
    }
    if (metadata->later_command_bytes <= metadata->rdb_bytes / BASE_BYTES_PER_UNREAD_BYTE)
        return EXIT_DONE;
    complain("%s: this AOF has %s of commands after its base of %s, and rdblens reads only the "
             "base. Run BGREWRITEAOF on the server, wait until INFO persistence shows 0 for "
             "aof_rewrite_in_progress and aof_rewrite_scheduled, and check again. To judge the "
             "base alone, add --partial",
             operand->name, units_size(metadata->later_command_bytes).text,
             units_size(metadata->rdb_bytes).text);
    return EXIT_INPUT;
}

/* Gives EXIT_DONE also for a damaged dump that --partial lets in. */
static enum exit_status add_dump(struct check_job *job, struct check_data *data,
                                 struct operand *operand)
{
    const struct budget *budget = &job->budget;
    struct rule_totals totals;
    rdblens_error error = { 0 };
    enum exit_status status =
        rule_totals_init(&totals, budget->rules, budget->rule_count, operand->options.top)
            ? operand_scan(operand, check_groups_sink(&data->groups, rule_totals_sink(&totals)),
                           NULL)
            : complain_of_memory();
    if (operand->is_partial)
        status = EXIT_DONE;
    else if (status == EXIT_DONE && !job->invocation->scan.partial)
        status = refuse_unread_commands(operand);
    if (status == EXIT_DONE &&
        !check_data_add(data, operand->name, scan_view(operand->scan), &totals, &error))
        status = complain_of(NULL, &error);
    rule_totals_free(&totals);
    return status;
}

/* Measures `first`, which is open, and then the invocation's other files up to `count`. */
static enum exit_status measure(struct check_job *job, struct operand *first, size_t count,
                                json_t **check)
{
    struct check_data data;
    rdblens_error error = { 0 };
    bool has_memory = check_data_init(&data, &job->budget, &first->options, count);
    /* Only JSON can be a later check's baseline. */
    if (job->baseline_path || invocation_wants(job->invocation, "json"))
        check_groups_init(&data.groups, &job->budget);
    enum exit_status status = has_memory ? add_dump(job, &data, first) : complain_of_memory();
    for (size_t i = 1; status == EXIT_DONE && i < count; i++) {
        struct operand operand;
        status = operand_open(&operand, job->invocation, job->invocation->files[i]);
        if (status == EXIT_DONE)
            status = add_dump(job, &data, &operand);
        operand_close(&operand);
    }
    if (status == EXIT_DONE && !(*check = check_build(&data, &job->budget, job->baseline, &error)))
        status = complain_of(error.code == RDBLENS_ERR_ARGUMENT ? job->old.name : NULL, &error);
    job->is_partial = status == EXIT_DONE && data.shards.is_incomplete;
    check_data_free(&data);
    return job->is_partial ? EXIT_INPUT : status;
}

/* So that a job's log says why it failed, wherever the result goes. It names no key. */
static void print_failures(const struct check_job *job, const json_t *check)
{
    print_warnings(job->invocation->file_count > 1 ? NULL : job->dump.name,
                   json_object_get(check, "warnings"));
    for (struct check_walk walk = { 0 }; check_next_result(check, &walk);)
        if (walk.is_over)
            complain("%s: rule %zu (%s): %s", doc_string(walk.rule, "level"), walk.rule_at + 1,
                     doc_string(walk.rule, "name"), doc_string(walk.result, "text"));
    if (*doc_string(check, "failure"))
        complain("error: %s", doc_string(check, "failure"));
}

static void write_result(const struct check_job *job, const json_t *check, struct destination *to)
{
    const struct invocation *invocation = job->invocation;
    struct buffer text = { 0 };
    bool is_json = invocation_wants(invocation, "json");
    bool is_junit = invocation_wants(invocation, "junit");
    if (is_json)
        json_add_document(&text, check);
    else if (is_junit)
        check_add_junit(&text, check);
    else if (invocation_wants(invocation, "github"))
        check_add_annotations(&text, check);
    else
        check_add_page(&text, check, invocation_wants(invocation, "markdown"));
    destination_put(to, &text);
    if (is_json || is_junit || to->is_replacing)
        print_failures(job, check);
}

static enum exit_status run_rules(struct check_job *job)
{
    struct destination destination;
    json_t *check = NULL;
    enum exit_status status = destination_open(&destination, job->invocation);
    if (status != EXIT_DONE)
        return status;
    if (job->baseline_path && !job->baseline)
        status = measure(job, &job->old, 1, &job->baseline);
    if (status == EXIT_DONE)
        status = measure(job, &job->dump, job->invocation->file_count, &check);
    if (check)
        write_result(job, check, &destination);
    if (status == EXIT_DONE && !json_is_true(json_object_get(check, "passed")))
        status = EXIT_OVER_BUDGET;
    json_decref(check);
    if (status != EXIT_OVER_BUDGET || !job->replaces_baseline)
        return destination_close(&destination, status, job->is_partial);
    complain("%s is the baseline, so a failed check leaves it as it was", destination.name);
    destination_close(&destination, EXIT_INPUT, false);
    return status;
}

static enum exit_status run_check(struct check_job *job)
{
    const char *output = job->invocation->output;
    size_t pipes = (size_t)is_stdin(job->dump_path) + is_stdin(job->budget_path) +
                   is_stdin(job->baseline_path);
    for (size_t i = 1; i < job->invocation->file_count; i++)
        pipes += is_stdin(job->invocation->files[i]);
    if (pipes > 1)
        return complain_of_usage(
            "only one of the dump, the budget and the baseline can be standard input");
    if (output && is_same_file(job->budget_path, output))
        return complain_of_usage("--output %s is also the budget, which is never written to",
                                 output);
    enum exit_status status = read_budget(job);
    job->with_rows = *job->invocation;
    job->with_rows.scan.filter.needs_rows |= budget_needs_rows(&job->budget);
    job->invocation = &job->with_rows;
    if (status == EXIT_DONE && job->baseline_path)
        status = open_baseline(job);
    if (status == EXIT_DONE)
        status = operand_open(&job->dump, job->invocation, job->dump_path);
    return status == EXIT_DONE ? run_rules(job) : status;
}

static enum exit_status put_budget(const struct operand *operand, struct summary *summary,
                                   struct destination *destination)
{
    json_t *report = report_build(scan_view(operand->scan), summary);
    const struct groups *groups = report ? summary_groups(summary) : NULL;
    json_t *budget = groups ? budget_propose(report, groups) : NULL;
    struct buffer text = { 0 };
    enum exit_status status = EXIT_DONE;
    if (!budget) {
        status = complain_of_memory();
    } else if (doc_integer(json_object_get(report, "total"), "keys") == 0) {
        status = complain_of_usage("%s: there is no key to base a budget on", operand->name);
    } else {
        json_add_document(&text, budget);
        status = destination_put(destination, &text);
        operand_warn(operand);
    }
    json_decref(budget);
    json_decref(report);
    return status;
}

static enum exit_status write_budget(struct operand *operand, struct destination *destination)
{
    struct summary summary;
    operand->options.partial = false;
    operand->options.top = 1;
    operand->options.top_by = TOP_BY_BYTES;
    summary_init(&summary, &operand->options);
    enum exit_status status = operand_scan(operand, summary_sink(&summary), NULL);
    if (status == EXIT_DONE)
        status = put_budget(operand, &summary, destination);
    summary_free(&summary);
    return status;
}

static enum exit_status run_init(struct check_job *job)
{
    struct destination destination;
    if (job->budget_path || job->baseline_path || !invocation_wants(job->invocation, "json"))
        return complain_of_usage("--init takes no --budget, --baseline or --format: it writes a "
                                 "new budget to standard output or --output");
    if (job->invocation->file_count > 1)
        return complain_of_usage("--init takes one dump. For a cluster, start from one shard's "
                                 "budget, and multiply its `bytes` and `keys` by the shards");
    invocation_warn_ignored(job->invocation, OBEYS_TOP | OBEYS_PARTIAL, "with --init");
    enum exit_status status = operand_open(&job->dump, job->invocation, job->dump_path);
    if (status == EXIT_DONE)
        status = destination_open(&destination, job->invocation);
    if (status != EXIT_DONE)
        return status;
    return destination_close(&destination, write_budget(&job->dump, &destination), false);
}

static enum exit_status run(const struct invocation *invocation)
{
    struct check_job job = { .invocation = invocation,
                             .dump_path = invocation_file(invocation),
                             .budget_path = invocation_flag(invocation, "--budget"),
                             .baseline_path = invocation_flag(invocation, "--baseline") };
    bool is_init = invocation_flag(invocation, "--init") != NULL;
    if (!job.dump_path)
        return EXIT_USAGE;
    if (!is_init && !job.budget_path)
        return complain_of_usage(
            "check needs --budget FILE; `rdblens check --init DUMP` writes one");
    enum exit_status status = is_init ? run_init(&job) : run_check(&job);
    operand_close(&job.dump);
    operand_close(&job.old);
    json_decref(job.baseline);
    budget_free(&job.budget);
    return status;
}

const struct command command_check = {
    .name = "check",
    .operands = "FILE...",
    .summary = "a pass or a fail against a memory budget, for CI",
    .examples = "  rdblens check --init dump.rdb -o budget.json\n"
                "  rdblens check --budget budget.json --baseline old.rdb dump.rdb -f text\n"
                "  rdblens check --budget budget.json shard-*.rdb -f markdown\n",
    .formats = { "json", "text", "markdown", "junit", "github" },
    .flags = { { "--budget", "FILE", "the limits that the dump must stay within" },
               { "--baseline", "FILE", "a dump, or the JSON of an earlier check, to compare with" },
               { "--init", NULL,
                 "write a first budget that this dump passes, with room to grow" } },
    .obeys = OBEYS_SCAN | OBEYS_MODEL | OBEYS_TOP | OBEYS_REDACT,
    .most_files = SIZE_MAX,
    .run = run,
};
