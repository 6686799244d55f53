#include <criterion/criterion.h>

#include "support/dump.h"
#include "support/shell.h"

#define DEMO "rdblens \"$FIXTURES/demo.rdb\" "
#define ODD "rdblens \"$FIXTURES/good-odd-names.rdb\" "
#define CUT "head -c 300000 \"$FIXTURES/demo.rdb\" | rdblens - --partial "

Test(views, text_has_the_headline_and_aligned_tables)
{
    const char *text = shell_ok(DEMO "--format text");
    assert_contains(text, "1.61 MiB in 3,969 keys\n======================\n\n"
                          "redis-6.2.16, RDB 9, saved 2025-03-14 12:00 UTC. "
                          "Priced as redis-6.2 with\njemalloc.\n");
    assert_contains(text, "  - 2,494 keys have no time to live, and take 1.11 MiB.\n");
    assert_contains(text, "By prefix\n"
                          "  prefix          keys    memory  overhead  share\n"
                          "  search:popular     1   304 KiB       84%  18.4%  ████████████\n"
                          "  order:*          450   291 KiB       79%  17.6%  ███████████▍\n");
    assert_contains(text, "Cascade risk: 5 runs in 3 keys\n");
    cr_assert_null(strstr(text, "!!"));
}

Test(views, top_sets_the_rows_and_the_last_row_holds_the_rest)
{
    assert_contains(shell_ok(DEMO "--format markdown --top 1"),
                    "| `search:popular` | 1 | 304 KiB | 84% | 18.4% | ██▊ |\n"
                    "| (other) | 3,968 | 1.26 MiB | 53% | 78.4% | ████████████ |\n");
    assert_text(shell_ok(DEMO "--format text --top 30 | sed -n '/^Largest/,/^$/p' | wc -l"), "33");
}

Test(views, text_fits_80_columns_in_a_pipe)
{
    assert_text(
        shell_ok("cd \"$FIXTURES\"; { for f in demo.rdb good-odd-names.rdb good-every-record.rdb "
                 "saved/merged-1.json; do rdblens $f --format text --top 30; done; "
                 "rdblens diff demo.rdb demo-grown.rdb --format text; } | "
                 "grep -v '^    *\\(rdblens\\|redis-cli\\) ' | LC_ALL=C.UTF-8 wc -L"),
        "80");
}

Test(views, text_names_a_section_that_it_does_not_know)
{
    assert_contains(shell_ok(DEMO "| jq '.forecast = [1]' | rdblens - --format markdown"),
                    "cannot show these parts of the report: forecast.");
    cr_assert_null(strstr(shell_ok(DEMO "--format markdown"), "cannot show"));
}

Test(views, markdown_fits_a_comment)
{
    const char *markdown = shell_ok(DEMO "--format markdown");
    assert_contains(markdown, "\n### Largest keys\n");
    cr_assert_lt(strlen(markdown), 6000);
}

Test(views, says_what_was_selected_and_how_keys_are_ranked)
{
    const char *text = shell_ok(DEMO "--format markdown --match 'queue:*' --top-by overhead");
    assert_contains(text, "Only keys selected by `--match` `queue:*`\n");
    assert_contains(text, "### Keys with the most packed headers\n");
    assert_contains(text, "| `queue:emails` | list, quicklist | 120 | 22.2 KiB | 393 B |\n");
}

Test(views, an_empty_dump_has_no_tables)
{
    assert_text(shell_ok("rdblens \"$FIXTURES/good-empty.rdb\" --format markdown"),
                "## 0 B in 0 keys\n\nredis-7.0.15, RDB 10, saved 2025-03-14 12:00 UTC. "
                "Priced as redis-7.0 with jemalloc.");
    assert_text(shell_ok("rdblens \"$FIXTURES/good-empty.rdb\" --format folded"), "");
}

Test(views, odd_names_stay_text)
{
    const char *markdown = shell_ok(ODD "--format markdown --top 20");
    assert_contains(markdown, "\n| `a\\|b` | set, intset | 2 |");
    assert_contains(markdown, "\n| `two\\x0d\\x0alines` |");
    assert_contains(shell_ok(ODD "--format text --top 20"), "\n  \\x1b[31mred\\x1b[0m  ");
    assert_text(shell_ok("for f in text markdown folded; do " ODD "--top 20 --format $f; done |"
                         "{ LC_ALL=C grep -acE '^\\s*::|[[:cntrl:]]' || true; }"),
                "0");
    assert_text(shell_ok(ODD "--format html | grep -o '</script' | wc -l"), "2");
}

