#include <criterion/criterion.h>

#include "inspect/inspect.h"
#include "inspect/inspection_sink.h"
#include "support/dump.h"
#include "support/random.h"
#include "support/scanning.h"

static json_t *inspected(struct slice dump, struct scan_options options, size_t sample_bytes)
{
    struct inspection *in = inspection_new();
    in->compression.limit = sample_bytes;
    in->rare_field_limit = 2000;
    struct input *input = input_open_memory(dump, NULL);
    struct scan *scan = scan_new(input, &options, inspection_sink(in));
    cr_assert(scan_run(scan) || options.partial, "%s", scan_view(scan)->error.what);
    json_t *document = inspect_build(in, scan_view(scan));
    cr_assert_not_null(document);
    scan_free(scan);
    input_close(input);
    inspection_free(in);
    return document;
}

static void assert_same(json_t *a, json_t *b)
{
    static const char *const members[] = { "total",    "spread",     "parts",      "fields",
                                           "contents", "duplicates", "compression" };
    for (size_t i = 0; i < COUNT_OF(members); i++)
        cr_assert(json_equal(json_object_get(a, members[i]), json_object_get(b, members[i])),
                  "%s: %s\nand %s", members[i], json_dumps(json_object_get(a, members[i]), 0),
                  json_dumps(json_object_get(b, members[i]), 0));
    json_decref(b);
}

/* Of `letters` different bytes, so the fewer there are the better it compresses. */
static void dump_noise(struct buffer *dump, uint64_t seed, size_t len, unsigned letters)
{
    dump_length(dump, len);
    for (size_t i = 0; i < len; i++)
        buffer_add_byte(dump, (uint8_t)('a' + random_below(&seed, letters)));
}

/* Strings and hashes, with values and names of every size that takes a path of its own. */
static struct buffer mixed_dump(void)
{
    static const size_t lengths[] = { 0, 63, 64, 128, 300, 24576, 24577, 70000 };
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    for (size_t i = 0; i < 3 * COUNT_OF(lengths); i++) {
        char name[16];
        size_t len = lengths[i % COUNT_OF(lengths)];
        (void)snprintf(name, sizeof name, "k:%zu", i);
        dump_key(&dump, i < 2 * COUNT_OF(lengths) ? 0 : 4, name);
        if (i >= 2 * COUNT_OF(lengths)) {
            dump_length(&dump, 2);
            dump_noise(&dump, 9, 3000, 1);
            dump_filled_lzf(&dump, 40000);
            dump_text(&dump, "body");
        }
        dump_noise(&dump, len, len, 4);
    }
    return dump;
}

Test(inspection, is_the_same_wherever_the_batches_end)
{
    struct buffer dump = mixed_dump();
    struct scan_options options = scan_defaults();
    dump_end(&dump);
    json_t *whole = inspected(buffer_slice(&dump), options, 100000);
    /* Each of six long values comes twice more, and one of 40,000 bytes seven times more. */
    cr_assert_eq(doc_integer(json_object_get(whole, "duplicates"), "values"), 2 * 6 + 7);
    cr_assert_eq(doc_integer(json_object_get(whole, "duplicates"), "bytes"),
                 2 * 119645 + 7 * 40000);
    options.threads = 3;
    for (options.framer.batch_bytes = 100; options.framer.batch_bytes < 100000;
         options.framer.batch_bytes *= 7)
        assert_same(whole, inspected(buffer_slice(&dump), options, 100000));
    json_decref(whole);
    buffer_free(&dump);
}

Test(inspection, forgets_a_streamed_key_that_is_too_small_or_damaged)
{
    struct buffer dump = mixed_dump();
    struct scan_options options = scan_defaults();
    size_t sound_len = dump.len;
    options.filter.min_bytes = 60000;
    options.partial = true;
    dump_key(&dump, 0, "cut");
    dump_noise(&dump, 70000, 70000, 4);
    dump.len -= 5;
    json_t *whole = inspected((struct slice){ dump.data, sound_len }, options, 100000);
    cr_assert_eq(doc_integer(json_object_get(whole, "total"), "keys"), 5);
    options.framer.batch_bytes = 512;
    assert_same(whole, inspected(buffer_slice(&dump), options, 100000));
    json_decref(whole);
    buffer_free(&dump);
}

Test(inspection, a_small_sample_of_unlike_values_gives_the_saving_of_all)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    uint64_t r = 8;
    for (size_t i = 0; i < 3000; i++) {
        dump_key(&dump, 0, "k");
        dump_noise(&dump, i, 128 + random_below(&r, i % 100 ? 400 : 20000),
                   1U << random_below(&r, 9));
    }
    dump_end(&dump);
    json_t *all = inspected(buffer_slice(&dump), scan_defaults(), COMPRESSION_SAMPLE_BYTES);
    json_t *some = inspected(buffer_slice(&dump), scan_defaults(), 400000);
    const json_t *close = json_object_get(all, "compression");
    const json_t *rough = json_object_get(some, "compression");
    double saves = (double)doc_integer(close, "saves_bytes");
    cr_assert_lt(doc_integer(rough, "sampled_bytes"), doc_integer(rough, "bytes") / 3);
    cr_assert_gt(saves, (double)doc_integer(close, "bytes") / 3);
    cr_assert_float_eq((double)doc_integer(rough, "saves_bytes"), saves, saves / 10);
    json_decref(all);
    json_decref(some);
    buffer_free(&dump);
}

Test(inspection, sampled_fields_keep_their_total_and_nearly_their_rows)
{
    enum { FIELDS = 150000 };
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    dump_key(&dump, 4, "h");
    dump_length(&dump, FIELDS);
    for (unsigned i = 0; i < FIELDS; i++) {
        char name[32];
        (void)snprintf(name, sizeof name, i % 3 ? "item:%u" : "seen:%u", i * 7919 % 1000003);
        dump_text(&dump, name);
        dump_text(&dump, "abc");
    }
    dump_end(&dump);
    json_t *document = inspected(buffer_slice(&dump), scan_defaults(), COMPRESSION_SAMPLE_BYTES);
    const json_t *items = json_array_get(json_object_get(document, "fields"), 0);
    const json_t *seen = json_array_get(json_object_get(document, "fields"), 1);
    cr_assert_str_eq(doc_string(items, "field"), "item:*");
    cr_assert_eq(doc_integer(items, "count") + doc_integer(seen, "count"), FIELDS);
    cr_assert_eq(doc_integer(items, "value_bytes") + doc_integer(seen, "value_bytes"),
                 INT64_C(3) * FIELDS);
    cr_assert_float_eq((double)doc_integer(items, "count"), 100000, 5000);
    cr_assert_str_eq(json_string_value(json_array_get(json_object_get(document, "estimated"), 1)),
                     "fields");
    json_decref(document);
    buffer_free(&dump);
}
