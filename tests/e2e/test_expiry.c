/* When keys expire, and the advice on it. */
#include <criterion/criterion.h>
#include <stdio.h>

#include "support/dump.h"
#include "support/shell.h"

#define MINUTE INT64_C(60)
#define DAY INT64_C(86400)
#define NEVER INT64_C(-1)

/* 2023-11-14 22:13:00 UTC */
#define SAVED_AT INT64_C(1699999980)

static struct buffer start(void)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    dump_aux(&dump, "ctime", "1699999980");
    return dump;
}

static void start_key(struct buffer *dump, uint8_t type, const char *name, int64_t seconds_left)
{
    if (seconds_left != NEVER) {
        dump_hex(dump, "fc");
        dump_le(dump, (uint64_t)(SAVED_AT + seconds_left) * 1000, 8);
    }
    dump_key(dump, type, name);
}

/* Strings or hashes named PREFIX0, PREFIX1 and so on, each living `step` longer than the last. */
static void add_keys(struct buffer *dump, uint8_t type, const char *prefix, int count,
                     int64_t seconds_left, double step)
{
    for (int i = 0; i < count; i++) {
        char name[80];
        (void)snprintf(name, sizeof name, "%s%d", prefix, i);
        start_key(dump, type, name, seconds_left + (int64_t)(step * i));
        dump_hex(dump, type == 0 ? "01 'v'" : "01 01 'f' 01 'v'");
    }
}

static void add_zset(struct buffer *dump, const char *name, int count)
{
    dump_key(dump, 5, name);
    dump_length(dump, (uint64_t)count);
    for (int i = 0; i < count; i++) {
        char member[16];
        (void)snprintf(member, sizeof member, "m%d", i);
        dump_text(dump, member);
        dump_le(dump, 0, 8);
    }
}

static const char *advice(const char *flags, const char *id, const char *fields)
{
    return shell_ok("rdblens dump.rdb %s | jq -c '[.advice[] | select(.id == \"%s\") | %s]'", flags,
                    id, fields);
}

Test(expiry, a_storm_is_named_with_its_group)
{
    struct buffer dump = start();
    add_keys(&dump, 0, "session:", 14400, 0, 6);
    add_keys(&dump, 0, "cache:it's:", 6000, 90 * MINUTE + 5, 0);
    add_keys(&dump, 0, "user:", 100, NEVER, 0);
    dump_save(&dump, "dump.rdb");
    assert_text(shell_ok("rdblens dump.rdb -n 2 | jq -c '.expiry_peaks | map([.at_ms, .keys])'"),
                "[[1700005380000,6010],[1699999980000,10]]");
    assert_text(advice("", "expiry-storm", "[.prefix, .keys]"), "[[\"cache:it's:*\",6010]]");
    assert_contains(shell_ok("rdblens dump.rdb -f text"), "2023-11-14 23:43 UTC");
    assert_text(shell_ok("rdblens dump.rdb | jq -c '[.expiry_timeline[] | select(.from_minute | "
                         "IN(0, 5, 60, 1440)) | .keys], "
                         "(.expiry_timeline | map(.bytes) | add) == .total.expiring_bytes'"),
                "[10,50,6600,0]\ntrue");
    assert_contains(shell_ok("cp dump.rdb FILE; rdblens FILE | jq -r '.advice[] | select(.id == "
                             "\"expiry-storm\").command' | bash"),
                    " in 6,000 keys");

    dump = start();
    add_keys(&dump, 0, "cache:it's:", 7000, 90 * MINUTE + 30, 0);
    dump_save(&dump, "other.rdb");
    assert_text(shell_ok("rdblens merge dump.rdb other.rdb | rdblens - | jq -c "
                         "'[.expiry_peaks[0].keys, .expiry_timeline[7].keys]'"),
                "[13010,13600]");
}

Test(expiry, a_steady_writer_makes_no_storm)
{
    for (int minutes = 1; minutes <= 4; minutes++) {
        struct buffer dump = start();
        add_keys(&dump, 0, "token:", 6000 * minutes, 0, 0.01);
        dump_save(&dump, "dump.rdb");
        assert_text(advice("", "expiry-storm", ".id"), "[]");
    }
}

Test(expiry, minutes_are_exact_up_to_their_limit_and_a_peak_survives_past_it)
{
    for (int extra = 0; extra < 2; extra++) {
        struct buffer dump = start();
        add_keys(&dump, 0, "a:", 7, 3 * MINUTE, 0);
        add_keys(&dump, 0, "b:", 100000 + 50000 * extra, 0, 60);
        dump_save(&dump, "dump.rdb");
        assert_text(
            shell_ok("rdblens dump.rdb | jq -c '[.expiry_peaks[0].keys, (.warnings | map(.id)), "
                     "(.expiry_timeline | map(.keys) | add) == .total.keys]'"),
            extra ? "[8,[\"expiry-peaks-estimated\"],true]" : "[8,[],true]");
    }
}

