#include "diff/diff.h"

#include "cli/messages.h"
#include "cli/origin.h"
#include "cli/reports.h"
#include "diff/diff_page.h"
#include "report/prefixes/rows.h"
#include "report/report.h"
#include "report/sections/filters.h"
#include "view/output_page.h"
#include "view/render.h"
#include "json/json.h"

enum { SIDES = 2 };

static enum exit_status open_sides(struct operand *sides, const struct invocation *invocation)
{
    char *const *files = invocation->files;
    if (invocation->file_count < SIDES)
        return complain_of_usage("diff takes OLD and NEW, each a dump or a saved report");
    if (strcmp(files[0], "-") == 0 && strcmp(files[1], "-") == 0)
        return complain_of_usage("only one of OLD and NEW can be standard input");
    enum exit_status status = operand_open(&sides[0], invocation, files[0]);
    if (status == EXIT_DONE)
        status = operand_open(&sides[1], invocation, files[1]);
    if (status == EXIT_DONE && invocation->has_scan_flags && reports_is_saved(&sides[0]) &&
        reports_is_saved(&sides[1]))
        return reports_refuse_flags(&sides[0]);
    return status;
}

/* Releases before the vocabulary left other words in their redacted reports. */
static bool is_redacted(const json_t *report)
{
    const json_t *options = json_object_get(report, "options");
    return json_is_true(json_object_get(options, "redacted")) &&
           json_is_true(json_object_get(options, "vocabulary"));
}

/* All but its prefixes, which are redacted once they are regrouped. Its warnings may name keys. */
static bool redact_saved(json_t *report, const struct scan_options *options)
{
    if (is_redacted(report))
        return true;
    const json_t *warnings = json_object_get(report, "warnings");
    bool ok = true;
    for (size_t i = 0; ok && i < json_array_size(warnings); i++) {
        json_t *warning = json_array_get(warnings, i);
        ok = json_object_set_new(warning, "text",
                                 doc_format("there is a warning \"%.40s\", which --redact hides.",
                                            doc_string(warning, "id"))) == 0;
    }
    json_t *filters = filters_redacted(json_object_get(report, "filters"), options);
    return json_object_set_new(report, "filters", filters) == 0 && ok;
}

static enum exit_status load_side(const struct operand *operand, json_t **report)
{
    enum exit_status status = reports_load(operand, report);
    if (!*report || !operand->options.redact || redact_saved(*report, &operand->options))
        return status;
    json_decref(*report);
    *report = NULL;
    return complain_of_memory();
}

/* A dump's report gets a row for every prefix, and no top lists, which a diff does not read. */
static enum exit_status read_side(struct operand *operand, json_t **report)
{
    if (reports_is_saved(operand))
        return load_side(operand, report);
    operand->options.top = 0;
    struct summary summary;
    summary_init(&summary, &operand->options);
    summary.lists_every_prefix = true;
    enum exit_status status = operand_scan(operand, summary_sink(&summary), NULL);
    if (status == EXIT_DONE || operand->is_partial) {
        *report = report_build(scan_view(operand->scan), &summary);
        status = *report ? status : complain_of_memory();
    }
    summary_free(&summary);
    return status;
}

static enum exit_status put_diff(struct destination *destination, const json_t *diff,
                                 const struct operand *new, const struct invocation *invocation)
{
    struct buffer text = { .failed = !diff };
    struct page page = output_page(&text, invocation_wants(invocation, "markdown"));
    if (diff && invocation_wants(invocation, "json"))
        json_add_document(&text, diff);
    else if (diff && invocation_wants(invocation, "html"))
        render_html_from(&text, diff, origin_of(new, invocation, invocation->files[1]));
    else if (diff)
        diff_page_add(&page, diff, invocation->scan.top);
    return destination_put(destination, &text);
}

static enum exit_status compare(struct operand *sides, struct destination *destination,
                                const struct invocation *invocation)
{
    /* A name must have one hash on both sides. */
    const char *secret = invocation->scan.redaction_secret;
    sides[0].options.redaction_source = sides[1].options.redaction_source =
        secret ? slice_of(secret) : input_peek(sides[reports_is_saved(&sides[0])].input);

    /* A saved report goes first. If its names are plain, the dump's must stay so until they meet.
     */
    json_t *reports[SIDES] = { NULL, NULL };
    size_t first = invocation->scan.redact && reports_is_saved(&sides[1]);
    enum exit_status status = read_side(&sides[first], &reports[first]);
    bool redacts_later = invocation->scan.redact && reports[first] && !is_redacted(reports[first]);
    sides[!first].options.redacts_prefixes_later = redacts_later;
    enum exit_status second = reports[first] ? read_side(&sides[!first], &reports[!first]) : status;
    json_t *old = reports[0];
    json_t *new = reports[1];
    bool has_both = old && new;
    if (has_both) {
        struct redaction_key key = { .revealed = { 0 } };
        if (redacts_later)
            key = redaction_key_from(sides[0].options.redaction_source);
        key.revealed = buffer_slice(&invocation->scan.revealed);
        json_t *diff = diff_build((struct named_report){ sides[0].name, old },
                                  (struct named_report){ sides[1].name, new }, invocation->scan.top,
                                  redacts_later ? &key : NULL);
        if (invocation_wants(invocation, "json"))
            reports_warn(diff);
        put_diff(destination, diff, &sides[1], invocation);
        json_decref(diff);
    }
    json_decref(old);
    json_decref(new);
    return destination_close(destination, second == EXIT_DONE ? status : second,
                             has_both && (sides[0].is_partial || sides[1].is_partial));
}

static enum exit_status run(const struct invocation *invocation)
{
    struct operand sides[SIDES] = { { 0 }, { 0 } };
    struct destination destination;
    enum exit_status status = open_sides(sides, invocation);
    if (status == EXIT_DONE && (status = destination_open(&destination, invocation)) == EXIT_DONE)
        status = compare(sides, &destination, invocation);
    operand_close(&sides[0]);
    operand_close(&sides[1]);
    return status;
}

const struct command command_diff = {
    .name = "diff",
    .operands = "OLD NEW",
    .summary = "what grew and what shrank between two dumps or saved reports",
    .examples = "  rdblens diff monday.rdb friday.rdb -f text\n"
                "  rdblens diff last-week.json dump.rdb -f markdown\n",
    .formats = { "json", "text", "markdown", "html" },
    .obeys = OBEYS_SCAN | OBEYS_MODEL | OBEYS_TOP | OBEYS_PREFIXES | OBEYS_GROUPS | OBEYS_REDACT,
    .most_files = SIDES,
    .run = run,
};
