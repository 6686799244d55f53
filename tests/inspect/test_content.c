#include <criterion/criterion.h>

#include "inspect/content.h"

#define CASE(literal, kind)                                                                        \
    {                                                                                              \
        { (const uint8_t *)(literal), sizeof(literal) - 1 }, kind                                  \
    }

Test(content, knows_each_kind_and_its_lookalikes)
{
    static const struct {
        struct slice value;
        const char *kind;
    } cases[] = {
        CASE("0", "integer"),
        CASE("-9223372036854775808", "integer"),
        CASE("007", "text"),
        CASE("9223372036854775808", "text"),
        CASE("1.5", "text"),
        CASE("", "text"),
        CASE("{}", "json"),
        CASE("[]", "json"),
        CASE(" {\n \"a\": 1}\n", "json"),
        CASE("[null]", "json"),
        CASE("[-1,2]", "json"),
        CASE("{'a': 1}", "text"),
        CASE("[INFO] up [ok]", "text"),
        CASE("{\"cut\": 1", "text"),
        CASE("{user:1}", "text"),
        CASE("[", "text"),
        CASE("{ ", "text"),
        CASE("caf\xc3\xa9\tau lait\r\n", "text"),
        CASE("caf\xe9", "binary"),
        CASE("a\0b", "binary"),
        CASE("x^2 + y^2 = z^2", "text"),
        CASE("BZh is a prefix", "text"),
        CASE("\x78\x9c\x4b\x04\x00\x00\x62\x00\x62", "compressed"),
        CASE("\x78\x9d\x4b\x04\x00\x00\x62\x00\x62", "binary"),
        CASE("\x1f\x8b\x08\x00", "compressed"),
        CASE("\x28\xb5\x2f\xfd\x00", "compressed"),
        CASE("\x04\x22\x4d\x18\x60", "compressed"),
        CASE("BZh91AY&SY\x19\x93", "compressed"),
        CASE("\x80\x04K\x01.", "pickle"),
        CASE("(dp0\nS'a'\np1\nI1\ns.", "pickle"),
        CASE("\x80\x04K\x01", "binary"),
        CASE("\xac\xed\x00\x05t\x00\x01z", "java"),
        CASE("a:1:{i:0;i:7;}", "php"),
        CASE("i:-5;", "php"),
        CASE("N;", "php"),
        CASE("s:2:\"hi\";", "php"),
        CASE("O:1:\"A\":1:{s:4:\"\0*\0x\";N;}", "php"),
        CASE("user_id|i:42;", "php"),
        CASE("a:b;", "text"),
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        cr_expect_str_eq(content_names[content_of(cases[i].value)], cases[i].kind, "case %zu is %s",
                         i, content_names[content_of(cases[i].value)]);
}

Test(content, a_character_may_straddle_the_end_of_what_is_read)
{
    uint8_t text[2 * CONTENT_START_BYTES];
    for (size_t at = CONTENT_START_BYTES - 12; at < CONTENT_START_BYTES + 4; at++) {
        memset(text, 'a', sizeof text);
        memcpy(text + at, (uint8_t[]){ 0xf0, 0x9f, 0x98, 0x80 }, 4);
        struct slice all = { text, sizeof text };
        cr_assert_eq(content_of_ends((struct slice){ text, CONTENT_START_BYTES + 1 }, all),
                     CONTENT_TEXT, "%zu", at);
    }
}
