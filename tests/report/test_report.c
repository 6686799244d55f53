#include <criterion/criterion.h>

#include "support/shell.h"

static void assert_of_demo(const char *flags, const char *filter)
{
    shell_ok("rdblens $FIXTURES/demo.rdb %s | jq -e '%s'", flags, filter);
}

Test(report, every_table_adds_up)
{
    assert_of_demo(
        "", ".total as $t | all(.by_db, .by_type, .by_encoding, .by_prefix, .expiry, "
            ".prefix_tree.children; "
            "(map(.bytes) | add) == $t.bytes - $t.keyspace_bytes and (map(.keys) | add) == 3969)");
    assert_of_demo("", "all(.prefix_tree | recurse(.children[]) | select(.children != []); .bytes "
                       "== (.children | map(.bytes) | add))");
    assert_of_demo(
        "", ".ziplist | .bytes == .payload_bytes + .entry_overhead_bytes + .header_bytes and "
            ".entries == (.entries_by_encoding | add) and .header_bytes == 11 * .containers");
    assert_of_demo("", "(.by_prefix[] | select(.prefix == \"user:*:cart\") | .keys) == 225 and "
                       "(.by_db | map([.db, .keys])) == [[0, 3789], [1, 180]]");
    assert_of_demo(
        "",
        "(.expiry[] | select(.ttl == \"expired\") | .keys) == 12 and .total.expiring_keys == 1475");
    assert_of_demo("", ".cascade | [.runs, .keys, .longest_run] == [5, 3, 32]");
    assert_of_demo(
        "",
        ".advice[] | select(.id == \"mixed-expiry\") | [.prefix, .keys] == [\"cache:page:*\", 45]");
    assert_of_demo("", ".live_server.gap_bytes == 2564200 - .total.bytes");
}

Test(report, the_top_keys_are_the_top_of_the_listing)
{
    static const char *const cases[][2] = { { "bytes", "bytes" },
                                            { "length", "length" },
                                            { "overhead", "overhead_bytes" } };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        shell_ok("cmp <(rdblens $FIXTURES/demo.rdb --top 50 --top-by %s | jq -r '.top_keys[].key') "
                 "<(rdblens keys $FIXTURES/demo.rdb | jq -rs 'to_entries | sort_by(-.value.%s, "
                 ".key)[:50][].value.key')",
                 cases[i][0], cases[i][1]);
    assert_text(shell_ok("for by in lfu idle; do rdblens $FIXTURES/good-every-record.rdb --top-by "
                         "$by | jq -r '.top_keys[].key'; done"),
                "lfu\nidle");
    assert_of_demo("--top-by lfu", ".top_keys == [] and .warnings[0].id == \"nothing-to-rank\"");
}
