#include <criterion/criterion.h>

#include "shards.h"
#include "support/shell.h"

static void save_reports(void)
{
    shell_ok("rdblens \"$FIXTURES/demo.rdb\" >a.json && "
             "rdblens \"$FIXTURES/demo-grown.rdb\" >b.json && "
             "rdblens \"$FIXTURES/good-odd-names.rdb\" >c.json");
}

static void assert_refused(const char *arguments, int status, const char *message)
{
    struct outcome outcome = shell("rdblens merge %s", arguments);
    cr_assert_eq(outcome.status, status, "%s: %s", arguments, outcome.err);
    assert_contains(outcome.err, message);
    assert_text(outcome.out, "");
}

static const char *warnings_of(const char *files)
{
    return shell_ok(
        "rdblens merge %s | jq -r '[.warnings[].id] - [\"saved-far-apart\"] | join(\" \")'", files);
}

Test(merge, sums_are_exact)
{
    save_reports();
    shell_ok("rdblens merge ?.json >merged");
    assert_text(shell_ok("jq -c '[.total.keys, .total.expiring_keys, .cascade.runs, .cascade.keys, "
                         ".cascade.longest_run, .source, .live_server, .warnings[].id]' merged"),
                "[8502,3155,11,7,32,null,null,\"saved-far-apart\"]");
    /* Every count outside the top lists, by a name that does not depend on the order of rows. */
    shell_ok("sums='[.[] | {total, ziplist, listpack} + ({by_db, by_type, by_encoding, by_prefix, "
             "expiry} | map_values(INDEX([.db, .type, .encoding, .prefix, .ttl] | tojson))) | "
             "del(.[].top_overhead, .by_prefix[].dbs) | paths(numbers) as $p | select($p[-1] | "
             "IN(\"db\", "
             "\"error_bytes\") | not) | [$p, getpath($p)]] | group_by(.[0]) | "
             "map([.[0][0], (map(.[1]) | add)])' && "
             "jq -s \"$sums\" ?.json >want && jq -s \"$sums\" merged | cmp - want && "
             "jq -e 'length > 500' want");
}

Test(merge, shards_show_the_skew)
{
    save_reports();
    assert_text(shell_ok("rdblens merge ?.json | jq -c '[.shards[] | [.name, .keys, "
                         ".percent_of_mean]]'"),
                "[[\"b.json\",4520,165],[\"a.json\",3969,135],[\"c.json\",13,0]]");
}

Test(merge, top_lists_are_those_of_all_keys)
{
    static const char *const ranks[][2] = { { "bytes", "bytes" },
                                            { "length", "length" },
                                            { "overhead", "overhead_bytes" } };
    for (size_t i = 0; i < COUNT_OF(ranks); i++) {
        shell_ok("rdblens \"$FIXTURES/demo.rdb\" --top-by %s --top 7 >a.json && "
                 "rdblens \"$FIXTURES/demo-grown.rdb\" --top-by %s >b.json",
                 ranks[i][0], ranks[i][0]);
        assert_text(shell_ok("rdblens merge b.json a.json | jq -c '[.top_keys[].%s]'", ranks[i][1]),
                    shell_ok("for f in \"$FIXTURES\"/demo*.rdb; do rdblens keys \"$f\"; done | "
                             "jq -sc 'map(.%s) | sort | reverse[:7]'",
                             ranks[i][1]));
    }
    assert_text(shell_ok("rdblens merge ?.json | jq -c '[.cascade.worst[].moved_bytes]'"),
                shell_ok("for f in \"$FIXTURES\"/demo*.rdb; do rdblens cascade \"$f\"; done | "
                         "jq -sc 'map(.moved_bytes) | sort | reverse[:7]'"));
    assert_text(shell_ok("rdblens merge ?.json --top 1 | jq -c '.ziplist.top_overhead | "
                         "map([.key, .shard])'"),
                "[[\"queue:emails\",\"b.json\"]]");
    assert_contains(shell("rdblens merge ?.json --top 9").err, "saved with --top 7");
}

Test(merge, merging_in_steps_gives_the_same_bytes)
{
    save_reports();
    shell_ok("rdblens merge a.json b.json c.json >all && test -s all && rdblens merge a.json "
             "c.json >ac && "
             "rdblens merge ac b.json | cmp - all && rdblens merge all | cmp - all");
}

Test(merge, advice_is_summed_over_the_shards_that_give_it)
{
    save_reports();
    assert_text(
        shell_ok("rdblens merge ?.json | jq -c '.advice[] | select(.id == \"expired-keys\") "
                 "| [.shards, .keys, .saves_bytes, .text[:50]]'"),
        "[2,24,5760,\"On 2 shards, saving 5.63 KiB in all. On a.json: 12\"]");
}

Test(merge, the_same_snapshot_twice_is_refused)
{
    save_reports();
    shell_ok("gzip <a.json >copy.gz && rdblens merge a.json b.json >ab && "
             "rdblens merge c.json a.json >ca && rdblens \"$FIXTURES/demo.rdb\" --db 1 >part");
    assert_refused("a.json b.json copy.gz", 2, "a.json and copy.gz are the same snapshot");
    assert_refused("ab ca", 2, "same snapshot");
    assert_refused("ab part", 2, "a.json and part are the same snapshot");
    assert_refused("ab \"$FIXTURES/demo-grown.rdb\"", 2, "same snapshot");
}

Test(merge, empty_shards_may_be_the_same_to_the_byte)
{
    shell_ok("rdblens \"$FIXTURES/good-empty.rdb\" | tee a.json >b.json");
    assert_text(shell_ok("rdblens merge ?.json | jq -c '[.total.keys, .shards[].percent_of_mean]'"),
                "[0,100,100]");
    assert_refused("a.json a.json", 2, "same snapshot");
}

