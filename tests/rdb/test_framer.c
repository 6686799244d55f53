/* Where batches end, and who loads them, changes nothing. */
#include <criterion/criterion.h>

#include "export/export.h"
#include "input/crc64.h"
#include "rdb/templates.h"
#include "support/dump.h"
#include "support/scanning.h"

static rdblens_error export_json(struct buffer *out, struct slice dump, size_t batch_bytes,
                                 unsigned threads)
{
    struct scan_options options = scan_defaults();
    struct elements_job job = { .writer = &export_as_json };
    options.threads = threads;
    options.framer.batch_bytes = batch_bytes;
    out->len = 0;
    return scan_into(out, dump, &options, elements_sink(&job));
}

Test(framer, each_dialect_survives_a_seam_anywhere)
{
    static const char *const names[] = { "good-redis-8.10.rdb", "good-valkey-9.2.rdb",
                                         "good-dragonfly.rdb", "good-keydb.rdb" };
    struct buffer whole = { 0 };
    struct buffer cut = { 0 };
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        struct buffer dump = fixture_bytes(names[i]);
        cr_assert_eq(export_json(&whole, buffer_slice(&dump), 0, 1).code, RDBLENS_OK);
        cr_assert_gt(whole.len, 100);
        for (size_t size = 1; size <= dump.len; size++) {
            rdblens_error error = export_json(&cut, buffer_slice(&dump), size, 1 + size % 2 * 3);
            cr_assert_eq(error.code, RDBLENS_OK, "%s in %zu: %s", names[i], size, error.what);
            cr_assert_str_eq(buffer_text(&cut), buffer_text(&whole), "%s in %zu", names[i], size);
        }
        buffer_free(&dump);
    }
    buffer_free(&whole);
    buffer_free(&cut);
}

/* Reads ahead `ahead` times after each batch. The caller frees the last batch. */
static struct batch frame_all(struct slice dump, size_t batch_bytes, unsigned ahead)
{
    struct input *input = input_open_memory(dump, NULL);
    struct framer *framer =
        framer_new(input, (struct framer_options){ .batch_bytes = batch_bytes });
    struct batch batch = { 0 };
    while (!batch.is_last) {
        framer_next(framer, &batch);
        for (unsigned i = 0; i < ahead; i++)
            framer_read_ahead(framer);
    }
    framer_free(framer);
    input_close(input);
    return batch;
}

Test(framer, the_checksum_stops_at_the_end_mark_in_any_chunk)
{
    struct buffer dump = fixture_bytes("good-valkey-9.rdb");
    size_t end = dump.len - 8;
    uint64_t crc64 = crc64_update_by_table(0, (struct slice){ dump.data, end });
    for (int i = 0; i < 20; i++)
        buffer_add_text(&dump, "*1\r\n$4\r\nPING\r\n");
    for (size_t size = 1; size < dump.len + 2; size++) {
        struct batch good = frame_all(buffer_slice(&dump), size, size % 3 * 10);
        cr_assert_eq(good.metadata.checksum, CHECKSUM_OK, "in %zu", size);
        cr_assert_eq(good.metadata.crc64, crc64);
        cr_assert_eq(good.metadata.later_command_bytes, 280);
        batch_free(&good);

        dump.data[end] ^= 1;
        struct batch bad = frame_all(buffer_slice(&dump), size, 1);
        dump.data[end] ^= 1;
        cr_assert_eq(bad.error.code, RDBLENS_ERR_CHECKSUM);
        cr_assert_eq(bad.error.offset, end);
        batch_free(&bad);
    }
    buffer_free(&dump);
}

/* One byte of such a hash gives two items, which is more than any other record does. */
Test(framer, hashes_of_empty_values_fit_a_batch)
{
    enum { FIELDS = 3000, KEYS = 5 };
    struct buffer dump = dump_start("REDIS0015", NULL);
    dump_hex(&dump, "f2 00");
    dump_length(&dump, FIELDS);
    for (unsigned i = 0; i < FIELDS; i++) {
        dump_hex(&dump, "c1");
        dump_le(&dump, i, 2);
    }
    for (int key = 0; key < KEYS; key++) {
        dump_key(&dump, 32, "k");
        for (int i = 0; i <= FIELDS; i++)
            buffer_add_byte(&dump, 0);
    }
    dump_end(&dump);
    struct buffer out = { 0 };
    for (size_t size = 500; size < 20000; size *= 2) {
        cr_assert_eq(export_json(&out, buffer_slice(&dump), size, 2).code, RDBLENS_OK);
        size_t ends = 0;
        for (const char *at = buffer_text(&out); (at = strstr(at, "\"2999\",\"value\":\"\"}]}\n"));
             at++)
            ends++;
        cr_assert_eq(ends, KEYS);
    }
    buffer_free(&out);
    buffer_free(&dump);
}

Test(framer, templates_are_held_up_to_their_limit)
{
    for (size_t more = 0; more < 2; more++) {
        struct buffer dump = dump_start("REDIS0015", NULL);
        dump_hex(&dump, "f2 00 01");
        dump_filled_lzf(&dump, TEMPLATE_BYTES_LIMIT - 24 - 4 + more);
        dump_end(&dump);
        struct batch last = frame_all(buffer_slice(&dump), 0, 0);
        cr_assert_eq(last.error.code, more ? RDBLENS_ERR_LIMIT : RDBLENS_OK, "%s", last.error.what);
        batch_free(&last);
        buffer_free(&dump);
    }
}
