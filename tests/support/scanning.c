#include "support/scanning.h"

#include <criterion/criterion.h>

#include "report/report.h"
#include "json/json.h"

static bool collect(void *out, struct slice bytes, rdblens_error *error)
{
    (void)error;
    buffer_add(out, bytes.data, bytes.len);
    return true;
}

static rdblens_error run(struct buffer *out, struct slice dump, const struct scan_options *options,
                         struct sink sink, struct summary *summary)
{
    struct input *input = input_open_memory(dump, NULL);
    sink.write = collect;
    sink.write_context = out;
    struct scan *scan = scan_new(input, options, sink);
    cr_assert_not_null(scan);
    bool complete = scan_run(scan);
    rdblens_error error = scan_view(scan)->error;
    cr_assert_eq(complete, error.code == RDBLENS_OK);
    if (summary) {
        json_t *report = report_build(scan_view(scan), summary);
        json_add_document(out, report);
        json_decref(report);
    }
    scan_free(scan);
    input_close(input);
    return error;
}

rdblens_error scan_into(struct buffer *out, struct slice dump, const struct scan_options *options,
                        struct sink sink)
{
    return run(out, dump, options, sink, NULL);
}

rdblens_error scan_to_report(struct buffer *out, struct slice dump,
                             const struct scan_options *options)
{
    struct summary summary;
    summary_init(&summary, options);
    rdblens_error error = run(out, dump, options, summary_sink(&summary), &summary);
    summary_free(&summary);
    return error;
}

struct buffer fixture_bytes(const char *name)
{
    char path[4096];
    (void)snprintf(path, sizeof path, "%s/fixtures/%s", SOURCE_ROOT, name);
    struct input *input = input_open_path(path, NULL);
    cr_assert_not_null(input, "no %s", path);
    struct buffer bytes = { 0 };
    size_t size = (size_t)input_metadata(input)->size_bytes;
    rdblens_error error = { 0 };
    cr_assert_eq(input_read(input, buffer_extend(&bytes, size), size, &error), size);
    input_close(input);
    return bytes;
}
