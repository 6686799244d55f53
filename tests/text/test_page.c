#include <criterion/criterion.h>

#include "support/random.h"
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
    page_paragraph(&page, "%075d 168 KiB %070d ::error::x", 0, 0);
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

Test(page, breaks_only_a_word_that_is_wider_than_the_page)
{
    struct page page = { .out = &out, .width = 30 };
    page_paragraph(&page, "The key %030d::error::x takes a good 512 B.", 0);
    assert_text(buffer_text(&out), "The key\n000000000000000000000000000000\n"
                                   ":\\x3aerror::x takes a good\n512 B.\n");
}

Test(page, wraps_text_and_leaves_markdown_unwrapped)
{
    static const char sentence[] = "One two three four five six seven eight nine.";
    page_item(&(struct page){ .out = &out, .width = 40 }, sentence);
    page_item(&(struct page){ .out = &out, .markdown = true, .width = 40 }, sentence);
    assert_text(buffer_text(&out), "  - One two three four five six seven\n    eight nine.\n"
                                   "- One two three four five six seven eight nine.\n");
}

static const char *commands(bool markdown)
{
    struct page page = { .out = &out, .markdown = markdown, .width = 30 };
    out.len = 0;
    page_item(&page, "Look:");
    page_command(&page, "rdblens inspect --match 'a```b' --format text FILE");
    page_item(&page, "Next");
    page_paragraph(&page, "Run:");
    page_command(&page, "%s", "::x\n::y");
    return buffer_text(&out);
}

Test(page, keeps_a_command_on_one_line)
{
    assert_text(commands(false),
                "  - Look:\n      rdblens inspect --match 'a```b' --format text FILE\n"
                "  - Next\n\nRun:\n    :\\x3ax\\x0a::y\n");
    assert_text(commands(true),
                "- Look:\n  ````sh\n  rdblens inspect --match 'a```b' --format text FILE\n  ````\n"
                "- Next\n\nRun:\n\n```sh\n:\\x3ax\\x0a::y\n```\n");
}

