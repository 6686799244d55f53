/* The formats that other programs read, held to those programs. */
#include <criterion/criterion.h>

#include "support/dump.h"
#include "support/shell.h"

#define DEMO "rdblens \"$FIXTURES/demo.rdb\" "
#define SUM_OF_FILES "jq '[.. | .dsize? // 0] | add'"

/* Every kind of input, as NAME.json. */
static void save_reports(void)
{
    static const char *const names[] = {
        "a\"b\\c", "a/b", ".", "..", "(other)", "(keyspace)", "x ##[error]y", "\\x0a", "\n", "\xff",
    };
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        dump_key(&dump, 0, names[i]);
        dump_text(&dump, "v");
    }
    dump_save(&dump, "signs.rdb");
    shell_ok("rdblens signs.rdb > signs.json; "
             "for f in demo good-odd-names good-every-record good-empty; do "
             "rdblens \"$FIXTURES/$f.rdb\" > $f.json || exit; done; "
             "cp \"$FIXTURES\"/saved/{report,merged}-1.json .; "
             "rdblens merge demo.json signs.json > both.json");
}

Test(prometheus, passes_promtool)
{
    save_reports();
    assert_text(
        shell_ok("for f in *.json; do rdblens $f --format prometheus >m 2>/dev/null && "
                 "grep -q '^rdblens_keys ' m && promtool check metrics <m 2>&1 && echo -n .; done"),
        "........");
}

Test(prometheus, gives_the_totals_and_a_series_for_each_prefix)
{
    const char *metrics = shell_ok(DEMO "--format prometheus --set maxmemory=1gb");
    assert_contains(metrics, "\n# TYPE rdblens_keys gauge\nrdblens_keys 3969\n");
    assert_contains(metrics, "\nrdblens_bytes 1689485\n");
    assert_contains(metrics, "\nrdblens_complete 1\n");
    assert_contains(metrics, "\nrdblens_saved_timestamp_seconds 1741953600\n");
    assert_contains(metrics, "\nrdblens_used_memory_bytes 2564200\n");
    assert_contains(metrics, "\nrdblens_maxmemory_bytes 1073741824\n");
    assert_contains(metrics, "\nrdblens_largest_key_bytes 311149\n");
    assert_contains(metrics, "\nrdblens_prefix_bytes{prefix=\"order:*\"} 297648\n");
    assert_contains(metrics, "\nrdblens_db_keys{db=\"1\"} 180\n");
    assert_contains(metrics,
                    "\nrdblens_advice_saves_bytes{advice=\"hash-max-ziplist-value\"} 171648");
}

Test(prometheus, sums_the_rows_past_the_limit)
{
    assert_text(shell_ok(DEMO "--format prometheus --top 2 | grep ^rdblens_prefix_keys"),
                "rdblens_prefix_keys{prefix=\"search:popular\"} 1\n"
                "rdblens_prefix_keys{prefix=\"order:*\"} 450\n"
                "rdblens_prefix_keys{prefix=\"(other)\"} 3518");
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    for (uint8_t db = 0; db < 150; db++) {
        buffer_add(&dump, (uint8_t[]){ 0xfe, 0x40, db }, 3);
        dump_key(&dump, 0, "k");
        dump_text(&dump, "v");
    }
    dump_save(&dump, "dump.rdb");
    assert_text(
        shell_ok("rdblens dump.rdb --format prometheus --top 1000 | grep ^rdblens_db_keys | "
                 "sed -n '101,$p'"),
        "rdblens_db_keys{db=\"(other)\"} 50");
}

Test(prometheus, keeps_names_as_text_and_no_series_twice)
{
    const char *metrics =
        shell_ok(DEMO "| jq '.by_prefix[0].prefix = \"\\n\" | .by_prefix[1].prefix = \"\\\\x0a\" | "
                      ".by_prefix[2].prefix = \"a\\\"b\\\\c ##[d]\"' | rdblens - --format "
                      "prometheus | tee odd.prom");
    assert_contains(metrics, "\nrdblens_prefix_keys{prefix=\"\\\\x0a\"} 451\n");
    assert_contains(metrics, "\nrdblens_prefix_keys{prefix=\"a\\\"b\\\\c #\\\\x23[d]\"} 180\n");
    assert_text(shell_ok("sed 's/ [0-9]*$//' odd.prom | sort | uniq -d"), "");
}

