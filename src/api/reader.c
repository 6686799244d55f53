/* The public reader: a scan that the caller pulls, or runs into a report. */
#include <rdblens/reader.h>

#include <stdlib.h>

#include "api/visit.h"
#include "base/choice.h"
#include "report/report.h"
#include "scan/scan_options.h"

struct rdblens_reader {
    struct input *input;
    struct scan_options options;
    struct scan *scan;
    bool has_started, has_ended;

    /* The keys of the last batch, each an rdblens_key and its name. */
    struct buffer keys;
    size_t next_key;
    rdblens_key key;

    struct visit visit;
    struct buffer json;

    json_t *warnings;
    size_t next_warning;
    rdblens_warning warning;
};

/* Hands our own record of a failure to the caller's, which may be NULL or hold an earlier one. */
static rdblens_status pass_on(const rdblens_error *ours, rdblens_error *error)
{
    if (error && error->code == RDBLENS_OK)
        *error = *ours;
    return ours->code;
}

static rdblens_status open_input(struct input *input, rdblens_error *ours, rdblens_reader **reader,
                                 rdblens_error *error)
{
    *reader = input ? malloc(sizeof **reader) : NULL;
    if (*reader) {
        **reader = (rdblens_reader){ .input = input, .options = scan_defaults() };
        return RDBLENS_OK;
    }
    input_close(input);
    error_no_memory(ours);
    return pass_on(ours, error);
}

rdblens_status rdblens_open(const char *path, rdblens_reader **reader, rdblens_error *error)
{
    rdblens_error ours = { 0 };
    return open_input(input_open_path(path, &ours), &ours, reader, error);
}

rdblens_status rdblens_open_fd(int fd, rdblens_reader **reader, rdblens_error *error)
{
    rdblens_error ours = { 0 };
    return open_input(input_open_fd(fd, &ours), &ours, reader, error);
}

rdblens_status rdblens_open_memory(const void *data, size_t len, rdblens_reader **reader,
                                   rdblens_error *error)
{
    rdblens_error ours = { 0 };
    return open_input(input_open_memory((struct slice){ data, len }, &ours), &ours, reader, error);
}

static bool is_unread(const rdblens_reader *reader, rdblens_error *error)
{
    return !reader->has_started || error_of_choice(error, "the reader has already begun to read");
}

rdblens_status rdblens_set(rdblens_reader *reader, const char *name, const char *value,
                           rdblens_error *error)
{
    rdblens_error ours = { 0 };
    if (is_unread(reader, &ours))
        scan_options_set(&reader->options, name, value, &ours);
    return pass_on(&ours, error);
}

static bool write_key(struct part *part, const struct key *key)
{
    rdblens_key row = public_key(key, part->view);
    buffer_add(&part->out, &row, sizeof row);
    buffer_add(&part->out, key->name.data, key->name.len);
    buffer_add_byte(&part->out, 0);
    return true;
}

static bool keep_bytes(void *buffer, struct slice bytes, rdblens_error *error)
{
    buffer_add(buffer, bytes.data, bytes.len);
    return !((struct buffer *)buffer)->failed || error_no_memory(error);
}

rdblens_status rdblens_next(rdblens_reader *reader, const rdblens_key **key, rdblens_error *error)
{
    *key = NULL;
    if (!reader->has_started) {
        struct sink sink = { .key = write_key,
                             .write = keep_bytes,
                             .write_context = &reader->keys };
        reader->scan = scan_new(reader->input, &reader->options, sink);
        reader->has_started = true;
    }
    if (!reader->scan) {
        rdblens_error ours = { 0 };
        error_no_memory(&ours);
        return pass_on(&ours, error);
    }
    while (reader->next_key == reader->keys.len && !reader->has_ended) {
        reader->next_key = reader->keys.len = 0;
        reader->has_ended = !scan_step(reader->scan);
    }
    if (reader->next_key == reader->keys.len) {
        const struct scan_view *view = scan_view(reader->scan);
        return view->complete ? RDBLENS_END : pass_on(&view->error, error);
    }
    const uint8_t *row = reader->keys.data + reader->next_key;
    memcpy(&reader->key, row, sizeof reader->key);
    reader->key.name = row + sizeof reader->key;
    reader->next_key += sizeof reader->key + reader->key.name_len + 1;
    *key = &reader->key;
    return RDBLENS_OK;
}

