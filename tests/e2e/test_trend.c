#include <criterion/criterion.h>
#include <stdio.h>

#include "support/dump.h"
#include "support/random.h"
#include "support/shell.h"

#define STEADY " | jq -c '[.by_prefix[] | select(.steady) | .prefix, .cause]'"

enum { FIRST_SECOND = 1767225600, DAY_SECONDS = 86400, DAYS = 14 };

static struct buffer start_day(int day)
{
    char seconds[24];
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    (void)snprintf(seconds, sizeof seconds, "%d", FIRST_SECOND + day * DAY_SECONDS);
    dump_aux(&dump, "ctime", seconds);
    return dump;
}

static void add_keys(struct buffer *dump, const char *start, const char *end, int count, size_t len)
{
    for (int i = 0; i < count; i++) {
        char name[64];
        (void)snprintf(name, sizeof name, "%s%d%s", start, 1000 + i, end);
        dump_key(dump, 0, name);
        dump_filled(dump, len);
    }
}

static void save_day(struct buffer *dump, int day)
{
    char file[24];
    (void)snprintf(file, sizeof file, "%02d.rdb", day);
    dump_save(dump, file);
}

/* A cache of about 2 MB that swings by 40%, beside 500 jobs of 280 bytes and `daily` more. */
static void save_days(int daily, uint64_t seed)
{
    for (int day = 0; day < DAYS; day++) {
        struct buffer dump = start_day(day);
        add_keys(&dump, "cache:", "", 600 + (int)random_below(&seed, 800), 2000);
        add_keys(&dump, "job:", "", 500 + daily * day + (int)random_below(&seed, 5), 200);
        add_keys(&dump, "user:", "", 300, 100);
        save_day(&dump, day);
    }
}

static void save_reports(const char *flags)
{
    shell_ok("for f in *.rdb; do rdblens $f %s > ${f%%.rdb}.json || exit; done", flags);
}

Test(trend, finds_a_leak_of_2_percent_under_a_larger_noisy_cache_and_none_without)
{
    for (uint64_t seed = 1; seed <= 3; seed++) {
        save_days(10, seed);
        assert_text(shell_ok("rdblens trend *.rdb | tee t" STEADY), "[\"job:*\",\"more-keys\"]");
        assert_text(shell_ok("jq -c '[.steady, (.by_prefix[0] | .keys_per_day, (.bytes_per_day / "
                             "2800 * 10 | round)), .by_prefix[].prefix]' t"),
                    "[false,10,10,\"job:*\",\"cache:*\",\"user:*\"]");
        save_days(0, seed);
        assert_text(shell_ok("rdblens trend *.rdb --set maxmemory=5mb | tee t" STEADY), "[]");
        assert_text(shell_ok("jq -c '[.full_at_ms, .full_between_ms]' t"), "[null,null]");
    }
}

Test(trend, takes_dumps_and_reports_in_any_order)
{
    save_days(10, 1);
    save_reports("");
    shell_ok("rdblens trend *.rdb | jq 'del(.points[].file)' > t && rdblens merge 03.json > m && "
             "rdblens trend 1?.rdb m $(ls -r 0[^3].json) | jq 'del(.points[].file)' | cmp - t");
    assert_text(shell_ok("jq -c '[.points[0, 13].saved_at_ms, .warnings]' t"),
                "[1767225600000,1768348800000,[]]");
    assert_text(shell_ok("jq '.points[5].bytes' t"), shell_ok("jq .total.bytes 05.json"));
    shell_ok("rdblens trend *.json --set maxmemory=4mb > t && /usr/bin/python3 -m jsonschema -i t "
             "$ROOT/docs/trend.schema.json");
    const char *text = shell_ok("rdblens trend *.json -f text");
    assert_contains(text, "job:* grows steadily by 2.73 KiB a day");
    assert_contains(text, "▁▁▂▃▃▄▄▅▅▆▇▇██  more keys");
    assert_contains(shell_ok("rdblens trend *.json -f markdown"), "| `job:*` |");
    assert_contains(shell_ok("rdblens trend *.json -f html"), "\"kind\":\"trend\"");
}

/* One more key each day, and one odd day. The table of keys keeps its size. */
static void save_growing_days(const char *used_memory)
{
    for (int day = 0; day < 10; day++) {
        struct buffer dump = start_day(day);
        if (used_memory)
            dump_aux(&dump, "used-mem", used_memory);
        add_keys(&dump, "log:", "", day == 4 ? 400 : 33 + day, 1200);
        save_day(&dump, day);
    }
}

Test(trend, gives_the_day_on_which_maxmemory_is_reached)
{
    save_growing_days(NULL);
    const char *limit = shell_ok("jq -s '.[1].total.bytes * 21 - .[0].total.bytes * 20' "
                                 "<(rdblens 08.rdb) <(rdblens 09.rdb)");
    static const char days_left[] =
        "jq -c '[(.full_at_ms, .full_between_ms[]) - .points[-1].saved_at_ms | . / 864e5 | round]'";
    assert_text(shell_ok("rdblens trend *.rdb --set maxmemory=%s | %s", limit, days_left),
                "[20,18,22]");
    assert_text(shell_ok("rdblens trend *.rdb | jq .full_at_ms"), "null");
    save_reports(shell_ok("echo --set maxmemory=%s", limit));
    assert_text(shell_ok("rdblens trend *.json | %s", days_left), "[20,18,22]");
    assert_text(shell_ok("rdblens trend *.json --set maxmemory=1tb | jq .full_at_ms"), "null");
    assert_text(shell_ok("rdblens trend *.rdb --db 0 --set maxmemory=%s | jq .full_at_ms", limit),
                "null");

    save_growing_days("9000000");
    assert_contains(shell_ok("rdblens trend *.rdb --set maxmemory=1mb | jq .full_text"),
                    "has reached its maxmemory");
}

