/* The command refuses a damaged dump, and believes no length before its bytes arrive. */
#include <criterion/criterion.h>

#include "support/dump.h"
#include "support/scanning.h"
#include "support/shell.h"

static void assert_report_refused(const uint8_t *bytes, size_t len)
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
        struct buffer dump = fixture_bytes(names[i]);
        for (size_t step = 0; step <= 16; step++) {
            size_t at = 1 + (dump.len - 2) * step / 16;
            assert_report_refused(dump.data, at);
            dump.data[at] ^= 0xff;
            assert_report_refused(dump.data, dump.len);
            dump.data[at] ^= 0xff;
        }
        buffer_free(&dump);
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
