/* The public reader: a scan that the caller pulls, or runs into a report. */
#include <rdblens/reader.h>

#include <stdlib.h>
#include <strings.h>

#include "api/source.h"
#include "api/visit.h"
#include "base/choice.h"
#include "report/report.h"
#include "report/warnings/warnings.h"
#include "scan/scan_options.h"
#include "server/config.h"
#include "json/json.h"

struct rdblens_reader {
    struct dump_source source;
    struct scan_options options;
    struct settings configured; /* by "config"; those of "set" win, whichever came first */
    struct config_warning config_warning;
    struct scan *scan;
    bool has_allocator, has_started, has_ended;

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

static rdblens_status open_source(struct dump_source source, const char *path,
                                  rdblens_reader **reader, rdblens_error *error)
{
    rdblens_error ours = { 0 };
    *reader = dump_source_open(&source, path, &ours) ? malloc(sizeof **reader) : NULL;
    if (*reader) {
        **reader = (rdblens_reader){ .source = source, .options = scan_defaults() };
        return RDBLENS_OK;
    }
    dump_source_close(&source);
    error_no_memory(&ours);
    return pass_on(&ours, error);
}

rdblens_status rdblens_open(const char *path, rdblens_reader **reader, rdblens_error *error)
{
    return open_source((struct dump_source){ .kind = SOURCE_PATH }, path, reader, error);
}

rdblens_status rdblens_open_fd(int fd, rdblens_reader **reader, rdblens_error *error)
{
    return open_source((struct dump_source){ .kind = SOURCE_FD, .fd = fd }, NULL, reader, error);
}

rdblens_status rdblens_open_memory(const void *data, size_t len, rdblens_reader **reader,
                                   rdblens_error *error)
{
    return open_source((struct dump_source){ .kind = SOURCE_MEMORY, .bytes = { data, len } }, NULL,
                       reader, error);
}

static bool is_unread(const rdblens_reader *reader, rdblens_error *error)
{
    return !reader->has_started || error_of_choice(error, "the reader has already begun to read");
}

static bool set_switch(bool *is_on, const char *name, const char *value, rdblens_error *error)
{
    static const char *const words[] = { "false", "true", "no", "yes", "0", "1" };
    int found = *value ? words_find(WORDS_OF(words), value) : 1;
    if (found < 0)
        return error_of_choice(error, "\"%s\" takes true or false, not \"%.60s\"", name, value);
    *is_on = found % 2;
    return true;
}

static void set_config(rdblens_reader *reader, const char *path, rdblens_error *error)
{
    struct settings found = reader->configured;
    struct config_warning warning;
    if (!config_load(path, &reader->options.model.settings, &found, &warning, error)) {
        error->code = error->code == RDBLENS_ERR_MEMORY ? error->code : RDBLENS_ERR_ARGUMENT;
        return;
    }
    reader->configured = found;
    if (warning.text[0])
        reader->config_warning = warning;
}

static void set_info(rdblens_reader *reader, const char *path, rdblens_error *error)
{
    struct server_info info;
    if (info_load(path, &info, error))
        reader->options.info = info;
    else if (error->code != RDBLENS_ERR_MEMORY)
        error->code = RDBLENS_ERR_ARGUMENT;
}

static void set_option(rdblens_reader *reader, const char *name, const char *value,
                       rdblens_error *error)
{
    if (strcmp(name, "config") == 0)
        set_config(reader, value, error);
    else if (strcmp(name, "info") == 0)
        set_info(reader, value, error);
    else if (strcmp(name, "member") == 0)
        dump_source_choose(&reader->source, value, error);
    else if (strcmp(name, "partial") == 0)
        set_switch(&reader->options.partial, name, value, error);
    else if (strcmp(name, "redact") == 0)
        set_switch(&reader->options.redact, name, value, error);
    else if (scan_options_set(&reader->options, name, value, error))
        reader->has_allocator |= strcasecmp(name, "allocator") == 0;
}

static void start_scan(rdblens_reader *reader, struct sink sink)
{
    const char *secret = reader->options.redact ? getenv("RDBLENS_REDACT_KEY") : NULL;
    reader->options.redaction_secret = secret && *secret ? secret : NULL;
    info_apply(&reader->options.info, &reader->configured,
               reader->has_allocator ? NULL : &reader->options.model.allocator);
    config_apply(&reader->configured, &reader->options.model.settings);
    reader->has_started = true;
    reader->scan = scan_new(reader->source.input, &reader->options, sink);
}

rdblens_status rdblens_set(rdblens_reader *reader, const char *name, const char *value,
                           rdblens_error *error)
{
    rdblens_error ours = { 0 };
    if (is_unread(reader, &ours))
        set_option(reader, name, value ? value : "", &ours);
    return pass_on(&ours, error);
}

static bool write_key(struct part *part, const struct key *key)
{
    rdblens_key row = public_key(key, part->view);
    buffer_add(&part->out, &row, sizeof row);
    buffer_add(&part->out, key->label.data, key->label.len);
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
        start_scan(reader, sink);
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
    if (reader->options.redact && (visitor->packed || visitor->element))
        error_of_choice(&ours, "\"redact\" hides all values, so a visitor can take only keys");
    if (ours.code || !is_unread(reader, &ours))
        return pass_on(&ours, error);
    reader->visit = (struct visit){ .visitor = visitor, .context = context };
    start_scan(reader, visit_sink(&reader->visit));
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
    if (reader->warnings)
        return true;
    reader->warnings =
        view->complete || scan_met_damage(view) ? report_warnings(view) : json_array();
    if (reader->config_warning.text[0])
        report_add_warning(&reader->warnings, "config",
                           doc_format("In the config file: %s", reader->config_warning.text));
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

/* Gives whether `reader->json` has the report, which under "partial" may go with an error. */
static bool make_report(rdblens_reader *reader, rdblens_error *error)
{
    struct summary summary;
    summary_init(&summary, &reader->options);
    start_scan(reader, summary_sink(&summary));
    reader->has_ended = true;
    if (reader->scan && !scan_run(reader->scan))
        *error = scan_view(reader->scan)->error;
    bool is_wanted =
        !error->code || (reader->options.partial && scan_met_damage(scan_view(reader->scan)));
    json_t *report =
        reader->scan && is_wanted ? report_build(scan_view(reader->scan), &summary) : NULL;
    if (report)
        json_add_document(&reader->json, report);
    bool is_made = report && !reader->json.failed;
    if (is_made) {
        reader->json.data[reader->json.len - 1] = 0; /* in place of the last line break */
    } else if (is_wanted) {
        *error = (rdblens_error){ 0 };
        error_no_memory(error);
    }
    json_decref(report);
    summary_free(&summary);
    return is_made;
}

rdblens_status rdblens_report(rdblens_reader *reader, const char **json, rdblens_error *error)
{
    rdblens_error ours = { 0 };
    bool is_made = is_unread(reader, &ours) && make_report(reader, &ours);
    *json = is_made ? (const char *)reader->json.data : NULL;
    return pass_on(&ours, error);
}

void rdblens_close(rdblens_reader *reader)
{
    if (!reader)
        return;
    scan_free(reader->scan);
    dump_source_close(&reader->source);
    scan_options_free(&reader->options);
    buffer_free(&reader->keys);
    buffer_free(&reader->json);
    json_decref(reader->warnings);
    free(reader);
}
