#include <criterion/criterion.h>

#include "shards.h"
#include "support/shell.h"

#define DEMOS "\"$FIXTURES/demo.rdb\" \"$FIXTURES/demo-grown.rdb\""

static void assert_adds_up(const char *file)
{
    shell_ok(
        "jq -e '(.total.change | del(.keyspace_bytes, .live_keyspace_bytes)) as $total | "
        "all(.by_db, .by_type, .by_encoding, .by_prefix; . as $rows | "
        "all($total | to_entries[]; .key as $k | .value == ([0, $rows[].change[$k]] | add)) and "
        "(map(select(.rest or .keyspace | not) | -(.change.bytes | fabs)) | .[1:] | . == sort))' "
        "%s",
        file);
}

Test(diff, shows_what_grew)
{
    shell_ok("rdblens diff " DEMOS " >d");
    assert_adds_up("d");
    assert_text(shell_ok("jq -c '[.kind, .complete, .total[].keys, .warnings]' d"),
                "[\"diff\",true,3969,4520,551,[]]");
    assert_text(shell_ok("jq -c '.by_prefix[0] | [.prefix, .old.keys, .new.keys, .error_bytes]' d"),
                "[\"product:*\",240,273,0]");
    assert_text(shell_ok("jq -c '.left_compact | map([.prefix, .keys])' d"),
                "[[\"product:*\",240]]");
    assert_text(shell_ok("jq -c '.by_db | map([.db, .keyspace, .change.keys])' d"),
                "[[0,null,526],[1,null,25],[null,true,0]]");
}

Test(diff, shows_what_shrank_appeared_and_went)
{
    shell_ok("rdblens diff \"$FIXTURES/demo.rdb\" \"$FIXTURES/good-odd-names.rdb\" >d");
    assert_adds_up("d");
    assert_text(shell_ok("jq -c '[.total.change | .keys, .cascade_runs], .left_compact, "
                         "(.by_prefix[] | select(.prefix | IN(\"order:*\", \"<b>\")) | "
                         "[.old.keys, .new.keys])' d | xargs"),
                "[-3956,-4] [] [450,0] [0,1]");
}

Test(diff, a_saved_report_serves_as_its_dump)
{
    shell_ok("rdblens \"$FIXTURES/demo.rdb\" | gzip >old.gz && "
             "rdblens diff " DEMOS " | jq 'del(.old.name, .new.name)' >want && "
             "rdblens diff old.gz - <\"$FIXTURES/demo-grown.rdb\" | jq 'del(.old.name, .new.name)' "
             "| cmp - want");
    assert_contains(shell_ok("rdblens diff old.gz \"$FIXTURES/demo.rdb\" --format text"),
                    "No database, type, encoding or prefix changed");
}

Test(diff, warns_when_the_sides_were_made_differently)
{
    shell_ok("rdblens \"$FIXTURES/demo.rdb\" >old.json");
    struct outcome outcome = shell("rdblens diff old.json \"$FIXTURES/demo.rdb\" --as redis-7.4 "
                                   "--db 1 | jq -c '[.warnings[].id]'");
    assert_text(outcome.out, "[\"different-models\",\"different-filters\"]\n");
    assert_contains(outcome.err, "(layout \"redis-6.2\" against \"redis-7.4\")");
    assert_contains(outcome.err, "(only the second has --db 1)");
    assert_text(shell_ok("rdblens diff " DEMOS " --db 1 | jq -c '[.total.change.keys, .warnings]'"),
                "[25,[]]");
}

