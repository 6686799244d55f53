/* Neither the size of a batch nor the number of threads may change a result. Small batches cut
 * every key into pieces, so this holds the streaming path against the one for whole records. */
#include <criterion/criterion.h>

#include "listing/listings.h"
#include "listing/runs.h"
#include "scan/scan_options.h"
#include "support/scanning.h"

enum product { KEYS, ENTRIES, RUNS, REPORT, PRODUCT_COUNT };

static struct buffer make(enum product product, struct slice dump,
                          const struct scan_options *options, rdblens_error *error)
{
    struct listing listing = { .format = ROW_JSON, .with_values = true, .min_run = 1 };
    struct buffer out = { 0 };
    struct sink (*const listings[])(
        struct listing *, struct buffer *) = { listing_of_keys, listing_of_entries, runs_sink };
    *error = product == REPORT ? scan_to_report(&out, dump, options)
                               : scan_into(&out, dump, options, listings[product](&listing, &out));
    return out;
}

static void assert_same_however_cut(struct slice dump, struct scan_options options,
                                    const size_t *sizes, size_t count)
{
    for (enum product product = 0; product < PRODUCT_COUNT; product++) {
        rdblens_error want_error;
        options.threads = 1;
        options.framer.batch_bytes = 0;
        struct buffer want = make(product, dump, &options, &want_error);
        cr_assert(product != REPORT || want.len > 0);
        for (size_t i = 0; i < count; i++) {
            rdblens_error error;
            options.threads = 1 + (unsigned)i % 4;
            options.framer.batch_bytes = sizes[i];
            struct buffer got = make(product, dump, &options, &error);
            cr_assert(slice_equal(buffer_slice(&got), buffer_slice(&want)),
                      "product %d, batches of %zu", product, sizes[i]);
            cr_assert(error.code == want_error.code && error.offset == want_error.offset &&
                          error.key_len == want_error.key_len,
                      "batches of %zu: %s, not %s", sizes[i], error.what, want_error.what);
            buffer_free(&got);
        }
        buffer_free(&want);
    }
}

static void assert_fixture_same(const char *name, const char *const (*choices)[2],
                                size_t choice_count)
{
    static const size_t sizes[] = { 1, 2, 3, 7, 16, 65, 100, 1000, 5000 };
    struct buffer dump = fixture_bytes(name);
    struct scan_options options = scan_defaults();
    for (size_t i = 0; i < choice_count; i++)
        cr_assert(scan_options_set(&options, choices[i][0], choices[i][1], NULL));
    size_t skipped = dump.len > 100000 ? 6 : 0;
    assert_same_however_cut(buffer_slice(&dump), options, sizes + skipped,
                            COUNT_OF(sizes) - skipped);
    filter_free(&options.filter);
    buffer_free(&dump);
}

Test(scan, every_record_can_be_cut_anywhere)
{
    assert_fixture_same("good-every-record.rdb", NULL, 0);
    assert_fixture_same("good-valkey-9.rdb", NULL, 0);
    assert_fixture_same("good-all-types.rdb", NULL, 0);
    assert_fixture_same("demo.rdb", NULL, 0);
}

Test(scan, a_key_in_pieces_obeys_filters)
{
    static const char *const choices[][2] = { { "min-bytes", "200" }, { "exclude", "*:widths" } };
    assert_fixture_same("good-all-types.rdb", choices, COUNT_OF(choices));
}

Test(scan, a_key_in_pieces_is_encoded_again_alike)
{
    static const char *const oldest[][2] = { { "as", "redis-2.8" } };
    static const char *const compressed[][2] = { { "as", "redis-6.2" },
                                                 { "set", HAVE_LZF ? "list-compress-depth=1"
                                                                   : "list-compress-depth=0" } };
    assert_fixture_same("good-all-types.rdb", oldest, COUNT_OF(oldest));
    assert_fixture_same("good-all-types.rdb", compressed, COUNT_OF(compressed));
}

Test(scan, a_partial_result_holds_only_whole_keys)
{
    static const size_t sizes[] = { 16, 100, 333, 1000 };
    struct buffer dump = fixture_bytes("good-all-types.rdb");
    struct scan_options options = scan_defaults();
    options.partial = true;
    for (size_t len = 100; len < dump.len; len += dump.len / 17)
        assert_same_however_cut((struct slice){ dump.data, len }, options, sizes, COUNT_OF(sizes));
    buffer_free(&dump);
}
