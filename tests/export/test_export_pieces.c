/* An export is the same however the dump is cut into batches and shared among threads. */
#include <criterion/criterion.h>

#include "export/export.h"

static bool collect(void *out, struct slice bytes, rdblens_error *error)
{
    (void)error;
    buffer_add(out, bytes.data, bytes.len);
    return true;
}

static struct buffer exported(const char *path, const struct elements_writer *writer,
                              size_t batch_bytes, unsigned threads)
{
    struct buffer out = { 0 };
    struct scan_options options = scan_defaults();
    options.framer.batch_bytes = batch_bytes;
    options.threads = threads;
    struct elements_job job = { .writer = writer };
    struct sink sink = elements_sink(&job);
    sink.write = collect;
    sink.write_context = &out;
    struct input *input = input_open_path(path, NULL);
    struct scan *scan = scan_new(input, &options, sink);
    cr_assert(scan_run(scan), "%s", scan_view(scan)->error.what);
    scan_free(scan);
    input_close(input);
    return out;
}

Test(export_pieces, any_batch_size_and_threads)
{
    static const char *const paths[] = { SOURCE_ROOT "/fixtures/demo.rdb",
                                         SOURCE_ROOT "/fixtures/good-all-types.rdb",
                                         SOURCE_ROOT "/fixtures/good-every-record.rdb",
                                         SOURCE_ROOT "/fixtures/good-valkey-9.rdb" };
    static const size_t sizes[] = { 64, 65, 100, 4096 };
    for (size_t i = 0; i < 2 * COUNT_OF(paths); i++) {
        const struct elements_writer *writer = i % 2 ? &export_as_resp : &export_as_json;
        struct buffer want = exported(paths[i / 2], writer, 0, 1);
        cr_assert_gt(want.len, 500);
        for (unsigned size = 0; size < COUNT_OF(sizes); size++) {
            struct buffer got = exported(paths[i / 2], writer, sizes[size], size + 1);
            cr_assert(slice_equal(buffer_slice(&got), buffer_slice(&want)), "%s in batches of %zu",
                      paths[i / 2], sizes[size]);
            buffer_free(&got);
        }
        buffer_free(&want);
    }
}
