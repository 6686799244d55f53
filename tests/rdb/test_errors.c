#include <criterion/criterion.h>

#include "support/dump.h"
#include "support/scanning.h"
#include "support/shell.h"

#define V9 "'REDIS0009' "
#define V14 "'REDIS0014' "
#define KEY " 01 'k' "
#define ID " 10 0000000000000001 0000000000000000 "
#define V15 "'REDIS0015' "
#define TEMPLATE " f2 00 01 01'f' "
#define DRAGONFLY V9 "fa 06'df-ver' 00 "
/* The end of a dump that has its checksum off. */
#define END " ff 0000000000000000"

static const struct {
    const char *hex;
    rdblens_status code;
    uint64_t offset;
    bool names_key;
    const char *says;
} cases[] = {
    { "", RDBLENS_ERR_FOREIGN, 0, false, "empty" },
    { "'hello, world'", RDBLENS_ERR_FOREIGN, 0, false, "text" },
    { "'REDIS00'", RDBLENS_ERR_TRUNCATED, 7, false, "magic" },
    { "'REDIS0000'" END, RDBLENS_ERR_UNSUPPORTED, 5, false, "no known server" },
    { "'REDIS0016'" END, RDBLENS_ERR_UNSUPPORTED, 5, false, "version 16, written by Redis after" },
    { "'VALKEY082'" END, RDBLENS_ERR_UNSUPPORTED, 6, false, "Valkey RDB version 82" },
    { V9, RDBLENS_ERR_TRUNCATED, 9, false, "before its end mark" },
    { V9 "ff 0000", RDBLENS_ERR_TRUNCATED, 12, false, "checksum" },
    { V9 "ff 0100000000000000", RDBLENS_ERR_CHECKSUM, 10, false, "0000000000000001" },
    { V9 END "'junk'", RDBLENS_ERR_CORRUPT, 18, false, "4 bytes follow" },
    { "'REDIS0004' ff 01", RDBLENS_ERR_CORRUPT, 10, false, "no checksum" },
    { V9 "fe 81 0000000100000000" END, RDBLENS_ERR_CORRUPT, 10, false, "database 4294967296" },

    /* Numbers 22 to 243 depend on the magic, and some are private or only reported. */
    { V9 "08" KEY END, RDBLENS_ERR_UNSUPPORTED, 9, false, "unknown value type 8" },
    { V9 "06" KEY END, RDBLENS_ERR_UNSUPPORTED, 9, false, "only its module" },
    { V14 "40" KEY END, RDBLENS_ERR_UNSUPPORTED, 9, false, "KeyDB" },
    { V14 "1d" KEY END, RDBLENS_ERR_UNSUPPORTED, 9, false, "ENABLE_GCRA" },
    { V14 "f2" END, RDBLENS_ERR_UNSUPPORTED, 9, false, "opcode 242" },
    { "'VALKEY080' 17" KEY END, RDBLENS_ERR_UNSUPPORTED, 9, false, "Valkey 9.2" },
    { "'VALKEY080' 18" KEY END, RDBLENS_ERR_UNSUPPORTED, 9, false, "unknown value type 24" },

    { V15 "1f" KEY END, RDBLENS_ERR_UNSUPPORTED, 9, false, "as DUMP gives it" },
    { V9 "1e" KEY END, RDBLENS_ERR_UNSUPPORTED, 9, false, "older Dragonfly" },
    { V9 "ca 00" END, RDBLENS_ERR_UNSUPPORTED, 9, false, "SAVE RDB" },

    /* Hash templates. */
    { V15 "20" KEY "00 00" END, RDBLENS_ERR_CORRUPT, 12, true, "uses template 0" },
    { V15 TEMPLATE "1e" KEY "0b 0b000000 0200 0501 0001 ff" END, RDBLENS_ERR_CORRUPT, 24, true,
      "uses template 5" },
    { V15 TEMPLATE "1e" KEY "09 09000000 0100 0001 ff" END, RDBLENS_ERR_CORRUPT, 18, true,
      "0 values, but its template has 1" },
    { V15 TEMPLATE "1e" KEY "07 07000000 0000 ff" END, RDBLENS_ERR_CORRUPT, 24, true,
      "id of its template" },
    { V15 TEMPLATE TEMPLATE "20" KEY "00 00" END, RDBLENS_ERR_CORRUPT, 19, false, "have the id 0" },
    { V15 "f2 00 00 20" KEY "00" END, RDBLENS_ERR_CORRUPT, 12, false, "has no fields" },
    { V15 TEMPLATE "20" KEY "00 00" TEMPLATE END, RDBLENS_ERR_CORRUPT, 19, false, "comes after" },

    { DRAGONFLY "20" KEY "01 01'm' 01'x'" END, RDBLENS_ERR_CORRUPT, 24, true, "not a time" },
    { DRAGONFLY "23" KEY "81 ffffffffffffffff 02" END, RDBLENS_ERR_CORRUPT, 30, true,
      "impossible size" },
    { DRAGONFLY "25" KEY "000000000000 01 01 02 0000" END, RDBLENS_ERR_CORRUPT, 29, true,
      "does not fit" },

    /* Lengths are not trusted. */
    { V9 "00" KEY "05 'ab'", RDBLENS_ERR_TRUNCATED, 15, true, "inside a value" },
    { V9 "00" KEY "81 ffffffffffffffff 'ab'", RDBLENS_ERR_TRUNCATED, 23, true, "inside a value" },
    { V9 "01" KEY "81 ffffffffffffffff 00", RDBLENS_ERR_TRUNCATED, 22, true, "inside a value" },
    { V9 "00" KEY "82" END, RDBLENS_ERR_CORRUPT, 12, true, "0x82" },
    { V9 "00 80 40000001" END, RDBLENS_ERR_LIMIT, 10, false, "limit of 1073741824" },
    { V9 "0d" KEY "81 0000000100000000" END, RDBLENS_ERR_LIMIT, 12, true, "limit of 4294967295" },
    { V9 "00" KEY "c3 02 80 7fffffff 00 'a'" END, RDBLENS_ERR_CORRUPT, 12, true, "cannot inflate" },
    { V9 "00" KEY "c3 02 02 00 'a'" END, RDBLENS_ERR_CORRUPT, 15, true, "the 2 bytes" },
    { V9 "00" KEY "c3 02 30 00 'a'" END, RDBLENS_ERR_CORRUPT, 15, true, "the 48 bytes" },

    { V9 "03" KEY "01 01 'm' 03 'one'" END, RDBLENS_ERR_CORRUPT, 15, true, "not a number" },
    { V9 "03" KEY "01 01 'm' fd" END, RDBLENS_ERR_CORRUPT, 9, true, "not a number" },
    { V9 "07" KEY "00 06" END, RDBLENS_ERR_CORRUPT, 13, true, "unknown tag 6" },
    { V14 "12" KEY "01 03" END, RDBLENS_ERR_CORRUPT, 13, true, "unknown tag 3" },
    { V14 "1c" KEY "01 02" END, RDBLENS_ERR_CORRUPT, 13, true, "not 0 or 1" },
    { V14 "1c" KEY "01 00 00 04" END, RDBLENS_ERR_CORRUPT, 15, true, "unknown tag 4" },

    /* Inside a blob, the offset is still that of the dump. */
    { V9 "0a" KEY "0f 0f000000 0c000000 0200 00f3 03f6 ff" END, RDBLENS_ERR_CORRUPT, 25, true,
      "prevlen is 3" },
    { V9 "0a" KEY "c3 10 0f 0e 0f000000 0c000000 0200 00f3 03f6 ff" END, RDBLENS_ERR_CORRUPT, 15,
      true, "at byte 12 once inflated" },
    { V9 "0d" KEY "0d 0d000000 0a000000 0100 00f3 ff" END, RDBLENS_ERR_CORRUPT, 13, true,
      "groups of 2" },
    { V9 "0b" KEY "0c 02000000 02000000 0200 0100" END, RDBLENS_ERR_CORRUPT, 23, true,
      "ascending" },
    { V14 "17" KEY "0e 0e000000 0300 0101 0201 8178 02 ff" END, RDBLENS_ERR_CORRUPT, 23, true,
      "expiry is not a time" },
    { V14 "17" KEY "13 13000000 0600 0101 0201 0901 0301 0401 0801 ff" END, RDBLENS_ERR_CORRUPT, 29,
      true, "order of their expiry" },
    { V14 "17" KEY "13 13000000 0600 0101 0201 0001 0301 0401 0801 ff" END, RDBLENS_ERR_CORRUPT, 29,
      true, "order of their expiry" },
    { V9 "0f" KEY "01 01 00 07 07000000 0000 ff 00 00 00 00" END, RDBLENS_ERR_CORRUPT, 14, true,
      "not 16" },
    { V9 "0f" KEY "01" ID "0f 0f000000 0400 0101 0001 0001 0001 ff 01 01 00 00" END,
      RDBLENS_ERR_CORRUPT, 45, true, "fewer entries" },
};