rdblens_status rdblens_visit(rdblens_reader *reader, const rdblens_visitor *visitor, void *context,
                             rdblens_error *error)
{
    rdblens_error ours = { 0 };
    if (!is_unread(reader, &ours))
        return pass_on(&ours, error);
    reader->has_started = true;
    reader->visit = (struct visit){ .visitor = visitor, .context = context };
    reader->scan = scan_new(reader->input, &reader->options, visit_sink(&reader->visit));
    if (!reader->scan) {
        error_no_memory(&ours);
        return pass_on(&ours, error);
    }
    while (!reader->has_ended)
        reader->has_ended = !scan_step(reader->scan);
    const struct scan_view *view = scan_view(reader->scan);
    if (reader->visit.was_stopped)
        return RDBLENS_OK;
    return view->complete ? RDBLENS_END : pass_on(&view->error, error);
}

static bool find_warnings(rdblens_reader *reader, rdblens_error *error)
{
    const struct scan_view *view =
        reader->scan && reader->has_ended ? scan_view(reader->scan) : NULL;
    if (!view || reader->visit.was_stopped)
        return error_of_choice(error, "the warnings are known only once the dump has been read");
    if (!reader->warnings)
        reader->warnings =
            view->complete || scan_met_damage(view) ? report_warnings(view) : json_array();
    return reader->warnings || error_no_memory(error);
}

rdblens_status rdblens_next_warning(rdblens_reader *reader, const rdblens_warning **warning,
                                    rdblens_error *error)
{
    rdblens_error ours = { 0 };
    *warning = NULL;
    if (!find_warnings(reader, &ours))
        return pass_on(&ours, error);
    const json_t *next = json_array_get(reader->warnings, reader->next_warning);
    if (!next)
        return RDBLENS_END;
    reader->next_warning++;
    reader->warning = (rdblens_warning){ doc_string(next, "id"), doc_string(next, "text") };
    *warning = &reader->warning;
    return RDBLENS_OK;
}

static int keep_text(const char *text, size_t size, void *buffer)
{
    return keep_bytes(buffer, (struct slice){ (const uint8_t *)text, size }, NULL) ? 0 : -1;
}

static void make_report(rdblens_reader *reader, rdblens_error *error)
{
    struct summary summary;
    summary_init(&summary, &reader->options);
    reader->has_started = reader->has_ended = true;
    reader->scan = scan_new(reader->input, &reader->options, summary_sink(&summary));
    json_t *report = NULL;
    if (reader->scan && scan_run(reader->scan))
        report = report_build(scan_view(reader->scan), &summary);
    else if (reader->scan)
        *error = scan_view(reader->scan)->error;
    if (!report || json_dump_callback(report, keep_text, &reader->json, JSON_INDENT(2)) != 0 ||
        !*buffer_text(&reader->json))
        error_no_memory(error);
    json_decref(report);
    summary_free(&summary);
}

rdblens_status rdblens_report(rdblens_reader *reader, const char **json, rdblens_error *error)
{
    rdblens_error ours = { 0 };
    if (is_unread(reader, &ours))
        make_report(reader, &ours);
    *json = ours.code ? NULL : (const char *)reader->json.data;
    return pass_on(&ours, error);
}

void rdblens_close(rdblens_reader *reader)
{
    if (!reader)
        return;
    scan_free(reader->scan);
    input_close(reader->input);
    filter_free(&reader->options.filter);
    buffer_free(&reader->keys);
    buffer_free(&reader->json);
    json_decref(reader->warnings);
    free(reader);
}
