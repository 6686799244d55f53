#include "input/sniff.h"
#include "reading.h"

#define HEADER "REDIS0011\xfa\x09redis-ver\0057.2.4\xfa\x0aredis-bits\xc0\x40"

static void assert_named(struct slice start, const char *part)
{
    rdblens_error error = { 0 };
    start.len = min_u64(start.len, INPUT_PEEK_BYTES);
    cr_assert_not(sniff_refuse(start, NULL, &error));
    cr_assert_eq(error.code, RDBLENS_ERR_FOREIGN);
    cr_assert_eq(error.offset, 0);
    cr_assert_null(strchr(error.what, '\n'));
    assert_contains(error.what, part);
}

Test(sniff, knows_a_magic)
{
    cr_assert(sniff_is_dump(BYTES("REDIS0099")));
    cr_assert(sniff_is_dump(BYTES("VALKEY080")));
    cr_assert_not(sniff_is_dump(BYTES("REDIS001")));
    cr_assert_not(sniff_is_dump(BYTES("REDIS_URL=")));
}

Test(sniff, names_archives_and_compression)
{
    assert_named(BYTES("\3757zXZ\0\0\4"), "xz -dc FILE | rdblens -");
    assert_named(BYTES("BZh91AY&SY"), "bzip2 -dc FILE | rdblens -");
    assert_named(BYTES("\x04\x22\x4d\x18\x64\x40"), "lz4 -dc FILE | rdblens -");
    assert_named(BYTES("\x02\x21\x4c\x18\x64\x40"), "lz4 -dc FILE | rdblens -");
    assert_named(BYTES("PK\3\4\n\0"), "unzip -p");
    assert_named(BYTES("7z\xbc\xaf\x27\x1c\0\4"), "7z x -so");
    assert_named(BYTES("\x28\xb5\x2f\xfd"), "zstd -dc FILE");
    assert_named(BYTES("VCS\1\1\0\0\x04\x22\x4d\x18"), "compressed Valkey file");
    assert_named(filtered("tar -c in", BYTES(HEADER)), "tar archive");
    assert_named(filtered("cp in BZh1; tar -c --format=pax BZh1", BYTES(HEADER)), "tar archive");
}

Test(sniff, names_other_things_from_a_server)
{
    assert_named(BYTES("*2\r\n$6\r\nSELECT\r\n$1\r\n0\r\n"), "AOF of commands only");
    assert_named(BYTES("#TS:1700000000\r\n*2\r\n"), "AOF of commands only");
    assert_named(BYTES("*2\n$6\nSELECT\n$1\n0\n"), "AOF of commands whose line ends");
    assert_named(BYTES("#TS:1700000000\n*2\n"), "AOF of commands whose line ends");
    assert_named(BYTES("*2\r\r\n$6\r\r\nSELECT"), "AOF of commands whose line ends");
    /* DUMP of the string "10", in RDB version 9. */
    assert_named(BYTES("\0\xc0\n\t\0\xbem\x06\x89Z(\0\n"), "DUMP payload");
    assert_named(BYTES("\0\xc0\n\t\0\xbem\x06\x89Z(\0\n\n"), "DUMP payload");
    assert_named(BYTES("\0\xc0\v\t\0\xbem\x06\x89Z(\0\n"), "binary data");
    assert_named(BYTES("SYNC sent\n" HEADER), "at byte 10; try: tail -c +11 FILE");
}

Test(sniff, names_a_dump_that_was_taken_for_text)
{
    assert_named(BYTES("\xff\xfeR\0E\0D\0I\0S\0000\0000\0001\0001\0"), "UTF-16");
    assert_named(BYTES("\xfe\xff\0R\0E\0D\0I\0S\0000\0000\0001\0001"), "UTF-16");
    assert_named(BYTES("V\0A\0L\0K\0E\0Y\0000\0008\0000\0"), "UTF-16");
    assert_named(BYTES("\xef\xbb\xbfREDIS0011\xef\xbf\xbd"), "as text");
    static const char *const replaced[] = { "REDIS0009\xef\xbf\xbd\tredis-ver", "REDIS0006\xc3\xbe",
                                            "VALKEY080\xc3\xba\n", "REDIS0011?\tredis-ver" };
    for (size_t i = 0; i < COUNT_OF(replaced); i++) {
        cr_assert(sniff_is_reencoded_dump(slice_of(replaced[i])));
        assert_named(slice_of(replaced[i]), "re-encoded as text");
    }
    cr_assert_not(sniff_is_reencoded_dump(BYTES(HEADER "\xef\xbf\xbd")));
}

Test(sniff, names_text_and_the_rest)
{
    assert_named(BYTES(""), "empty");
    assert_named(BYTES("\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0"), "zero bytes");
    assert_named(BYTES("{\"schema\": 1}"), "JSON");
    assert_named(BYTES("\xef\xbb\xbf\r\n[\n  {}]"), "JSON");
    assert_named(BYTES("[section]\n"), "it is text");
    assert_named(BYTES("VCS means caf\xc3\xa9\r\n"), "it is text");
    assert_named(BYTES("* a list\n"), "it is text");
    assert_named(BYTES("\xff\xfeh\0i\0"), "it is text");
    assert_named(filtered("printf a; printf '\xc3\xa9%.0s' {1..3000}", BYTES("")), "it is text");
    assert_named(BYTES("\177ELF\2\1"), "binary data");
}

Test(sniff, any_short_start_is_refused)
{
    for (unsigned i = 0; i < 65536; i++) {
        uint8_t pair[2] = { (uint8_t)i, (uint8_t)(i >> 8) };
        assert_named((struct slice){ pair + i % 2, 2 - i % 2 }, "not an RDB dump");
    }
}

Test(sniff, sees_converted_line_ends)
{
    cr_assert(sniff_has_mangled_line_ends(filtered("LC_ALL=C sed 's/$/\\r/'", BYTES(HEADER))));
    cr_assert(sniff_has_mangled_line_ends(filtered("tr '\\n' '\\r'", BYTES(HEADER))));
    cr_assert(sniff_has_mangled_line_ends(BYTES("REDIS0006a\r\nb\r\nc\r\nd\r\n")));

    cr_assert_not(sniff_has_mangled_line_ends(BYTES(HEADER "a\r\nb\r\nc\r\nd\r\n")));
    cr_assert_not(sniff_has_mangled_line_ends(BYTES("REDIS0006a\r\nb\r\nc\r\n")));
    cr_assert_not(sniff_has_mangled_line_ends(BYTES("\n")));
    cr_assert_not(sniff_has_mangled_line_ends(BYTES("")));
}