Test(errors, name_the_offset_the_key_and_the_cause)
{
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer dump = { 0 };
        struct buffer out = { 0 };
        struct scan_options options = scan_defaults();
        dump_hex(&dump, cases[i].hex);
        rdblens_error error = scan_into(&out, buffer_slice(&dump), &options, (struct sink){ 0 });
        cr_expect(error.code == cases[i].code && error.offset == cases[i].offset &&
                      error.has_key == cases[i].names_key && strstr(error.what, cases[i].says),
                  "%s: code %d, offset %llu, key %d: %s", cases[i].hex, error.code,
                  (unsigned long long)error.offset, error.has_key, error.what);
        cr_expect(!error.has_key || (error.key_len == 1 && error.key[0] == 'k'));
        buffer_free(&dump);
    }
}

Test(errors, find_damage_in_a_string_that_passes_through)
{
    struct buffer dump = dump_start("REDIS0009", NULL);
    dump_key(&dump, 0, "big");
    dump_filled_lzf(&dump, 100000);
    dump.data[dump.len / 2] ^= 1;
    dump_end(&dump);
    struct scan_options options = scan_defaults();
    options.framer.batch_bytes = 64;
    rdblens_error error = scan_into(NULL, buffer_slice(&dump), &options, (struct sink){ 0 });
    cr_assert_eq(error.code, RDBLENS_ERR_CORRUPT);
    cr_assert_eq(error.offset, 22);
    assert_contains(error.what, "100000 bytes");
    cr_assert_arr_eq(error.key, "big", 3);
    buffer_free(&dump);
}