Test(prometheus, shows_warnings_and_damage)
{
    struct outcome cut =
        shell("head -c 300000 \"$FIXTURES/demo.rdb\" | rdblens - --partial --format prometheus");
    cr_assert_eq(cut.status, 3);
    assert_contains(cut.out, "\nrdblens_complete 0\n");
    assert_contains(cut.out, "\nrdblens_warning_messages{warning=\"incomplete\"} 1\n");
}

Test(prometheus, gives_no_live_figure_for_a_report_that_has_none)
{
    const char *metrics = shell_ok("rdblens \"$FIXTURES/saved/merged-1.json\" --format prometheus");
    assert_contains(metrics, "\nrdblens_shard_keys{shard=");
    cr_assert_null(strstr(metrics, "live_bytes"));
}

Test(ncdu, reads_back_the_whole_total)
{
    save_reports();
    assert_text(shell_ok("for f in *.json; do rdblens $f --format ncdu 2>/dev/null | "
                         "timeout 20 ncdu --ignore-config -0 -f- -o- | " SUM_OF_FILES "; done"),
                shell_ok("jq .total.bytes *.json"));
}

Test(ncdu, makes_a_file_of_a_group_and_a_folder_of_a_shared_prefix)
{
    shell_ok(DEMO "--format ncdu > demo.ncdu");
    assert_text(shell_ok("jq '.[3][] | objects | select(.name == \"order:*\").dsize' demo.ncdu"),
                "297648");
    assert_text(shell_ok("jq -c '.[3][] | arrays | select(.[0].name == \"queue:\") | map(.name)' "
                         "demo.ncdu"),
                "[\"queue:\",\"emails\",\"webhooks\",\"invoices\"]");
}

Test(ncdu, gives_each_entry_a_name_that_a_file_could_have)
{
    save_reports();
    shell_ok("rdblens signs.json --format ncdu | jq -r '.[3][1:] | .. | .name? // empty' > names");
    assert_text(shell_ok("grep -cE '/|^\\.\\.?$|##\\[|[[:cntrl:]]' names || true"), "0");
    assert_text(shell_ok("sort names | uniq -d"), "");
    assert_contains(shell_ok("cat names"), "(keyspace) (2)");
    assert_contains(shell_ok("cat names"), "\\x2f");
}

Test(ncdu, gives_the_running_servers_memory_as_the_apparent_size)
{
    shell_ok(DEMO
             "--match 'events:*' | jq '.live_server = null | (.. | objects | select(.live_bytes)) "
             "|= (.live_bytes += 4096)' > live.json; rdblens live.json --format ncdu > live.ncdu");
    assert_text(shell_ok(SUM_OF_FILES " live.ncdu"), shell_ok("jq .total.bytes live.json"));
    assert_text(shell_ok("jq '[.. | .asize? // 0] | add' live.ncdu"),
                shell_ok("jq .total.live_bytes live.json"));
}

Test(ncdu, marks_a_damaged_dump)
{
    assert_contains(
        shell("head -c 300000 \"$FIXTURES/demo.rdb\" | rdblens - --partial --format ncdu").out,
        "\"name\": \"/keys (INCOMPLETE)\",\n      \"read_error\": true");
}

Test(merge_views, writes_both_formats)
{
    shell_ok(DEMO "> a.json; rdblens \"$FIXTURES/demo-grown.rdb\" > b.json");
    assert_contains(shell_ok("rdblens merge a.json b.json --format prometheus"),
                    "\nrdblens_shard_keys{shard=\"a.json\"} 3969\n");
    assert_text(shell_ok("rdblens merge a.json b.json --format ncdu | " SUM_OF_FILES), "3747846");
}
