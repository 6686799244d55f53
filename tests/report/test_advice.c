/* Which advice a dump gets. tests/real/test_advice.py follows it on real servers. */
#include <criterion/criterion.h>
#include <stdio.h>

#include "support/dump.h"
#include "support/shell.h"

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

static const char *ask(const char *flags, const char *id, const char *query)
{
    return shell_ok("rdblens dump.rdb %s | jq -r '.advice[] | select(.id == \"%s\") | %s'", flags,
                    id, query);
}

/* Hashes that the dump holds as tables. `before_each` is the hex of an opcode, or "". */
static void add_tables(struct buffer *dump, unsigned keys, unsigned fields, const char *before_each)
{
    char text[32];
    for (unsigned key = 0; key < keys; key++) {
        dump_hex(dump, before_each);
        (void)snprintf(text, sizeof text, "cart:%u", key);
        dump_key(dump, 4, text);
        dump_length(dump, fields);
        for (unsigned field = 0; field < fields; field++) {
            (void)snprintf(text, sizeof text, "f%u", field);
            dump_text(dump, text);
            dump_text(dump, "v");
        }
    }
}

#define IDLE_36_DAYS "f8 80 00300000"

static void save_tables(const char *version, unsigned keys, unsigned fields, const char *before)
{
    struct buffer dump = dump_start("REDIS0009", version);
    add_tables(&dump, keys, fields, before);
    dump_hex(&dump, before);
    dump_hex(&dump, "00 01 'n' c0 07");
    dump_save(&dump, "dump.rdb");
}

Test(advice, a_restart_or_an_upgrade_must_save_64_kib)
{
    save_tables("6.2.16", 100, 10, "");
    assert_text(checked_advice("dump.rdb", ""), "");
    save_tables("6.2.16", 200, 10, "");
    assert_text(checked_advice("dump.rdb", ""), "restart upgrade");
    assert_contains(ask("", "upgrade", ".text"), "A plain restart saves");
}

Test(advice, values_that_shrank_are_not_priced_as_after_a_restart)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    dump_aux(&dump, "used-mem", "1000000");
    add_tables(&dump, 200, 10, "");
    dump_save(&dump, "dump.rdb");
    assert_text(shell_ok("rdblens dump.rdb -f text | grep -o 'the keys, [a-z ]*[a-z]'"),
                "the keys, in their present encodings");
}

Test(advice, a_restart_must_save_a_hundredth)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    add_tables(&dump, 200, 10, "");
    dump_key(&dump, 0, "huge");
    dump_filled_lzf(&dump, 11 << 20);
    dump_save(&dump, "dump.rdb");
    assert_text(checked_advice("dump.rdb", ""), "huge-keys");
    assert_text(ask("", "huge-keys", ".at_stake_bytes > 11 * 1048576"), "true");
}

Test(advice, a_guessed_policy_is_in_no_command)
{
    save_tables("6.2.16", 200, 10, IDLE_36_DAYS);
    assert_text(checked_advice("dump.rdb", ""), "idle-keys restart upgrade");
    assert_text(shell_ok("rdblens dump.rdb | jq '.advice | tojson | test(\"policy\")'"), "false");
    assert_contains(ask("--set maxmemory-policy=volatile-lru", "restart", ".command"),
                    "maxmemory-policy=volatile-lru");
}

Test(advice, a_plan_takes_in_no_more_keys_than_its_report)
{
    save_tables("6.2.16", 20, 1, IDLE_36_DAYS);
    assert_contains(ask("", "idle-keys", ".text"), "replica");
    assert_text(ask("--match 'cart:1*' --idle 1d", "idle-keys", ".command"),
                "rdblens prune FILE -f text --idle 30d --delete --match 'cart:1*'");
    assert_text(ask("--idle 35d", "idle-keys", ".command"),
                "rdblens prune FILE -f text --delete --idle 35d");
    assert_text(ask("--match 'cart:1*' --redact", "idle-keys", ".command"),
                "rdblens keys FILE --top-by idle -n 20");
}

Test(advice, tables_above_a_usual_limit_did_not_shrink)
{
    save_tables("7.4.0", 20, 140, "");
    assert_text(ask("", "hash-max-listpack-entries", ".flags[1]"), "hash-max-listpack-entries=512");
    assert_text(checked_advice("dump.rdb", ""), "hash-max-listpack-entries upgrade");
    assert_text(checked_advice("dump.rdb", "--set hash-max-listpack-entries=128 --as redis-8.8"),
                "hash-max-listpack-entries");
}

Test(advice, an_upgrade_past_the_licence_change_prices_valkey)
{
    shell_ok("cp $FIXTURES/demo.rdb dump.rdb");
    const char *text = ask("", "upgrade", ".text");
    assert_contains(text, "licence");
    assert_contains(text, "rdblens verify --as redis-8.8 FILE");
    assert_contains(text, shell_ok("{ rdblens dump.rdb; rdblens dump.rdb --as valkey-9.1; } | jq "
                                   "-rs 'map(.total.bytes) | (.[0] - .[1]) / 1024 | round | "
                                   "\"On valkey-9.1 the data takes \\(.) KiB less.\"'"));
    assert_text(ask("--as redis-7.4", "upgrade", ".text | test(\"licence\")"), "false");
}

Test(advice, keydb_is_not_told_to_upgrade)
{
    struct buffer dump = dump_start("REDIS0009", "6.3.4");
    dump_aux(&dump, "mvcc-tstamp", "1");
    add_tables(&dump, 200, 10, "");
    dump_save(&dump, "dump.rdb");
    assert_text(checked_advice("dump.rdb", ""), "restart");
}

Test(advice, the_text_leads_with_what_is_at_stake)
{
    assert_text(
        shell_ok("rdblens $FIXTURES/demo.rdb | jq '.advice |= map(.text = .id | del(.command) | "
                 ".at_stake_bytes = ({\"mixed-expiry\": 900, \"upgrade\": 500}[.id] // 1)) | "
                 ".advice += [{id: \"restart\", text: \"restart\", saves_bytes: 0, keys: 1, "
                 "flags: [], at_stake_bytes: 1200}]' | rdblens - -f text | "
                 "sed -n '/^Advice/,+3s/^  - //p' | xargs"),
        "mixed-expiry restart upgrade");
}

Test(advice, the_headroom_shows_what_a_limit_would_save)
{
    /* 3 MiB, less a used_memory of 2,564,200, is 568 KiB, and the limit saves about 168 KiB. */
    shell_ok("rdblens $FIXTURES/demo.rdb -f text --set maxmemory=3mb "
             "--set hash-max-ziplist-value=128 >page && "
             "grep -E 'Headroom with the given limits, after a restart: 7[2-4][0-9] KiB' page");
}
