#include "cli/operand.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/messages.h"
#include "cli/progress.h"
#include "input/sniff.h"
#include "report/report.h"

enum exit_status operand_open(struct operand *operand, const struct invocation *invocation,
                              const char *path)
{
    bool is_stdin = strcmp(path, "-") == 0;
    const char *terminal = getenv("TERM");
    rdblens_error error = { 0 };
    *operand = (struct operand){
        .name = is_stdin ? "standard input" : path,
        .input = is_stdin ? input_open_fd(STDIN_FILENO, &error) : input_open_path(path, &error),
        .options = invocation->scan,
        .shows_progress = !invocation->no_progress && isatty(STDERR_FILENO) &&
                          !(terminal && strcmp(terminal, "dumb") == 0),
    };
    if (!operand->input)
        return complain_of(operand->name, &error);
    if (input_metadata(operand->input)->path)
        operand->name = input_metadata(operand->input)->path;
    return EXIT_DONE;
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
    sink.write = destination ? destination_write : NULL;
    sink.write_context = destination;
    operand->scan = scan_new(operand->input, &operand->options, sink);
    bool is_complete = operand->scan && scan_run(operand->scan);
    operand->options.progress_context = NULL;
    progress_erase();
    if (is_complete)
        return EXIT_DONE;
    if (!operand->scan)
        return complain_of_memory();
    if (destination && destination->has_failed)
        return EXIT_INPUT;

    const struct scan_view *view = scan_view(operand->scan);
    rdblens_error error = view->error;
    operand->is_partial = operand->options.partial && scan_met_damage(view);
    if (scan_met_damage(view) && view->metadata.looks_mangled) {
        size_t len = strlen(error.what);
        (void)snprintf(error.what + len, sizeof error.what - len,
                       "; its line ends look converted (CRLF), so copy it again in binary mode");
    }
    return complain_of(operand->name, &error);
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

void operand_close(struct operand *operand)
{
    scan_free(operand->scan);
    input_close(operand->input);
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
