/* Reports as users keep them, and the schema and the page that describe them. */
#include <criterion/criterion.h>

#include "shards.h"
#include "support/shell.h"

#define VALIDATE "/usr/bin/python3 -m jsonschema $(printf -- '-i %%s ' *.json) "

static void copy_fixtures(void)
{
    shell_ok("cp \"$FIXTURES\"/saved/{report,merged}-1.json .");
}

/* Between them they have every optional field. */
static void save_real_reports(void)
{
    save_many_prefixes("many.rdb", 1);
    shell_ok("for f in \"$FIXTURES\"/{demo,good-*}.rdb many.rdb; do "
             "rdblens \"$f\" --top 40 >\"$(basename \"$f\").json\" || exit; done; "
             "head -c 9000 \"$FIXTURES/demo-grown.rdb\" | rdblens - --partial --db 0 >cut.json; "
             "rdblens merge *.json >merged && mv merged merged.json");
}

Test(saved_reports, real_output_matches_the_schema)
{
    save_real_reports();
    copy_fixtures();
    shell_ok(VALIDATE "\"$ROOT/docs/report.schema.json\"");
    shell_ok("rm *.json && jq '.by_db[0].keys = -1' \"$FIXTURES/saved/report-1.json\" >bad.json");
    assert_contains(shell(VALIDATE "\"$ROOT/docs/report.schema.json\"").err,
                    "less than the minimum");
}

Test(saved_reports, the_schema_and_the_page_name_every_field)
{
    save_real_reports();
    shell_ok("rdblens diff \"$FIXTURES/demo.rdb\" \"$FIXTURES/demo-grown.rdb\" >diff");
    assert_text(
        shell_ok(
            "fields() { jq -r 'paths | select(.[-2] | IN(\"header\", \"settings\", "
            "\"entries_by_encoding\") | not) | .[-1] | strings' \"$@\" | sort -u; }; "
            "fields *.json | while read -r f; do "
            "grep -qF \"\\\"$f\\\":\" \"$ROOT/docs/report.schema.json\" || echo $f; done; "
            "jq -r '.. | .properties? | objects | to_entries[] | select(.value.description).key' "
            "\"$ROOT/docs/report.schema.json\" >described; "
            "fields *.json diff | grep -vxFf described | while read -r f; do "
            "grep -qE \"[\\`\\\"]$f[\\`\\\"]\" \"$ROOT\"/docs/{report,advice}.md || echo $f; done"),
        "");
}

Test(saved_reports, those_of_schema_1_still_render_diff_and_merge)
{
    copy_fixtures();
    shell_ok("for f in *-1.json; do rdblens $f | cmp - $f || exit; done");
    shell_ok("for f in text markdown html folded; do "
             "rdblens report-1.json --format $f | grep -c popular && "
             "rdblens merged-1.json --format $f | grep -c popular || exit; done");
    assert_text(shell_ok("rdblens diff report-1.json merged-1.json | "
                         "jq -c '[.total.change.keys, .new.shards, .left_compact[].prefix]'"),
                "[564,2,\"product:*\"]");
    assert_text(shell_ok("rdblens merge *-1.json | jq -c '[.total.keys, (.shards | length)]'"),
                "[8502,3]");
    assert_text(shell_ok("rdblens diff report-1.json \"$FIXTURES/demo.rdb\" | "
                         "jq -c '[.total.change.keys, .warnings]'"),
                "[0,[]]");
}

Test(saved_reports, a_newer_schema_is_refused)
{
    static const char *const commands[] = { "report", "merge", "diff report-1.json" };
    copy_fixtures();
    shell_ok("echo '{\"schema\": 2, \"totals\": []}' >newer.json");
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        struct outcome outcome = shell("rdblens %s newer.json", commands[i]);
        cr_assert_eq(outcome.status, 3);
        assert_text(outcome.err, "rdblens: newer.json: a newer rdblens wrote this with schema 2, "
                                 "and this one reads schema 1; upgrade it, or make the report "
                                 "again\n");
    }
}