Test(views, every_format_shows_that_a_report_is_incomplete)
{
    struct outcome text = shell(CUT "--format text");
    cr_assert_eq(text.status, 3);
    assert_contains(text.out, "keys (INCOMPLETE)\n");
    assert_contains(text.out, "\n!! Warning: Only the keys before offset 300000 are counted");
    const char *end = strstr(text.out, "\nLargest keys\n");
    cr_assert_not_null(end);
    assert_contains(end, "\n!! INCOMPLETE: A dump is cut short");
    assert_contains(end, "\n!! Warning: Only the keys before offset 300000 are counted");
    assert_contains(shell(CUT "--format markdown").out, "\n> **INCOMPLETE:** A dump is cut short");
    assert_contains(shell(CUT "--format html").out, "\"complete\":false");
    assert_contains(shell(CUT "--format folded").err, "warning: the report is INCOMPLETE");
}

Test(views, folded_warns_on_standard_error)
{
    struct outcome got = shell("rdblens \"$FIXTURES/good-every-record.rdb\" --format folded");
    cr_assert_eq(got.status, 0);
    assert_contains(got.err, "warning: Modules' metadata on keys is not counted");
}

Test(views, folded_lines_add_up_to_the_total)
{
    const char *folded = shell_ok(DEMO "--format folded");
    assert_contains(folded, "\nuser:;*:;cart 31696\n");
    assert_contains(folded, "\n(keyspace) 53248");
    assert_text(shell_ok(DEMO "--format folded | awk '{ sum += $2 } END { print sum }'"),
                shell_ok(DEMO "| jq .total.bytes"));
}

Test(views, folded_keeps_a_name_in_one_frame)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    dump_key(&dump, 0, "a;b c");
    dump_text(&dump, "v");
    dump_save(&dump, "dump.rdb");
    assert_text(shell_ok("rdblens dump.rdb --format folded | sed -n 1p | cut -d' ' -f1"),
                "a\\x3bb\\x20c");
}

Test(views, huge_names_are_shortened_in_every_format)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    for (size_t i = 0; i < 3; i++) {
        buffer_add_byte(&dump, 0);
        dump_filled(&dump, (1U << 20) + i);
        dump_text(&dump, "v");
    }
    dump_save(&dump, "dump.rdb");
    static const char *const formats[] = { "text",       "markdown", "folded",
                                           "prometheus", "ncdu",     "html" };
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        const char *out = shell_ok("rdblens dump.rdb --format %s", formats[i]);
        assert_contains(out, i < 2 ? "\u2026" : "keyspace");
        cr_assert_lt(strlen(out), 100000, "%s", formats[i]);
    }
}

/* From standard input, since a page names a dump that is a file. */
Test(views, a_saved_report_renders_as_its_dump_does)
{
    shell_ok(DEMO "> saved.json");
    assert_text(shell_ok("for f in json text markdown html folded; do "
                         "cmp <(rdblens saved.json --format $f) <(rdblens - <$FIXTURES/demo.rdb "
                         "--format $f) && echo $f; done"),
                "json\ntext\nmarkdown\nhtml\nfolded");
    assert_text(shell_ok("rdblens - --top 2 < saved.json | jq -c '[.top_keys[].key]'"),
                "[\"search:popular\",\"index:email\"]");
    cr_assert_eq(shell("rdblens saved.json --db 0").status, 2);
}

Test(views, a_merged_report_lists_its_shards)
{
    shell_ok(DEMO "> a.json; rdblens \"$FIXTURES/demo-grown.rdb\" > b.json");
    const char *text = shell_ok("rdblens merge a.json b.json | rdblens - --format markdown");
    assert_contains(text, " in 8,489 keys\n");
    assert_contains(text, "\n2 shards. Priced as redis-6.2");
    assert_contains(text, "\n| `a.json` | 3,969 | 1.61 MiB |");
    assert_contains(text, "\n| `search:popular` | `b.json` | 0 | zset, skiplist | 3,420 |");
}
