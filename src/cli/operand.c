#include "cli/operand.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/messages.h"
#include "cli/progress.h"
#include "input/sniff.h"
#include "report/report.h"

enum exit_status source_open(struct source *source, const struct invocation *invocation,
                             const char *path)
{
    bool is_stdin = strcmp(path, "-") == 0;
    const char *terminal = getenv("TERM");
    rdblens_error error = { 0 };
    *source = (struct source){
        .name = is_stdin ? "standard input" : path,
        .input = is_stdin ? input_open_fd(STDIN_FILENO, &error) : input_open_path(path, &error),
        .options = invocation->scan,
        .shows_progress = !invocation->no_progress && isatty(STDERR_FILENO) &&
                          !(terminal && strcmp(terminal, "dumb") == 0),
    };
    if (!source->input)
        return complain_of(source->name, &error);
    if (input_facts(source->input)->path)
        source->name = input_facts(source->input)->path;
    return EXIT_DONE;
}

enum exit_status source_scan(struct source *source, struct sink sink,
                             struct destination *destination)
{
    struct progress_clock clock = progress_start();
    /* Rows on the same terminal would tear the line. */
    if (source->shows_progress && !(destination && isatty(destination->fd))) {
        source->options.progress = progress_update;
        source->options.progress_context = &clock;
    }
    sink.write = destination ? destination_write : NULL;
    sink.write_context = destination;
    source->scan = scan_new(source->input, &source->options, sink);
    bool is_complete = source->scan && scan_run(source->scan);
    source->options.progress_context = NULL;
    progress_erase();
    if (is_complete)
        return EXIT_DONE;
    if (!source->scan)
        return complain_of_memory();
    if (destination && destination->has_failed)
        return EXIT_INPUT;

    const struct scan_view *view = scan_view(source->scan);
    rdblens_error error = view->error;
    source->is_partial = source->options.partial && scan_met_damage(view);
    if (scan_met_damage(view) && view->facts.looks_mangled) {
        size_t len = strlen(error.what);
        (void)snprintf(error.what + len, sizeof error.what - len,
                       "; its line ends look converted (CRLF), so copy it again in binary mode");
    }
    return complain_of(source->name, &error);
}

enum exit_status source_report(struct source *source, json_t **report)
{
    struct summary summary;
    summary_init(&summary, &source->options);
    enum exit_status status = source_scan(source, summary_sink(&summary), NULL);
    *report = NULL;
    if (status == EXIT_DONE || source->is_partial) {
        *report = report_build(scan_view(source->scan), &summary);
        source->is_partial &= *report != NULL;
        status = *report ? status : complain_of_memory();
    }
    summary_free(&summary);
    return status;
}

void source_warn(const struct source *source)
{
    source_warn_of(source, NULL);
}

void source_warn_of(const struct source *source, bool (*keeps)(const char *id))
{
    json_t *warnings = report_warnings(scan_view(source->scan));
    for (size_t i = json_array_size(warnings); keeps && i-- > 0;)
        if (!keeps(doc_string(json_array_get(warnings, i), "id")))
            json_array_remove(warnings, i);
    print_warnings(source->name, warnings);
    if (!warnings)
        complain("%s: warning: out of memory for any warnings", source->name);
    json_decref(warnings);
}

void source_close(struct source *source)
{
    scan_free(source->scan);
    input_close(source->input);
}

enum exit_status source_run(const struct invocation *invocation, source_job *job, void *context)
{
    const char *path = invocation_file(invocation);
    struct source source = { 0 };
    struct destination destination;
    enum exit_status status = path ? source_open(&source, invocation, path) : EXIT_USAGE;
    if (status == EXIT_DONE && (status = destination_open(&destination, invocation)) == EXIT_DONE) {
        status = job(&source, &destination, context);
        status = destination_close(&destination, status, source.is_partial);
    }
    source_close(&source);
    return status;
}

struct rows {
    struct buffer *header;
    struct sink sink;
};

static enum exit_status write_rows(struct source *source, struct destination *destination,
                                   void *context)
{
    const struct rows *rows = context;
    enum exit_status status = EXIT_DONE;
    /* A header alone would look like a dump with no keys. */
    if (foreign_is_dump(input_peek(source->input)))
        status = destination_put(destination, rows->header);
    if (status == EXIT_DONE)
        status = source_scan(source, rows->sink, destination);
    if (status == EXIT_DONE || source->is_partial)
        source_warn(source);
    return status;
}

enum exit_status source_stream(const struct invocation *invocation, struct buffer *header,
                               struct sink sink)
{
    enum exit_status status = source_run(invocation, write_rows, &(struct rows){ header, sink });
    buffer_free(header);
    return status;
}