Test(trend, tells_bigger_keys_from_more)
{
    for (int day = 0; day < 7; day++) {
        struct buffer dump = start_day(day);
        for (int i = 0; i < 50; i++) {
            char name[24];
            (void)snprintf(name, sizeof name, "feed:%d", i);
            dump_key(&dump, 0, name);
            dump_filled(&dump, 1000 + 37 * (size_t)i + 100 * (size_t)day);
        }
        save_day(&dump, day);
    }
    assert_text(shell_ok("rdblens trend *.rdb" STEADY), "[\"feed:*\",\"bigger-keys\"]");
}

Test(trend, a_group_with_other_names_on_some_days_is_one_series)
{
    static const char *const people[] = { "ada", "lin", "bob", "eve" };
    for (int day = 0; day < 8; day++) {
        struct buffer dump = start_day(day);
        for (int i = 0; i < 4 + 20 * day; i++) {
            char name[32];
            (void)snprintf(name, sizeof name, "profile:%s%c%c", people[i % 4], 'g' + i / 4 % 20,
                           'g' + i / 80);
            dump_key(&dump, 0, name);
            dump_filled(&dump, 300);
        }
        add_keys(&dump, "user:", "", 200, 100);
        add_keys(&dump, "user:", ":cart", 200, 100);
        save_day(&dump, day);
    }
    save_reports("");
    /* As if the carts had no row of their own on three days. */
    shell_ok(
        "for f in 0[125].json; do jq '(.by_prefix | map(select(.prefix == \"user:*:cart\"))[0]) "
        "as $c | .by_prefix |= map(select(. != $c) | if .prefix == \"user:*\" then "
        "with_entries(if .value | type == \"number\" then .value += $c[.key] else . end) "
        "else . end)' $f > x && mv x $f || exit; done");
    assert_text(shell_ok("jq '.by_prefix | length' 00.json 01.json | xargs"), "6 2");
    assert_text(
        shell_ok("rdblens trend *.json | jq -c '.by_prefix[] | [.prefix, .steady, (.bytes | "
                 "unique | length), (.bytes | min > 0)]'"),
        "[\"profile:*\",true,8,true]\n[\"user:*\",false,1,true]");
}

Test(trend, reads_what_the_first_release_saved)
{
    shell_ok("for i in 1 2; do jq \".source.saved_at_ms += $i * 86400000\" "
             "$FIXTURES/saved/report-1.json > $i.json; done");
    assert_text(shell_ok("rdblens trend ?.json $FIXTURES/demo.rdb | jq -c '[.warnings, .steady, "
                         "(.by_prefix[:8][].bytes | unique | length)]'"),
                "[[],false,1,1,1,1,1,1,1,1]");
}

static void assert_refused(const char *words, const char *cause)
{
    struct outcome done = shell("rdblens trend %s", words);
    cr_assert(done.status == 2 && done.out_len == 0, "%s: %d", words, done.status);
    assert_contains(done.err, cause);
}

Test(trend, names_the_inputs_that_have_no_place)
{
    save_growing_days(NULL);
    save_reports("");
    struct buffer dump = dump_start("REDIS0006", NULL);
    dump_save(&dump, "old");
    assert_refused("00.rdb 01.rdb", "three or more");
    assert_refused("*.rdb old", "old: its dump does not say when it was saved");
    assert_refused("*.rdb 03.json", "03.rdb and 03.json were saved at the same time");
    assert_refused("*.json --db 0", "is a saved report");
    assert_contains(shell("rdblens trend 0[0-4].json 0[5-9].rdb --as redis-7.4").err,
                    "04.json and 05.rdb used different models");
    struct outcome done = shell("head -c 9999 00.rdb > cut; rdblens trend cut 0[1-9].rdb --partial "
                                "| jq -c '[.complete, .warnings[].id]'");
    cr_assert_eq(done.status, 3);
    assert_text(done.out, "[false,\"incomplete\"]\n");
}

Test(trend, redacts_dumps_and_saved_reports_alike)
{
    for (int day = 0; day < 4; day++) {
        struct buffer dump = start_day(day);
        add_keys(&dump, "lovelace:</script>:job:", "", 100 + 10 * day, 100);
        save_day(&dump, day);
    }
    save_reports("--exclude lovelace");
    const char *shown = shell_ok("for f in json text markdown html; do rdblens trend 0[01].json "
                                 "0[23].rdb --redact -f $f || exit; done 2>&1");
    assert_contains(shown, ":job:* grows steadily");
    cr_assert_null(strstr(shown, "lovelace"));
    cr_assert_null(strstr(shell_ok("rdblens trend *.rdb -f html"), ":</script>"));
}
