/* No cut and no flipped bit goes unnoticed, and no length is believed before its bytes arrive. */
#include <criterion/criterion.h>
#include <stdio.h>

#include "scan/scan.h"
#include "support/dump.h"
#include "support/shell.h"

static uint8_t bytes[4096];

static size_t load(const char *name)
{
    char path[4096];
    (void)snprintf(path, sizeof path, "%s/fixtures/%s", SOURCE_ROOT, name);
    struct input *in = input_open_path(path, NULL);
    cr_assert_not_null(in);
    size_t len = input_read(in, bytes, sizeof bytes, NULL);
    input_close(in);
    cr_assert(len > 0 && len < sizeof bytes);
    return len;
}

static rdblens_error scan_bytes(size_t len, size_t batch_bytes)
{
    struct scan_options options = scan_defaults();
    options.threads = 1;
    options.framer.batch_bytes = batch_bytes;
    struct input *in = input_open_memory((struct slice){ bytes, len }, NULL);
    struct scan *scan = scan_new(in, &options, (struct sink){ 0 });
    rdblens_error error = scan_run(scan) ? (rdblens_error){ 0 } : scan_view(scan)->error;
    scan_free(scan);
    input_close(in);
    return error;
}

/* In one batch, or with most keys in pieces. */
static const size_t batch_sizes[] = { sizeof bytes, 32 };

static void cut_everywhere(const char *name)
{
    size_t len = load(name);
    for (size_t i = 0; i < COUNT_OF(batch_sizes); i++) {
        cr_assert_eq(scan_bytes(len, batch_sizes[i]).code, RDBLENS_OK);
        for (size_t cut = 1; cut < len; cut++) {
            rdblens_error error = scan_bytes(cut, batch_sizes[i]);
            if (error.code != RDBLENS_ERR_TRUNCATED || error.offset != cut)
                cr_assert_fail("cut at %zu: offset %ju: %s", cut, error.offset, error.what);
        }
    }
}

static void flip_everywhere(const char *name)
{
    size_t len = load(name);
    for (size_t at = 0; at < len; at++) {
        for (unsigned bit = 0; bit < 8; bit++) {
            bytes[at] ^= 1U << bit;
            rdblens_error error = scan_bytes(len, batch_sizes[(at + bit) % 2]);
            if (error.code < RDBLENS_ERR_FOREIGN || error.offset > len)
                cr_assert_fail("bit %u of byte %zu: code %d, offset %ju: %s", bit, at, error.code,
                               error.offset, error.what);
            bytes[at] ^= 1U << bit;
        }
    }
    cr_assert_eq(scan_bytes(len, 0).code, RDBLENS_OK);
}

Test(damage, every_cut_is_named_with_its_offset)
{
    cut_everywhere("good-every-record.rdb");
    cut_everywhere("good-valkey-9.rdb");
}

Test(damage, every_flipped_bit_is_an_error_with_an_offset)
{
    flip_everywhere("good-every-record.rdb");
    flip_everywhere("good-valkey-9.rdb");
}

static void assert_report_refused(size_t len)
{
    scratch_file("bad.rdb", (struct slice){ bytes, len });
    struct outcome done = shell("rdblens bad.rdb");
    cr_assert_eq(done.status, 3, "%s", done.err);
    cr_assert_eq(done.out_len, 0);
    assert_contains(done.err, "rdblens: bad.rdb: offset ");
}

Test(damage, the_command_exits_3_and_prints_no_report)
{
    static const char *const names[] = { "good-every-record.rdb", "good-valkey-9.rdb" };
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        size_t len = load(names[i]);
        for (size_t step = 0; step <= 16; step++) {
            size_t at = 1 + (len - 2) * step / 16;
            assert_report_refused(at);
            bytes[at] ^= 0xff;
            assert_report_refused(len);
            bytes[at] ^= 0xff;
        }
    }
}

#define GB3 "80 c0000000"
#define TB1 "81 0000010000000000"
#define CUT_IN_VALUE "offset 30: key \"k\": the dump is cut short inside a value"

Test(damage, a_30_byte_file_that_claims_gigabytes_is_refused_in_2_gb)
{
    /* Each is filled up with bytes 01, which make short strings. */
    static const struct {
        const char *hex, *message;
    } claims[] = {
        { "00" GB3, "offset 10: a string of 3221225472 bytes is past the limit of 1073741824" },
        { "00 80 40000000", "offset 30: the dump is cut short" },
        { "00 c3 01 80 40000000", "offset 10: 1 bytes of LZF data cannot inflate to 1073741824" },
        { "fa 80 40000000", "offset 30: the dump is cut short" }, /* a header field */
        { "f5" GB3, "offset 30: the dump is cut short" },         /* a function */
        { "fb" TB1 TB1, "offset 30: the dump is cut short" },     /* a size hint */
        { "00 01 'k'" GB3, CUT_IN_VALUE },
        { "00 01 'k' c3" GB3 GB3, CUT_IN_VALUE },
        { "00 01 'k' c3 02" GB3, "2 bytes of LZF data cannot inflate to 3221225472" },
        { "01 01 'k' 01" GB3, CUT_IN_VALUE }, /* an element */
        { "09 01 'k'" GB3, CUT_IN_VALUE },    /* blobs */
        { "0a 01 'k'" GB3, CUT_IN_VALUE },
        { "0b 01 'k'" GB3, CUT_IN_VALUE },
        { "10 01 'k'" GB3, CUT_IN_VALUE },
        { "10 01 'k'" TB1, "a string of 1099511627776 bytes is past the limit of 4294967295" },
        { "10 01 'k' c3 80 04000000" GB3, CUT_IN_VALUE },
        { "10 01 'k' c3 02" GB3, "2 bytes of LZF data cannot inflate to 3221225472" },
        { "01 01 'k'" TB1, CUT_IN_VALUE }, /* counts */
        { "02 01 'k'" TB1, CUT_IN_VALUE },
        { "04 01 'k'" TB1, CUT_IN_VALUE },
        { "05 01 'k'" TB1, CUT_IN_VALUE },
        { "12 01 'k'" TB1, CUT_IN_VALUE },
        { "0f 01 'k' 00 00 00 00" TB1, CUT_IN_VALUE },                /* groups */
        { "0f 01 'k' 00 00 00 00 01 00 00 00" TB1, CUT_IN_VALUE },    /* pending entries */
        { "0f 01 'k' 00 00 00 00 01 00 00 00 00" GB3, CUT_IN_VALUE }, /* consumers */
        { "1c 01 'k'" GB3 "00", CUT_IN_VALUE },
    };
    /* A sanitizer reserves terabytes of addresses. */
    bool is_sanitized = command_is_sanitized();
    static const char *const commands[] = { "report", "export" };
    for (size_t i = 0; i < COUNT_OF(claims); i++) {
        struct buffer dump = dump_start("REDIS0014", NULL);
        dump_hex(&dump, claims[i].hex);
        while (dump.len < 30)
            buffer_add_byte(&dump, 1);
        cr_assert_eq(dump.len, 30);
        scratch_file("claim.rdb", buffer_slice(&dump));
        buffer_free(&dump);
        for (size_t j = 0; j < COUNT_OF(commands); j++) {
            struct outcome done = shell("%s rdblens %s claim.rdb",
                                        is_sanitized ? "" : "ulimit -v 2097152 &&", commands[j]);
            cr_expect(done.status == 3 && strstr(done.err, claims[i].message), "%s of %s: %d: %s",
                      commands[j], claims[i].hex, done.status, done.err);
        }
    }
}