Test(page, quotes_a_word_so_that_the_shell_gives_it_back)
{
    static const char *const cases[][2] = {
        { "dump.rdb", "dump.rdb" },
        { "", "''" },
        { "user:*", "'user:*'" },
        { "::a", "'::a'" },
        { "it's $HOME", "'it'\\''s $HOME'" },
        { "a\n'\\b\xff"
          "c",
          "$'a\\x0a\\'\\\\b\\xffc'" },
        { "a ::b ##[c]", "$'a :\\x3ab #\\x23[c]'" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        out.len = 0;
        escape_shell_word(&out, slice_of(cases[i][0]));
        assert_text(buffer_text(&out), cases[i][1]);
        assert_text(shell_ok("printf %%s %s", buffer_text(&out)), cases[i][0]);
    }
}

static const char *wide_table(size_t width)
{
    static const struct page_column wide[] = {
        { "prefix", PAGE_LEFT }, { "keys", PAGE_RIGHT }, { "memory", PAGE_RIGHT }, { "", PAGE_LEFT }
    };
    struct page page = { .out = &out, .width = width };
    out.len = 0;
    page_table(&page, wide, COUNT_OF(wide));
    page_name(&page, slice_of("0123456789abcdefghij0123456789ABCDEFGHIJ"));
    page_cell(&page, "1,000");
    page_cell(&page, "1.50 MiB");
    page_bar(&page, 1, 1);
    page_table_end(&page);
    return buffer_text(&out);
}

Test(page, shortens_names_then_drops_the_bar_then_splits_a_table)
{
    assert_contains(
        wide_table(73),
        "\n  0123456789abcdefghij0123456789ABCDEFGHIJ  1,000  1.50 MiB  ████████████\n");
    assert_contains(wide_table(65),
                    "\n  0123456789abcdefghij0…ABCDEFGHIJ  1,000  1.50 MiB  ████████████\n");
    assert_contains(wide_table(64),
                    "\n  0123456789abcdefghij0123456789ABCDEFGHIJ  1,000  1.50 MiB\n");
    assert_contains(wide_table(35), "\n  0123456789…FGHIJ  1,000  1.50 MiB\n");
    assert_text(wide_table(30), "  prefix                  keys\n"
                                "  0123456789abc…DEFGHIJ  1,000\n\n"
                                "  prefix                memory\n"
                                "  0123456789a…EFGHIJ  1.50 MiB\n");
}

Test(page, keeps_the_word_that_tells_two_long_names_apart)
{
    struct page page = { .out = &out, .width = 33 };
    page_table(&page, columns, 1);
    page_name(&page, slice_of("views.decorators.cache.cache_page.GET.*.en-us.UTC"));
    page_name(&page, slice_of("views.decorators.cache.cache_header.*.en-us.UTC"));
    page_table_end(&page);
    assert_text(buffer_text(&out), "  name\n"
                                   "  views.deco…page.GET.*.en-us.UTC\n"
                                   "  views.decora…header.*.en-us.UTC\n");
}

Test(page, wraps_the_words_of_a_cell)
{
    struct page page = { .out = &out, .width = 30 };
    page_table(&page, columns, 2);
    page_cell(&page, "What the server takes when it holds no keys");
    page_cell(&page, "1 MiB");
    page_table_end(&page);
    assert_text(buffer_text(&out), "  name                       n\n"
                                   "  What the server takes  1 MiB\n"
                                   "  when it holds no keys\n");
}

static const char *random_text(uint64_t *seed, struct buffer *text)
{
    static const char *const pieces[] = { ":", "::", " ",      "a",      "word",  "日本",
                                          "#", "[",  "\u0301", "\u3000", "1 KiB", "\n" };
    text->len = 0;
    for (uint64_t n = random_below(seed, 1U << random_below(seed, 8)); n > 0; n--)
        buffer_add_text(text, pieces[random_below(seed, COUNT_OF(pieces))]);
    return buffer_text(text);
}

Test(page, any_text_fits_and_starts_no_line_as_a_command)
{
    struct buffer text = { 0 };
    struct page_column many[PAGE_MOST_COLUMNS];
    for (size_t i = 0; i < COUNT_OF(many); i++)
        many[i] = columns[i % 2];
    for (uint64_t seed = 1, round = 0; round < 500; round++) {
        struct page page = { .out = &out, .width = 30 + (size_t)random_below(&seed, 60) };
        out.len = 0;
        page_title(&page, "%s", random_text(&seed, &text));
        page_alert(&page, "Warning", "%s", random_text(&seed, &text));
        page_table(&page, many, 1 + (size_t)random_below(&seed, COUNT_OF(many)));
        for (int i = 0; i < 12; i++) {
            if (random_below(&seed, 4) == 0)
                page_name(&page, slice_of(random_text(&seed, &text)));
            else
                page_cell(&page, "%s", random_text(&seed, &text));
        }
        page_table_end(&page);
        for (const char *line = buffer_text(&out); *line; line = strchr(line, '\n') + 1) {
            struct slice whole = { (const uint8_t *)line, strcspn(line, "\n") };
            cr_assert_leq(width_of(whole), page.width, "%s", buffer_text(&out));
            cr_assert_neq(strncmp(line + strspn(line, " \u3000"), "::", 2), 0, "%s", line);
        }
    }
    buffer_free(&text);
}

Test(page, knows_the_widths_of_characters)
{
    static const struct {
        const char *text;
        size_t width;
    } cases[] = {
        { "é\u00ad", 2 },                                    /* a soft hyphen is drawn */
        { "क\u094d\u0941", 1 },                              /* Devanagari marks */
        { "\u0f71\u05c1", 0 },                               /* Tibetan and Hebrew ones */
        { "\u200d\ufe0f", 0 },  { "\u1112\u1161\u11ab", 2 }, /* one Hangul syllable, in parts */
        { "⌚☕⚽", 6 },           { "\U0001f004\U00017000\U00030000", 6 },
        { "ｱ█…", 3 },           { "\u0378\U0010ffff", 2 }, /* not assigned */
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        cr_assert_eq(width_of(slice_of(cases[i].text)), cases[i].width, "%s", cases[i].text);
}
