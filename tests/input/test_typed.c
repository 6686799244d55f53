#include <criterion/criterion.h>

#include "input/typed.h"

/* Each line that is not empty, as NUMBER:WORD|WORD; */
static void expect_reply(const char *saved, const char *want)
{
    struct buffer text = { 0 };
    struct buffer got = { 0 };
    buffer_add_text(&text, saved);
    typed_unwrap_reply(&text);
    struct typed_lines lines = { buffer_slice(&text), 0 };
    for (struct slice line; typed_next_line(&lines, &line);) {
        if (line.len > 0)
            buffer_printf(&got, "%zu:", lines.number);
        for (struct slice word; typed_next_word(&line, &word);)
            buffer_printf(&got, "%.*s%c", (int)word.len, word.data, line.len > 0 ? '|' : ';');
    }
    cr_expect_str_eq(buffer_text(&got), want);
    buffer_free(&text);
    buffer_free(&got);
}

Test(typed, cuts_lines_and_words_however_they_were_saved)
{
    expect_reply("", "");
    expect_reply("a b\nc", "1:a|b;2:c;");
    expect_reply("\xef\xbb\xbf x\t\xc2\xa0y\xe3\x80\x80\r\r\n\r\nz\rw\n\x1a", "1:x|y;3:z;4:w;");
}

Test(typed, leaves_only_the_reply)
{
    expect_reply("Warning: Using a password with '-a' or '-u' option\nx:1\n", "2:x:1;");
    expect_reply("```\n127.0.0.1:6379[2]> info\nx:1\n127.0.0.1:6379[2]> \n```", "3:x:1;");
    expect_reply("me@host:~$ redis-cli info\n\x1b[0;32mx\x1b[0m:1\x1b[", "2:x:1;");
    expect_reply("+OK\r\n$5\r\nx:1\r\n", "3:x:1;");
    expect_reply("\"# Memory\\r\\nx:\\\"\\x41\\\"\\r\\n\"\n", "1:#|Memory;2:x:\"A\";");
    expect_reply("=9\r\ntxt:x:c\\n\r\n", "2:x:c\\n;");
}

Test(typed, knows_an_error_reply)
{
    cr_expect(typed_is_error_reply(slice_of("NOAUTH Authentication required.")));
    cr_expect(typed_is_error_reply(slice_of("-ERR unknown command")));
    cr_expect(typed_is_error_reply(slice_of("Could not connect to Redis at")));
    cr_expect_not(typed_is_error_reply(slice_of("errorstat_ERR:count=1")));
}