Test(saved_reports, any_way_of_saving_gives_the_same_result)
{
    static const char *const savers[] = {
        "gzip",
        "jq -Sca .",
        "sed 's/$/\\r/' | iconv -t UTF-16",
        "sed -E 's/^( *\"(keys|bytes|schema)\": [0-9]+)/\\1.0/'",
        "jq '.total.later = \"x\" | .by_prefix[0].later = {} | .ziplist.later = 1'",
    };
    copy_fixtures();
    shell_ok("rdblens merge - <merged-1.json | jq -S . >want");
    for (size_t i = 0; i < COUNT_OF(savers); i++)
        shell_ok("cat merged-1.json | %s | rdblens merge - | jq -S . | cmp - want", savers[i]);
}

Test(saved_reports, a_wrong_field_is_named)
{
    static const char *const cases[][2] = {
        { "[.]", "JSON, but not a report of rdblens" },
        { ".schema = 0", ".schema should be 1" },
        { "del(.total)", ".total is missing" },
        { ".total.keys = 1.5", ".total.keys should be a whole number from 0 to 2^53" },
        { ".by_db[1].bytes = -1", ".by_db[1].bytes should be a whole number" },
        { ".ziplist.entries = 1e16", ".ziplist.entries should be a whole number" },
        { ".top_keys[2].key = 7", ".top_keys[2].key should be a string" },
        { ".advice[0].flags[1] = null", ".advice[0].flags[1] should be a string" },
        { ".options.top_by = \"size\"", ".options.top_by should be bytes, length" },
        { "del(.by_type[0])", "the keys of .by_type do not add up" },
        { ".expiry[0].bytes += 1", "the bytes of .expiry do not add up" },
        { ".shards[0].keys += 1", "the keys of .shards do not add up" },
        { ".shards[1].complete = false", ".shards[1] is incomplete" },
        { ".by_prefix[1].prefix = .by_prefix[0].prefix", ".by_prefix[1] has the name of an" },
        { ".by_prefix[0].rest = true", ".by_prefix[0] is the rest, so it should be last" },
        { ".prefix_tree.children[0].keys = 1e6", "smaller than its children" },
        { ".prefix_tree |= reduce range(40) as $n (.; .children = [.])", "is deeper than any" },
        { ".prefix_tree.children[0] = \"@{name=x}\"", "use ConvertTo-Json -Depth 100" },
    };
    copy_fixtures();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct outcome outcome = shell("jq '%s' merged-1.json | rdblens merge -", cases[i][0]);
        cr_assert_eq(outcome.status, 3, "%s", cases[i][0]);
        assert_contains(outcome.err, cases[i][1]);
    }
}

Test(saved_reports, a_tree_has_each_sum_that_the_total_has)
{
    struct outcome outcome =
        shell("rdblens $FIXTURES/demo.rdb | "
              "jq '.prefix_tree |= (del(.live_bytes) | .children = [])' | rdblens merge -");
    cr_assert_eq(outcome.status, 3);
    assert_contains(outcome.err, ".prefix_tree does not add up");
}

Test(saved_reports, those_of_release_0_2_open_whole)
{
    shell_ok("cp \"$FIXTURES\"/saved/0.2/{report,redacted,merged}.json . && " VALIDATE
             "\"$ROOT/docs/report.schema.json\"");
    shell_ok("for f in *.json; do rdblens $f | cmp - $f || exit; "
             "for v in text markdown html folded prometheus ncdu; do "
             "rdblens $f -f $v | grep -c . || exit; done; done");
    shell_ok("cp \"$FIXTURES\"/{demo.rdb,saved/0.2/{budget.json,check.json,groups.txt}} .");
    assert_text(shell_ok("rdblens diff report.json demo.rdb --set maxmemory=4mb | "
                         "jq -c '[.total.change.keys, .total.change.bytes]'"),
                "[0,0]");
    assert_text(shell_ok("rdblens merge redacted.json merged.json | jq .total.keys"), "8502");
    assert_text(shell_ok("rdblens demo.rdb --groups groups.txt | jq -c '.by_group | map(.keys)'"),
                shell_ok("jq -c '.by_group | map(.keys)' report.json"));
    assert_text(shell_ok("rdblens check demo.rdb --budget budget.json --baseline check.json | "
                         "jq .passed"),
                "true");
}