Test(diff, a_prefix_in_the_rest_row_is_not_taken_for_a_change)
{
    save_many_prefixes("1.rdb", 1);
    save_many_prefixes("2.rdb", 2);
    shell_ok("rdblens 1.rdb >1.json && rdblens 2.rdb >2.json && "
             "rdblens diff 1.rdb 2.rdb --top 1000 >exact && rdblens diff 1.json 2.json >cut && "
             "rdblens diff 1.rdb 2.rdb >short");
    assert_adds_up("exact");
    assert_adds_up("cut");
    assert_adds_up("short");
    shell_ok("jq -e '.warnings == [] and (.by_prefix | length > 400)' exact");
    assert_text(shell_ok("jq -c '.by_prefix[200] | [.prefix, .rest]' short"), "[\"(other)\",true]");
    shell_ok("jq -e --slurpfile e exact 'INDEX($e[0].by_prefix[]; .prefix) as $truth | "
             "[.by_prefix[] | select(.error_bytes)] | any(.old == null) and any(.new == null) and "
             "any(.error_bytes == 0) and all(($truth[.prefix].change.bytes - .change.bytes | fabs) "
             "<= .error_bytes and $truth[.prefix].change.bytes * .change.bytes >= 0)' cut");
    assert_text(shell_ok("rdblens diff 1.json 1.rdb | jq -c '[.by_prefix, .warnings[].id]'"),
                "[[],\"prefixes-cut\"]");
    shell_ok("rdblens diff 1.json 2.json --format text | grep 'unlisted.* ± '");
}

Test(diff, text_sums_the_rows_past_top)
{
    const char *text = shell_ok("rdblens diff " DEMOS " --format text --top 1 | tr -s ' '");
    assert_contains(text, "\n keys 3,969 4,520 +551 +13.9%\n");
    assert_contains(text, "\n product:* 240 +108 KiB\n");
    assert_contains(text, "product:* grew most, by 108 KiB. It has bigger keys: about 552 B each");
    assert_contains(text, "\n packed headers 76.3 KiB 78.3 KiB ");
    assert_contains(text, "\n product:* 39.4 KiB 147 KiB +108 KiB +33 +89.8 KiB\n"
                          " (other) 1.52 MiB 1.73 MiB +220 KiB +518 +130 KiB\n"
                          " (keyspace) 52.0 KiB 84.0 KiB +32.0 KiB 0 +32.0 KiB\n");
}

Test(diff, names_stay_text)
{
    shell_ok("cp \"$FIXTURES/good-empty.rdb\" $'\\e[2J\\n::error::y' && "
             "cp \"$FIXTURES/good-odd-names.rdb\" new.rdb && for f in text markdown html; do "
             "rdblens diff *error* new.rdb --format $f >$f || exit; done");
    shell_ok("! grep -P '[\\x00-\\x09\\x0b-\\x1f\\x7f]|^\\s*::' text markdown");
    shell_ok("grep -F '<b>' text && grep -F 'a\\|b' markdown && ! grep -F '</script><b>' html");
    shell_ok("! sed 's/`[^`]*`//g' markdown | grep -P '(?<!\\\\)<b>'");
}

Test(diff, refuses_what_it_cannot_do)
{
    static const struct {
        const char *arguments;
        int status;
        const char *message;
    } cases[] = {
        { "a.json", 2, "diff takes OLD and NEW" },
        { "- - <a.json", 2, "only one of OLD and NEW" },
        { "a.json a.json --db 0", 2, "a.json is a saved report" },
        { "a.json missing", 3, "missing" },
        { "cut.rdb a.json", 3, "cut.rdb: offset" },
        { "a.json d.json", 3, "d.json: the output of `rdblens diff`, where a report is needed" },
    };
    shell_ok("rdblens \"$FIXTURES/demo.rdb\" >a.json && rdblens diff a.json a.json >d.json && "
             "head -c 300000 \"$FIXTURES/demo.rdb\" >cut.rdb && echo kept >out");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct outcome outcome = shell("rdblens diff --output out %s", cases[i].arguments);
        cr_assert_eq(outcome.status, cases[i].status, "%s", cases[i].arguments);
        assert_contains(outcome.err, cases[i].message);
    }
    assert_text(shell_ok("cat out*"), "kept");
    struct outcome outcome =
        shell("rdblens diff cut.rdb a.json --partial | jq -c '[.complete, .warnings[0].side]'");
    cr_assert_eq(outcome.status, 3);
    assert_text(outcome.out, "[false,\"old\"]\n");
}
