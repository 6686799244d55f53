#include <criterion/criterion.h>
#include <stdlib.h>

#include "explain/hex_dump.h"
#include "support/dump.h"
#include "support/shell.h"

#define ZIPLIST "0f000000 0c000000 0200 00f3 02f6 ff"
#define LISTPACK "0c000000 0200 816102 0701 ff"

Test(hex_dump, finds_the_bad_byte)
{
    static const struct {
        const char *hex;
        enum container container;
        uint64_t offset;
    } cases[] = {
        { "10000000 0c000000 0200 00f3 02f6 ff", CONTAINER_ZIPLIST, 0 },
        { "0f000000 0b000000 0200 00f3 02f6 ff", CONTAINER_ZIPLIST, 4 },
        { "0f000000 0c000000 0300 00f3 02f6 ff", CONTAINER_ZIPLIST, 8 },
        { "0f000000 0c000000 0200 00f3 03f6 ff", CONTAINER_ZIPLIST, 12 },
        { "0f000000 0c000000 0200 00f3 02c5 ff", CONTAINER_ZIPLIST, 13 },
        { "0f000000 0c000000 0200 00f3 0201 ff", CONTAINER_ZIPLIST, 13 },
        { "0f000000 0c000000 0200 00f3 02f6 00", CONTAINER_ZIPLIST, 14 },
        { "0f000000 0c000000 0200 00f3", CONTAINER_ZIPLIST, 12 },
        { ZIPLIST "00", CONTAINER_ZIPLIST, 15 },
        { "0f0000", CONTAINER_ZIPLIST, 3 },
        { "0c000000 0200 816103 0701 ff", CONTAINER_LISTPACK, 8 },
        { "0c000000 0200 816102 f501 ff", CONTAINER_LISTPACK, 9 },
        { "0c000000 0200 816102", CONTAINER_LISTPACK, 9 },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer blob = { 0 };
        dump_hex(&blob, cases[i].hex);
        cr_assert_eq(blob_view_guess(buffer_slice(&blob)), cases[i].container, "%s", cases[i].hex);
        struct blob_view s = blob_view_of(cases[i].container, buffer_slice(&blob), false);
        cr_assert(s.damage.code);
        cr_assert_eq(s.damage.offset, cases[i].offset, "%s", cases[i].hex);
        buffer_free(&blob);
    }
}

/* The copy has no byte to spare, so that a sanitizer sees any read past it. */
static void assert_one_pointer_if_damaged(enum container container, struct slice bytes)
{
    uint8_t *copy = malloc(bytes.len);
    cr_assert(copy);
    memcpy(copy, bytes.data, bytes.len);
    struct blob_view s = blob_view_of(container, (struct slice){ copy, bytes.len }, false);
    struct buffer text = { 0 };
    hex_dump_add(&text, &s, NULL, (struct dump_style){ 0 });
    const char *pointer = strstr(buffer_text(&text), "  ^^ ");
    if ((pointer != NULL) != (s.damage.code != RDBLENS_OK) ||
        (pointer && strstr(pointer + 1, "  ^^ ")) || blob_view_guess(s.bytes) >= CONTAINER_COUNT)
        cr_assert_fail("%s", buffer_text(&text));
    buffer_free(&text);
    free(copy);
}

Test(hex_dump, points_once_at_any_damage)
{
    static const char *const blobs[] = {
        "1b000000 12000000 0300 00f3 02 04 'text' fe06000000 fe7f 00 ff",
        "18000000 12000000 0300 00f3 02 04 'text' 06 f0010203 ff", LISTPACK,
        "13000000 0200 e003 'abc' 05 f2010203 04 00 ff"
    };
    for (size_t i = 0; i < COUNT_OF(blobs) * CONTAINER_COUNT; i++) {
        struct buffer blob = { 0 };
        dump_hex(&blob, blobs[i / CONTAINER_COUNT]);
        enum container container = (enum container)(i % CONTAINER_COUNT);
        for (size_t at = 0; at < blob.len; at++) {
            for (unsigned step = 0; step < 256; step++) {
                blob.data[at]++;
                assert_one_pointer_if_damaged(container, buffer_slice(&blob));
                assert_one_pointer_if_damaged(container, (struct slice){ blob.data, at + 1 });
            }
        }
        buffer_free(&blob);
    }
}

Test(hex_dump, a_listpack)
{
    struct buffer blob = { 0 };
    struct buffer text = { 0 };
    dump_hex(&blob, LISTPACK);
    struct blob_view s = blob_view_of(CONTAINER_LISTPACK, buffer_slice(&blob), false);
    hex_dump_add(&text, &s, NULL, (struct dump_style){ 0 });
    assert_text(buffer_text(&text),
                " offset  entry   field     bytes                       meaning\n"
                "      0          size      0c 00 00 00                 12 bytes in all\n"
                "      4          count     02 00                       2 entries\n"
                "      6      0   encoding  81                          str6: 1-byte string\n"
                "      7          payload   61                          \"a\"\n"
                "      8          backlen   02                          2 bytes back\n"
                "      9      1   encoding  07                          uint7: the integer 7\n"
                "     10          backlen   01                          1 byte back\n"
                "     11          end       ff                          the end mark\n");
    buffer_free(&text);
    buffer_free(&blob);
}