Test(libraries, bullmq_is_told_of_the_jobs_that_it_lists_as_completed)
{
    struct buffer dump = start();
    add_keys(&dump, 4, "bull:mail:", 400, NEVER, 0);
    add_zset(&dump, "bull:mail:completed", 100);
    add_zset(&dump, "bull:mail:failed", 3);
    dump_save(&dump, "dump.rdb");
    assert_text(advice("", "library", "[.library, .setting, .keys]"),
                "[[\"BullMQ\",\"removeOnComplete\",100]]");
    shell_ok("rdblens dump.rdb | jq -e '(.advice[] | select(.id == \"library\").saves_bytes) as "
             "$stake | "
             "(.by_type | map({(.type): .bytes}) | add) | $stake > .hash / 4 and $stake < .hash / "
             "4 + .zset'");
}

Test(libraries, rq_gets_its_own_setting_in_place_of_mixed_expiry)
{
    struct buffer dump = start();
    add_keys(&dump, 4, "rq:job:1", 60, 364 * DAY, 0);
    add_keys(&dump, 4, "rq:job:2", 200, NEVER, 0);
    add_keys(&dump, 4, "rq:job:3", 200, 400, 0);
    add_zset(&dump, "rq:failed:default", 60);
    add_zset(&dump, "rq:finished:default", 200);
    dump_save(&dump, "dump.rdb");
    assert_text(advice("", "library", "[.setting, .keys]"), "[[\"failure_ttl\",60]]");
    assert_text(advice("", "mixed-expiry", ".prefix"), "[]");
}

Test(libraries, a_short_life_or_a_common_name_gets_no_advice)
{
    struct buffer dump = start();
    add_keys(&dump, 0, "celery-task-meta-", 100, 50 * MINUTE, 0);
    add_zset(&dump, "dead", 100);
    struct buffer more = { 0 };
    buffer_add(&more, dump.data, dump.len);
    dump_save(&dump, "dump.rdb");
    assert_text(advice("", "library", ".setting"), "[]");

    add_keys(&more, 0, "celery-taskset-meta-", 70, DAY, 0);
    dump_hex(&more, "00 0e 'stat:processed' c0 07");
    dump_save(&more, "dump.rdb");
    assert_text(advice("", "library", "[.setting, .keys]"),
                "[[\"dead_max_jobs\",1],[\"result_expires\",70]]");
}

Test(advice, huge_keys_are_named_and_their_command_finds_them)
{
    struct buffer dump = start();
    dump_key(&dump, 0, "big [1] *$(touch hacked)'\n");
    dump_filled_lzf(&dump, 11 << 20);
    add_keys(&dump, 0, "big [1] ", 3, NEVER, 0);
    dump_save(&dump, "FILE");
    assert_text(
        shell_ok("rdblens FILE | jq -r '.advice[] | select(.id == \"huge-keys\").command' | "
                 "sed 's/inspect FILE -f text/keys FILE/' | bash | jq .length; ls"),
        "11534336\nFILE");
    assert_text(shell_ok("rdblens FILE --redact | jq -c '.advice[] | select(.id == \"huge-keys\") "
                         "| [(tostring | test(\"hacked\")), (.largest | length)]'"),
                "[false,1]");
    shell_ok("rdblens $FIXTURES/demo.rdb | jq -e '.advice | length > 3 and all(.command as $c | "
             "($c | test(\"^rdblens .*FILE\")) and (.text | endswith($c)))'");
}

Test(expiry, a_merge_finds_a_storm_that_no_shard_has_alone)
{
    for (int shard = 0; shard < 2; shard++) {
        struct buffer dump = start();
        add_keys(&dump, 0, shard ? "a:" : "b:", 3000, 30 * MINUTE, 0);
        dump_save(&dump, shard ? "a.rdb" : "b.rdb");
    }
    assert_text(shell_ok("for f in a.rdb 'a.rdb b.rdb'; do rdblens merge $f | rdblens merge - | "
                         "jq -c '[.advice[] | select(.id == \"expiry-storm\").keys]'; done"),
                "[]\n[6000]");
}

Test(expiry, a_date_that_stands_for_never_makes_no_storm)
{
    struct buffer dump = start();
    add_keys(&dump, 0, "a:", 6000, 36500 * DAY, 0);
    dump_save(&dump, "dump.rdb");
    assert_text(advice("", "expiry-storm", ".id"), "[]");
}

Test(advice, its_command_keeps_the_filters)
{
    assert_text(
        shell_ok("rdblens $FIXTURES/demo.rdb --match 'order:*' | jq -r '.advice[0].command'"),
        "rdblens FILE -f text --set hash-max-ziplist-value=128 --match 'order:*'");
}
