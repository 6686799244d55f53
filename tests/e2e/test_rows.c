/* Selecting keys by their row of by_prefix. */
#include <criterion/criterion.h>

#include "support/dump.h"
#include "support/shell.h"

#define DEMO " \"$FIXTURES/demo.rdb\""

Test(rows, each_row_selects_just_its_keys)
{
    assert_text(shell_ok("rdblens keys --row 'user:*'" DEMO " | wc -l"), "900");
    assert_text(shell_ok("rdblens keys --match 'user:*'" DEMO " | wc -l"), "1605");
    shell_ok("rdblens" DEMO " | jq -c '.by_prefix[] | [.prefix, .keys, .bytes]' >want && "
             "test $(wc -l <want) -gt 10 && jq -r '.[0]' want | while IFS= read -r row; do "
             "rdblens keys --row \"$row\"" DEMO " | "
             "jq -sc --arg r \"$row\" '[$r, length, (map(.bytes) | add)]'; done | cmp - want");
}

Test(rows, can_be_repeated_and_joined_with_other_filters)
{
    assert_text(shell_ok("rdblens --row 'user:*' --row 'order:*' --depth 1" DEMO
                         " | jq -c '[.total.keys, .filters[].flag]'"),
                "[1350,\"row\",\"row\"]");
    assert_text(shell_ok("rdblens keys --row 'user:*' --match 'user:10000*'" DEMO " | jq -r .key"),
                "user:10000");
    shell_ok("rdblens --row 'cache:page:*' --redact" DEMO " | jq -c .filters >f && "
             "grep -q redacted f && ! grep page f");
}

Test(rows, are_selected_from_a_pipe)
{
    assert_text(shell_ok("gzip <" DEMO " | rdblens keys --row 'user:*' | wc -l"), "900");
    assert_text(shell_ok("rdblens keys --row 'user:*' <(cat" DEMO ") | wc -l"), "900");
    struct outcome outcome = shell("rdblens keys --row 'user:*' - < <(head -c 300000" DEMO ")");
    cr_assert_eq(outcome.status, 3);
    assert_contains(shell("cat" DEMO " | TMPDIR=missing rdblens keys --row x").err, "TMPDIR");
}

Test(rows, a_prefix_that_is_a_row_of_no_input_is_a_mistake)
{
    struct outcome outcome = shell("rdblens keys --row 'usr:*'" DEMO);
    cr_assert_eq(outcome.status, 2);
    assert_text(outcome.out, "");
    assert_contains(outcome.err, "--row 'usr:*' is no row of by_prefix; the nearest are 'user:*'");
    cr_assert_null(strstr(shell("rdblens keys --redact --row usr" DEMO).err, "user:"));
    assert_text(shell_ok("rdblens merge --row 'user:*'" DEMO " \"$FIXTURES/good-odd-names.rdb\" "
                         "| jq .total.keys"),
                "900");
    cr_assert_eq(shell("rdblens diff --row nothing" DEMO DEMO).status, 2);
}

Test(rows, say_which_databases_hold_their_keys)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    static const unsigned dbs[] = { 0, 3, 70, 300 };
    for (size_t i = 0; i < COUNT_OF(dbs); i++) {
        buffer_add_byte(&dump, 0xfe);
        dump_length(&dump, dbs[i]);
        for (int n = 0; n < 20000; n++) {
            char name[32];
            (void)snprintf(name, sizeof name, "%s:%d",
                           i == 3       ? "far"
                           : n % 2 || i ? "all"
                                        : "one",
                           n);
            dump_key(&dump, 0, name);
            dump_text(&dump, "v");
        }
    }
    dump_save(&dump, "d.rdb");
    const char *rows = "jq -c '.by_prefix | sort_by(.prefix) | map(.dbs)'";
    assert_text(shell_ok("rdblens d.rdb | %s", rows), "[[0,3,70],null,[0]]");
    assert_text(
        shell_ok("rdblens d.rdb --db 3 >a && rdblens \"$FIXTURES/demo.rdb\" >b && "
                 "rdblens merge a b | jq -c '.by_prefix[] | select(.prefix == \"all:*\") | .dbs'"),
        "[3]");
}
