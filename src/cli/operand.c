#include "cli/operand.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/messages.h"
#include "cli/progress.h"
#include "input/sniff.h"
#include "report/report.h"

/* Of all the operands of this run. */
static struct {
    bool file, scan, key, archive;
} has_met;

enum exit_status operand_open(struct operand *operand, const struct invocation *invocation,
                              const char *path)
{
    bool is_stdin = strcmp(path, "-") == 0;
    const char *terminal = getenv("TERM");
    rdblens_error error = { 0 };
    *operand = (struct operand){
        .name = is_stdin ? "standard input" : path,
        .options = invocation->scan,
        .can_be_partial = path != invocation_flag(invocation, "--baseline") &&
                          !invocation_flag(invocation, "--init"),
        .shows_progress = !invocation->no_progress && isatty(STDERR_FILENO) &&
                          !(terminal && strcmp(terminal, "dumb") == 0),
    };
    if (invocation->scan.filter.needs_rows) {
        enum exit_status status =
            row_filter_open(&operand->row_filter, invocation, path, &operand->input, &error);
        if (status != EXIT_DONE)
            return status;
        operand->options.filter.rows = operand->row_filter.rows;
    } else {
        operand->input = is_stdin ? input_open_fd_member(STDIN_FILENO, invocation->member, &error)
                                  : input_open_path_member(path, invocation->member, &error);
    }
    if (!operand->input)
        return complain_with_hint(operand->name, &error, invocation->hint_for_file(path).text);
    const struct input_metadata *metadata = input_metadata(operand->input);
    has_met.file = true;
    if (metadata->path)
        operand->name = metadata->path;
    if (metadata->member) {
        has_met.archive = true;
        (void)snprintf(operand->name_with_member, sizeof operand->name_with_member,
                       "%.300s (%.200s)", operand->name, metadata->member);
        operand->name = operand->name_with_member;
    }
    return EXIT_DONE;
}

static enum exit_status complain_of_scan(const struct operand *operand)
{
    const struct scan_view *view = scan_view(operand->scan);
    const char *hint = "";
    if (scan_met_damage(view) && view->metadata.looks_mangled)
        hint = "; its line ends look converted (CRLF), so copy it again in binary mode";
    else if (scan_met_damage(view) && operand->can_be_partial && !operand->is_partial)
        hint = ". To use the keys that could be read, add --partial";
    return complain_with_hint(operand->name, &view->error, hint);
}

enum exit_status operand_scan(struct operand *operand, struct sink sink,
                              struct destination *destination)
{
    struct progress_clock clock = progress_start();
    /* Rows on the same terminal would tear the line. */
    if (operand->shows_progress && !(destination && isatty(destination->fd))) {
        operand->options.progress = progress_update;
        operand->options.progress_context = &clock;
    }
    if (destination && !sink.write) {
        sink.write = destination_write;
        sink.write_context = destination;
    }
    operand->scan = scan_new(operand->input, &operand->options, sink);
    bool is_complete = operand->scan && scan_run(operand->scan);
    operand->options.progress_context = NULL;
    progress_erase();
    has_met.scan = true;
    has_met.key |= operand->scan && operand_has_keys(operand);
    if (is_complete)
        return EXIT_DONE;
    if (!operand->scan)
        return complain_of_memory();
    if (destination && destination->has_failed)
        return EXIT_INPUT;
    operand->is_partial = operand->options.partial && scan_met_damage(scan_view(operand->scan));
    return complain_of_scan(operand);
}

enum exit_status operand_report(struct operand *operand, json_t **report)
{
    struct summary summary;
    summary_init(&summary, &operand->options);
    enum exit_status status = operand_scan(operand, summary_sink(&summary), NULL);
    *report = NULL;
    if (status == EXIT_DONE || operand->is_partial) {
        *report = report_build(scan_view(operand->scan), &summary);
        operand->is_partial &= *report != NULL;
        status = *report ? status : complain_of_memory();
    }
    summary_free(&summary);
    return status;
}

void operand_warn(const struct operand *operand)
{
    operand_warn_of(operand, NULL);
}

void operand_warn_of(const struct operand *operand, bool (*keeps)(const char *id))
{
    json_t *warnings = report_warnings(scan_view(operand->scan));
    for (size_t i = json_array_size(warnings); keeps && i-- > 0;)
        if (!keeps(doc_string(json_array_get(warnings, i), "id")))
            json_array_remove(warnings, i);
    print_warnings(operand->name, warnings);
    if (!warnings)
        complain("%s: warning: out of memory for any warnings", operand->name);
    json_decref(warnings);
}

bool operand_has_keys(const struct operand *operand)
{
    return scan_view(operand->scan)->keyspace.databases.count > 0;
}

static void warn_of_exact_match(const struct invocation *invocation, const char *pattern)
{
    char starred[256];
    if (strpbrk(pattern, "*?[\\"))
        return;
    bool can_quote = !invocation->scan.redact &&
                     snprintf(starred, sizeof starred, "%s*", pattern) < (int)sizeof starred;
    complain("warning: no key was selected. --match compares the whole name; for names that start "
             "with it, add a *%s%s",
             can_quote ? ": --match " : "", can_quote ? shell_word(starred).text : "");
}

void operand_warn_of_idle_flags(const struct invocation *invocation)
{
    const struct filter *filter = &invocation->scan.filter;
    for (size_t i = 0; has_met.scan && !has_met.key && i < filter_count(filter); i++)
        if (filter_at(filter, i)->kind == FILTER_MATCH)
            warn_of_exact_match(invocation, filter_at(filter, i)->text);
    /* explain --hex reads no file, and says so itself. */
    if (!has_met.scan && has_met.file)
        invocation_warn_ignored(invocation, OBEYS_PARTIAL | OBEYS_READING, "on a saved report");
    if (invocation->member && has_met.scan && !has_met.archive)
        complain("warning: --member has no effect, since no input is a tar or zip archive");
}

void operand_close(struct operand *operand)
{
    scan_free(operand->scan);
    input_close(operand->input);
    row_filter_free(&operand->row_filter);
}

enum exit_status operand_run(const struct invocation *invocation, operand_job *job, void *context)
{
    const char *path = invocation_file(invocation);
    struct operand operand = { 0 };
    struct destination destination;
    enum exit_status status = path ? operand_open(&operand, invocation, path) : EXIT_USAGE;
    if (status == EXIT_DONE && (status = destination_open(&destination, invocation)) == EXIT_DONE) {
        status = job(&operand, &destination, context);
        status = destination_close(&destination, status, operand.is_partial);
    }
    operand_close(&operand);
    return status;
}

struct rows {
    struct buffer *header;
    struct sink sink;
};

static enum exit_status write_rows(struct operand *operand, struct destination *destination,
                                   void *context)
{
    const struct rows *rows = context;
    enum exit_status status = EXIT_DONE;
    /* A header alone would look like a dump with no keys. */
    if (sniff_is_dump(input_peek(operand->input)))
        status = destination_put(destination, rows->header);
    if (status == EXIT_DONE)
        status = operand_scan(operand, rows->sink, destination);
    if (status == EXIT_DONE || operand->is_partial)
        operand_warn(operand);
    return status;
}

enum exit_status operand_stream(const struct invocation *invocation, struct buffer *header,
                                struct sink sink)
{
    enum exit_status status = operand_run(invocation, write_rows, &(struct rows){ header, sink });
    buffer_free(header);
    return status;
}
