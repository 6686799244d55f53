#include <criterion/criterion.h>

#include "base/text.h"

Test(text, measures_characters_at_the_edges_of_utf8)
{
    static const char *const good[] = {
        "\x7f",         "\xc2\x80",     "\xdf\xbf",         "\xe0\xa0\x80",
        "\xed\x9f\xbf", "\xee\x80\x80", "\xf0\x90\x80\x80", "\xf4\x8f\xbf\xbf",
    };
    static const char *const bad[] = {
        "",
        "\x80",
        "\xc1\xbf",
        "\xc2",
        "\xc2z",
        "\xe0\x9f\xbf",
        "\xed\xa0\x80",
        "\xe2\x82",
        "\xf0\x8f\xbf\xbf",
        "\xf4\x90\x80\x80",
        "\xf5\x80\x80\x80",
    };
    for (size_t i = 0; i < COUNT_OF(good); i++)
        cr_assert_eq(text_char_len(slice_of(good[i])), strlen(good[i]), "case %zu", i);
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        cr_assert_eq(text_char_len(slice_of(bad[i])), 0, "case %zu", i);
}

Test(text, finds_a_bad_byte_at_any_place)
{
    for (size_t at = 0; at < 19; at++) {
        char text[] = "abcdefghijklmnopqrst";
        text[at] = '\xc3';
        cr_assert_not(text_is_utf8(slice_of(text)));
        text[at + 1] = '\xa9';
        cr_assert(text_is_utf8(slice_of(text)));
    }
}

static void assert_adds(void (*add)(struct buffer *, struct slice), const char *in,
                        const char *want)
{
    struct buffer out = { 0 };
    add(&out, slice_of(in));
    cr_assert_str_eq(buffer_text(&out), want);
    buffer_free(&out);
}

Test(text, escapes_only_broken_bytes_for_utf8)
{
    assert_adds(text_add_utf8, "\n\xc3\xa9\xff\xe2\x82z", "\n\xc3\xa9\\xff\\xe2\\x82z");
    assert_adds(text_add_hex, "\x01\xafz", "01af7a");
}

Test(text, escapes_what_acts_on_a_terminal)
{
    assert_adds(text_add_printable, "\033[2J\n\x7f", "\\x1b[2J\\x0a\\x7f");
    assert_adds(text_add_printable, "\xc2\x9b", "\\xc2\\x9b");
    assert_adds(text_add_printable, "\xe2\x80\xa8", "\\xe2\\x80\\xa8");
    assert_adds(text_add_printable, "\xe2\x80\x8f", "\\xe2\\x80\\x8f");
    assert_adds(text_add_printable, "\xd8\x9c", "\\xd8\\x9c"); /* the Arabic letter mark */
    assert_adds(text_add_printable, "\xd8\xa7\xe2\x82\xac\xf0\x9f\x98\x80",
                "\xd8\xa7\xe2\x82\xac\xf0\x9f\x98\x80");
}
