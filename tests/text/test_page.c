#include <criterion/criterion.h>

#include "support/shell.h"
#include "text/escape.h"
#include "text/page.h"
#include "text/width.h"

static struct buffer out;

static void free_out(void)
{
    buffer_free(&out);
}

TestSuite(page, .fini = free_out);

static const struct page_column columns[] = { { "name", PAGE_LEFT },
                                              { "n", PAGE_RIGHT },
                                              { "", PAGE_LEFT } };

static const char *sample(bool markdown)
{
    struct page page = { .out = &out, .markdown = markdown };
    page_title(&page, "Title %d", 1);
    page_alert(&page, "Warning", "Mind this.");
    page_heading(&page, "List");
    page_item(&page, "one");
    page_item(&page, "two");
    page_heading(&page, "Table");
    page_table(&page, columns, COUNT_OF(columns));
    page_name(&page, slice_of("日本語"));
    page_cell(&page, "100");
    page_bar(&page, 1, 8);
    page_name(&page, slice_of("e\u0301"));
    page_cell(&page, "1");
    page_bar(&page, 1, 1000000);
    page_name(&page, slice_of(""));
    page_table_end(&page);
    page_table(&page, columns, COUNT_OF(columns));
    page_table_end(&page);
    page_paragraph(&page, "End.");
    return buffer_text(&out);
}

Test(page, aligns_text_by_the_columns_that_characters_take)
{
    assert_text(sample(false), "Title 1\n=======\n\n"
                               "!! Warning: Mind this.\n\n"
                               "List\n  - one\n  - two\n\n"
                               "Table\n"
                               "  name      n\n"
                               "  日本語  100  █▌\n"
                               "  e\u0301         1  ▏\n"
                               "  \"\"\n\n"
                               "End.\n");
}

Test(page, writes_markdown_from_the_same_calls)
{
    assert_text(sample(true), "## Title 1\n\n"
                              "> **Warning:** Mind this.\n\n"
                              "### List\n\n- one\n- two\n\n"
                              "### Table\n\n"
                              "| name | n | |\n"
                              "|---|--:|---|\n"
                              "| `日本語` | 100 | █▌ |\n"
                              "| `e\u0301` | 1 | ▏ |\n"
                              "| `\"\"` | | |\n\n"
                              "End.\n");
}

Test(page, wraps_before_a_size_and_never_starts_a_line_with_a_command)
{
    struct page page = { .out = &out };
    page_paragraph(&page, "%092d 168 KiB %088d ::error::x", 0, 0);
    assert_contains(buffer_text(&out), "0\n168 KiB 0");
    assert_contains(buffer_text(&out), "0\n:\\x3aerror::x\n");
}

Test(page, breaks_what_a_terminal_or_a_runner_would_obey)
{
    static const char *const cases[][2] = {
        { "::error::x", ":\\x3aerror::x" },
        { "  ::error::x", "  :\\x3aerror::x" },
        { "\u3000::a \u2003::b", "\u3000:\\x3aa \u2003:\\x3ab" },
        { "users::42 日本::x", "users::42 日本::x" },
        { "a##[error]x ###vso[task]", "a#\\x23[error]x ##\\x23vso[task]" },
        { "a##b ##", "a##b ##" },
        { "\x1b[31ma\r\n::b", "\\x1b[31ma\\x0d\\x0a::b" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        out.len = 0;
        escape_text(&out, slice_of(cases[i][0]));
        assert_text(buffer_text(&out), cases[i][1]);
    }
}

Test(page, keeps_a_name_inside_its_code_span_and_cell)
{
    static const char *const cases[][2] = {
        { "a|b", "`a\\|b`" }, { "a\\|b", "`a\\\\x7cb`" }, { "a`b``c", "```a`b``c```" },
        { "`a", "`` `a ``" }, { " a ", "`  a  `" },       { "<b>", "`<b>`" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        out.len = 0;
        escape_markdown_code(&out, slice_of(cases[i][0]), true);
        assert_text(buffer_text(&out), cases[i][1]);
    }
}

Test(page, quotes_each_word_of_prose_that_could_be_markup)
{
    static const char *const cases[][2] = {
        { "Saves 1.5 KiB (+3.0%), at 12:00: it's so.",
          "Saves 1.5 KiB (+3.0%), at 12:00: it's so." },
        { "Ask @user, (#12) or !3.", "Ask `@user`, (`#12`) or `!3`." },
        { "user:100:cart session: *a* _b_ <b> &lt;",
          "`user:100:cart` session: `*a*` `_b_` `<b>` `&lt`;" },
        { "[a](b) WWW.a.test http://a.test", "`[a](b`) `WWW.a.test` `http://a.test`" },
        { "/close now", "`/close` now" },
        { "     1. one", "`1.` one" },
        { "- a|b \\", "`-` `a|b` `\\`" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        out.len = 0;
        escape_markdown_prose(&out, slice_of(cases[i][0]), false);
        assert_text(buffer_text(&out), cases[i][1]);
    }
}

Test(page, takes_the_middle_out_of_a_long_name)
{
    static const char *const cases[][2] = {
        { "abcdefghi", "abcdefghi" },
        { "abcdefghij", "abcde…hij" },
        { "一二三四五六", "一二…六" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        out.len = 0;
        width_add_fitted(&out, slice_of(cases[i][0]), 9);
        assert_text(buffer_text(&out), cases[i][1]);
    }
}

Test(page, shortens_a_name_made_of_marks_without_width)
{
    struct buffer marks = { 0 };
    for (int i = 0; i < 10000; i++)
        buffer_add_text(&marks, "\u0301");
    width_add_fitted(&out, buffer_slice(&marks), 9);
    cr_assert_eq(out.len, 36 + 3 + 36);
    buffer_free(&marks);
}
