#include "trend/trend.h"

#include "cli/flags.h"
#include "cli/messages.h"
#include "cli/reports.h"
#include "report/sections/filters.h"

struct trend_job {
    const struct invocation *invocation;
    struct trend trend;
    struct redaction_key key;
    bool has_dump, is_partial;
};

/* Of the settings, a saved report can still use maxmemory. Its prefixes are redacted at the end. */
static bool has_flags_for_dumps(const struct invocation *invocation)
{
    unsigned usable = OBEYS_TOP | OBEYS_PARTIAL | OBEYS_READING | OBEYS_REDACT;
    if (invocation->scan.model.settings.given[SETTING_MAXMEMORY])
        usable |= OBEYS_SETTINGS;
    for (size_t i = 0; shared_flags[i].flag.name; i++)
        if (invocation->is_given[i] && (shared_flags[i].kind & ~usable))
            return true;
    return false;
}

static enum exit_status read_report(struct trend_job *job, struct operand *operand, json_t **report)
{
    if (!reports_is_saved(operand)) {
        job->has_dump = true;
        operand->options.redacts_prefixes_later = true;
        enum exit_status status = operand_report(operand, report);
        job->is_partial |= operand->is_partial;
        if (*report)
            operand_warn(operand);
        return *report ? EXIT_DONE : status;
    }
    enum exit_status status = reports_load(operand, report);
    if (*report && operand->options.redact)
        doc_set(report, "filters",
                filters_redacted(json_object_get(*report, "filters"), &operand->options));
    return status == EXIT_DONE && !*report ? complain_of_memory() : status;
}

static enum exit_status add_file(struct trend_job *job, size_t index)
{
    const struct invocation *invocation = job->invocation;
    const char *secret = invocation->scan.redaction_secret;
    struct operand operand;
    json_t *report = NULL;
    rdblens_error error = { 0 };
    enum exit_status status = operand_open(&operand, invocation, invocation->files[index]);
    if (status == EXIT_DONE && index == 0 && invocation->scan.redact) {
        job->key = redaction_key_from(secret ? slice_of(secret) : input_peek(operand.input));
        job->key.revealed = buffer_slice(&invocation->scan.revealed);
    }
    if (status == EXIT_DONE)
        status = read_report(job, &operand, &report);
    if (status == EXIT_DONE && index + 1 == invocation->file_count && !job->has_dump &&
        has_flags_for_dumps(invocation))
        status = reports_refuse_flags(&operand);
    if (status == EXIT_DONE && !trend_add(&job->trend, report, operand.name, &error))
        status = complain_of(operand.name, &error);
    json_decref(report);
    operand_close(&operand);
    return status;
}

static enum exit_status put_trend(struct trend_job *job, struct destination *destination)
{
    const struct invocation *invocation = job->invocation;
    const struct settings *settings = &invocation->scan.model.settings;
    struct trend_options options = {
        .maxmemory = settings->given[SETTING_MAXMEMORY] ? settings->values[SETTING_MAXMEMORY] : -1,
        .rows = (size_t)max_u64(invocation->scan.top, REPORT_PREFIX_ROWS),
        .key = invocation->scan.redact ? &job->key : NULL,
    };
    rdblens_error error = { 0 };
    json_t *document = trend_build(&job->trend, &options, &error);
    if (!document)
        return complain_of(NULL, &error);
    if (invocation_wants(invocation, "json"))
        reports_warn(document);
    if (!invocation_wants(invocation, "html"))
        return reports_put(destination, invocation, document, trend_add_page);
    struct buffer page = { 0 };
    trend_add_html(&page, document);
    json_decref(document);
    return destination_put(destination, &page);
}

static enum exit_status run(const struct invocation *invocation)
{
    if (invocation->file_count < TREND_FEWEST_POINTS)
        return complain_of_usage("trend needs three or more dumps or saved reports of one server, "
                                 "from different times. For two, use diff");
    struct destination destination;
    enum exit_status status = destination_open(&destination, invocation);
    if (status != EXIT_DONE)
        return status;
    struct trend_job job = { .invocation = invocation };
    for (size_t i = 0; status == EXIT_DONE && i < invocation->file_count; i++)
        status = add_file(&job, i);
    if (status == EXIT_DONE)
        status = put_trend(&job, &destination);
    trend_free(&job.trend);
    bool is_partial = job.is_partial && status == EXIT_DONE;
    return destination_close(&destination, is_partial ? EXIT_INPUT : status, is_partial);
}

const struct command command_trend = {
    .name = "trend",
    .operands = "FILE...",
    .summary = "what grows steadily over many days, and when memory will be full",
    .examples = "  rdblens trend reports/*.json -f text\n"
                "  rdblens trend reports/*.json --set maxmemory=8gb -o trend.html\n",
    .formats = { "json", "text", "markdown", "html" },
    .obeys = OBEYS_SCAN | OBEYS_MODEL | OBEYS_TOP | OBEYS_PREFIXES | OBEYS_REDACT,
    .most_files = SIZE_MAX,
    .run = run,
};
