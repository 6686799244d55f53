/* Selecting keys by their row of by_prefix. */
#include <criterion/criterion.h>
#include <inttypes.h>

#include "support/dump.h"
#include "support/random.h"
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
    assert_contains(shell("head -c 300000" DEMO " | rdblens --partial --row x").err,
                    "is no row of the keys before the damage");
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

Test(rows, a_budget_can_name_one)
{
    shell_ok(
        "echo '{\"schema\": 1, \"rules\": [{\"row\": \"user:*\", \"max\": {\"keys\": 900}}, "
        "{\"row\": \"user:*\", \"type\": \"list\", \"allow_empty\": true, \"max\": {\"keys\": 1}}, "
        "{\"row\": \"none:*\", \"allow_empty\": true, \"max\": {\"keys\": 1}}]}' >b");
    assert_text(
        shell_ok("cat" DEMO
                 " | rdblens check --budget b | jq -c '[.rules[] | .name, .measured.keys]'"),
        "[\"row user:*\",900,\"type list, row user:*\",0,\"row none:*\",0]");
    cr_assert_eq(shell("rdblens check --budget b \"$FIXTURES/demo-grown.rdb\"").status, 1);
    assert_text(shell_ok("rdblens check --init" DEMO
                         " | jq -r '.rules[] | select(.row == \"user:*\" or "
                         ".prefix == \"order:*\") | keys | join(\" \")' | cut -d' ' -f2 | xargs"),
                "prefix row");
}

static void save_strings(const char *file, void (*name_of)(char *name, unsigned i), unsigned count,
                         unsigned step)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    for (unsigned i = 0; i < count; i++) {
        char name[64];
        name_of(name, (unsigned)((uint64_t)i * step % count));
        dump_key(&dump, 0, name);
        dump_text(&dump, "v");
    }
    dump_save(&dump, file);
}

static void short_or_hash(char *name, unsigned i)
{
    uint64_t seed = i;
    if (i < 300)
        (void)snprintf(name, 64, "c%u", i);
    else
        (void)snprintf(name, 64, "%016" PRIx64, random_next(&seed));
}

Test(rows, a_first_budget_passes_its_own_dump)
{
    save_strings("d.rdb", short_or_hash, 5300, 1);
    assert_text(shell_ok("rdblens keys d.rdb --row 'c*' | wc -l"), "300");
    shell_ok("for f in '' '--db 0'; do rdblens check --init d.rdb $f >b && grep -qF 'c*' b && "
             "rdblens check --budget b d.rdb $f >/dev/null || exit; done");
}

/* Owners of very unlike sizes, and a few keys that a wide row could take. */
static void owned(char *name, unsigned i)
{
    uint64_t seed = 40000 / (i + 1);
    for (size_t at = 0; at < 6; at++)
        name[at] = "bdgkpvxz"[random_below(&seed, 8)];
    (void)snprintf(name + 6, 58, ":%u", i);
    if (i % 5000 == 1)
        (void)snprintf(name, 64, "session:%u", i);
}

Test(rows, another_order_is_no_change_and_is_selected_exactly)
{
    save_strings("a.rdb", owned, 40000, 1);
    save_strings("b.rdb", owned, 40000, 7919);
    assert_text(shell_ok("rdblens diff a.rdb b.rdb | jq -c '[.grew_most, .by_prefix]'"),
                "[null,[]]");
    shell_ok(
        "for d in a b; do rdblens $d.rdb | jq -r '.by_prefix[:3][] | \"\\(.keys) \\(.prefix)\"' | "
        "while read -r n row; do test $(rdblens keys $d.rdb --row \"$row\" | wc -l) = $n || exit; "
        "done || exit; done");
}

/* As if this report had counted the orders in a wider row. */
#define WIDENED                                                                                    \
    "jq '(.by_prefix[] | select(.prefix == \"order:*\")) |= (.prefix = \"*:*\" | .varies = "       \
    "[\"text\", \"id\"])'"

Test(rows, keys_that_one_report_counts_in_a_wider_row_are_not_lost)
{
    shell_ok("rdblens" DEMO " >a && " WIDENED
             " a >wide && rdblens \"$FIXTURES/demo-grown.rdb\" >grown");
    assert_text(shell_ok("rdblens diff wide a | jq -c '[.grew_most, .by_prefix]'"), "[null,[]]");
    assert_text(shell_ok("rdblens merge wide grown | jq '.by_prefix[] | select(.prefix == "
                         "\"order:*\") | .error_bytes'"),
                shell_ok("jq '.by_prefix[] | select(.prefix == \"order:*\") | .bytes' a"));
}

Test(rows, a_row_that_only_some_days_have_is_no_trend)
{
    shell_ok("rdblens" DEMO " >a && for day in 1 2 3 4; do "
             "{ if ((day < 3)); then " WIDENED " a; else cat a; fi; } | "
             "jq \".source.saved_at_ms += $day * 86400000\" >$day.json || exit; done");
    assert_text(shell_ok("rdblens trend ?.json | jq -c '[.by_prefix[].bytes_per_day] | unique'"),
                "[0]");
}
