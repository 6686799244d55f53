/* No cut and no flipped bit goes unnoticed. */
#include <criterion/criterion.h>

#include "support/scanning.h"

/* All have a checksum. */
static const char *const names[] = { "good-every-record.rdb", "good-valkey-9.rdb",
                                     "good-redis-8.10.rdb", "good-valkey-9.2.rdb",
                                     "good-keydb.rdb" };

/* In one batch, or with most keys in pieces. */
static const size_t batch_sizes[] = { 4096, 32 };

static rdblens_error scan_bytes(const uint8_t *bytes, size_t len, size_t batch_bytes)
{
    struct scan_options options = scan_defaults();
    struct buffer out = { 0 };
    options.threads = 1;
    options.framer.batch_bytes = batch_bytes;
    return scan_into(&out, (struct slice){ bytes, len }, &options, (struct sink){ 0 });
}

static void cut_everywhere(const char *name)
{
    struct buffer dump = fixture_bytes(name);
    for (size_t i = 0; i < COUNT_OF(batch_sizes); i++) {
        cr_assert_eq(scan_bytes(dump.data, dump.len, batch_sizes[i]).code, RDBLENS_OK);
        for (size_t cut = 1; cut < dump.len; cut++) {
            rdblens_error error = scan_bytes(dump.data, cut, batch_sizes[i]);
            if (error.code != RDBLENS_ERR_TRUNCATED || error.offset != cut)
                cr_assert_fail("%s cut at %zu: offset %ju: %s", name, cut, error.offset,
                               error.what);
        }
    }
    buffer_free(&dump);
}

static void flip_everywhere(const char *name)
{
    struct buffer dump = fixture_bytes(name);
    for (size_t at = 0; at < dump.len; at++) {
        for (unsigned bit = 0; bit < 8; bit++) {
            dump.data[at] ^= (uint8_t)(1U << bit);
            rdblens_error error = scan_bytes(dump.data, dump.len, batch_sizes[(at + bit) % 2]);
            if (error.code < RDBLENS_ERR_FOREIGN || error.offset > dump.len)
                cr_assert_fail("%s, bit %u of byte %zu: code %d, offset %ju: %s", name, bit, at,
                               error.code, error.offset, error.what);
            dump.data[at] ^= (uint8_t)(1U << bit);
        }
    }
    buffer_free(&dump);
}

Test(damage, every_cut_is_named_with_its_offset)
{
    for (size_t i = 0; i < COUNT_OF(names); i++)
        cut_everywhere(names[i]);
    cut_everywhere("good-dragonfly.rdb");
}

Test(damage, every_flipped_bit_is_an_error_with_an_offset)
{
    for (size_t i = 0; i < COUNT_OF(names); i++)
        flip_everywhere(names[i]);
}