Test(merge, an_incomplete_report_makes_the_result_incomplete)
{
    save_reports();
    cr_assert_eq(shell("head -c 300000 \"$FIXTURES/demo.rdb\" | tee cut.rdb | "
                       "rdblens --partial - | tee copy >cut")
                     .status,
                 3);
    struct outcome outcome = shell("rdblens merge b.json cut | tee merged | jq .complete");
    assert_text(outcome.out, "false\n");
    assert_contains(outcome.err, "warning: On cut: Only the keys before offset");
    assert_text(shell_ok("rdblens merge c.json merged | jq .complete"), "false");
    assert_refused("cut copy", 2, "same snapshot");
    assert_text(warnings_of("a.json cut"), "incomplete possible-duplicate");
    assert_refused("b.json cut.rdb", 3, "cut.rdb: offset");
    outcome = shell("rdblens merge --partial b.json cut.rdb | jq .complete");
    cr_assert_eq(outcome.status, 3);
    assert_text(outcome.out, "false\n");
}

Test(merge, reports_that_were_made_differently_get_a_warning_that_lasts)
{
    static const char *const cases[][2] = {
        { "--allocator libc", "different-models" },
        { "--set hash-max-ziplist-value=100", "different-models" },
        { "--db 0", "different-filters" },
        { "--depth 2", "different-prefixes" },
        { "--redact", "partly-redacted" },
        { "--top-by length", "different-rankings" },
    };
    save_reports();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        shell_ok("rdblens \"$FIXTURES/demo-grown.rdb\" %s >other && "
                 "rdblens merge a.json other >both",
                 cases[i][0]);
        assert_text(warnings_of("c.json both"), cases[i][1]);
    }
    assert_text(shell_ok("rdblens merge c.json both | jq -c .top_keys"), "[]");
    shell_ok("rdblens \"$FIXTURES/demo.rdb\" --db 0 --db 1 >x && "
             "rdblens \"$FIXTURES/demo-grown.rdb\" --db 1 --db 0 >y");
    assert_text(warnings_of("x y"), "");
}

Test(merge, prefixes_that_shards_leave_out_are_within_their_bounds)
{
    for (uint64_t seed = 1; seed <= 4; seed++)
        save_many_prefixes((char[]){ (char)('0' + seed), '.', 'r', 'd', 'b', 0 }, seed);
    shell_ok(
        "for n in 1 2 3 4; do rdblens keys $n.rdb && rdblens $n.rdb >$n.json; done | jq -s "
        "'group_by(.key[:4]) | map({(.[0].key[:4] + \"*\"): (map(.bytes) | add)}) | add' >truth");
    shell_ok("rdblens merge ?.json >flat && rdblens merge [12].json >a && "
             "rdblens merge [34].json >b && rdblens merge a b >nested");
    shell_ok("for f in flat nested; do jq -e --slurpfile t truth '. as $r | $t[0] as $truth | "
             "INDEX(.by_prefix[]; .prefix) as $rows | "
             "all($truth | to_entries[]; $rows[.key] as $row | if $row then $row.bytes <= .value "
             "and .value <= $row.bytes + $row.error_bytes else .value <= $r.unlisted_prefix_bytes "
             "end) and any(.by_prefix[:-1][]; .bytes < $truth[.prefix]) and "
             "(.by_prefix | length == 201 and (map(.bytes) | add) == ([$truth[]] | add)) and "
             "all(.prefix_tree.children[] | select(.rest | not); ($truth[.name + \"*\"] - .bytes) "
             "| 0 <= . and . <= $r.prefix_tree_error_bytes) and "
             "[.warnings[].id] == [\"prefixes-cut\"]' $f || exit; done");
}

Test(merge, takes_a_thousand_reports)
{
    shell_ok("rdblens \"$FIXTURES/good-odd-names.rdb\" --top 1 | jq -c 'range(1000) as $n | "
             ".source.crc64 = ($n | tostring)' | split -l 1 -a 3 - shard-");
    assert_text(shell_ok("ulimit -n 64; rdblens merge shard-* | "
                         "jq -c '[(.shards | length), .total.keys, .cascade.runs]'"),
                "[1000,13000,1000]");
}

Test(merge, sums_past_the_limit_are_refused)
{
    save_reports();
    shell_ok("for f in a b; do jq '.ziplist.entries = 9007199254740992' $f.json >$f; done");
    assert_refused("a b", 3, "entries add up to more than 2^53");
}

Test(merge, a_failure_leaves_the_output_alone)
{
    save_reports();
    shell_ok("echo kept >out && echo '{' >broken");
    assert_refused("a.json broken --output out", 3, "broken: line");
    assert_refused("a.json b.json --db 0 --output out", 2, "a.json is a saved report");
    assert_refused("--output out", 2, "merge needs");
    assert_text(shell_ok("cat out*"), "kept");
}

Test(merge, a_caveat_from_any_shard_survives)
{
    shell_ok("rdblens $FIXTURES/demo-grown.rdb >big; rdblens $FIXTURES/demo.rdb | "
             "jq '(.advice[] | select(.id == \"upgrade\")) += {text: \"It would crash.\", "
             "has_caveat: true}' >small");
    assert_text(
        shell_ok(
            "for order in 'big small' 'small big'; do rdblens merge $order | rdblens merge - | "
            "jq -r '.advice[] | select(.id == \"upgrade\").text[-25:]'; done"),
        "On small: It would crash.\nOn small: It would crash.");
}
