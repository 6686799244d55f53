#include <criterion/criterion.h>

#include "support/dump.h"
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

/* Runs the flags of each advice that has any, and gives the ids of all. */
static const char *checked_advice(const char *dump, const char *flags)
{
    shell_ok("rdblens %s %s >base.json && jq -e '.advice | map(.saves_bytes) | . == (sort | "
             "reverse)' base.json && "
             "jq -r '.total.bytes as $t | .advice[] | select(.flags != []) | \"\\($t - "
             ".saves_bytes) \\(.flags | join(\" \"))\"' base.json | "
             "while read -r want flags; do got=$(rdblens %s $flags | jq .total.bytes); "
             "[ $got = $want ] || { echo \"$flags: $got, not $want\"; exit 1; }; done",
             dump, flags, dump);
    return shell_ok("jq -r '.advice[].id' base.json | LC_ALL=C sort | paste -sd ' '");
}

Test(advice, saves_what_a_run_with_its_flags_shows)
{
    assert_text(
        checked_advice("$FIXTURES/demo.rdb", ""),
        "expired-keys hash-max-ziplist-entries hash-max-ziplist-value mixed-expiry upgrade");
    assert_contains(checked_advice("$FIXTURES/demo.rdb",
                                   "--as valkey-8.0 --allocator libc --set cluster-enabled=yes"),
                    "hash-max-listpack-value");
    assert_contains(
        checked_advice("$FIXTURES/demo.rdb",
                       "--set zset-max-ziplist-entries=8 --set set-max-intset-entries=8"),
        "zset-max-ziplist-entries");
    assert_contains(checked_advice("$FIXTURES/good-every-record.rdb", ""), "restart");
}

static void add_hash(struct buffer *dump, const char *name, size_t value_len)
{
    dump_key(dump, 4, name);
    dump_hex(dump, "01 01 'f'");
    dump_filled(dump, value_len);
}

Test(advice, never_opens_the_way_to_cascades)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    add_hash(&dump, "a", 200);
    add_hash(&dump, "b", 248);
    dump_save(&dump, "dump.rdb");
    const char *command =
        "rdblens dump.rdb %s | jq -r '.advice[] | select(.id | test(\"value\")) | .flags[-1]'";
    assert_text(shell_ok(command, ""), "hash-max-ziplist-value=246");
    assert_text(shell_ok(command, "--as redis-7.0"), "hash-max-listpack-value=256");
}

Test(advice, keeps_the_eviction_policy_and_names_idle_and_huge_keys)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    dump_hex(&dump, "f8 80 00300000");
    add_hash(&dump, "shrunk", 1);
    dump_hex(&dump, "f8 00 00 01 'n' c0 07");
    struct buffer with_huge = { 0 };
    buffer_add(&with_huge, dump.data, dump.len);
    dump_save(&dump, "dump.rdb");
    assert_text(checked_advice("dump.rdb", ""), "idle-keys restart upgrade");
    dump_key(&with_huge, 0, "huge");
    dump_filled_lzf(&with_huge, 11 << 20);
    dump_save(&with_huge, "dump.rdb");
    assert_contains(checked_advice("dump.rdb", ""), "huge-keys");
}
