#include <criterion/criterion.h>

#include "support/dump.h"
#include "support/server.h"
#include "support/shell.h"

#define EVERY_RECORD "rdblens export \"$FIXTURES/good-every-record.rdb\" "

/* The commands as words, without their lengths. */
#define AS_WORDS " --format resp | tr -d '\\r' | sed '/^[$]/d; s/^[*].*/;/' | paste -sd ' '"

Test(export, each_encoding_gives_the_same_contents)
{
    static const char *const cases[][2] = {
        { "^hash(-zipmap|-listpack)?$",
          "3 [{\"field\":\"a\",\"value\":\"1\"},{\"field\":\"b\",\"value\":\"two\"}]" },
        { "ttl", "4 [{\"field\":\"a\",\"value\":\"1\",\"expires_at_ms\":4102444800000},"
                 "{\"field\":\"b\",\"value\":\"two\"}]" },
        { "^zset-.*(list|pack)",
          "2 [{\"member\":\"a\",\"score\":\"1.5\"},{\"member\":\"b\",\"score\":\"2\"}]" },
        { "^list(-quicklist)?$", "2 [{\"value\":\"a\"},{\"value\":\"b\"},{\"value\":\"c\"}]" },
        { "^set-intset", "1 [{\"member\":\"1\"},{\"member\":\"2\"},{\"member\":\"3\"}]" },
        { "^array", "1 [{\"index\":\"0\",\"value\":\"a long string\"},{\"index\":\"1\",\"value\":"
                    "\"42\"},{\"index\":\"2\",\"value\":\"2.5\"},{\"index\":\"100\",\"value\":"
                    "\"tiny\"}]" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_text(shell_ok(EVERY_RECORD
                             "--regex '%s' | jq -c .elements | uniq -c | sed 's/^ *//'",
                             cases[i][0]),
                    cases[i][1]);
    assert_text(shell_ok("rdblens export \"$FIXTURES/good-valkey-9.rdb\" --match hash-ttl | "
                         "jq -c '[.elements[].expires_at_ms]'"),
                "[4102444800000,null]");
}

Test(export, a_stream)
{
    assert_text(
        shell_ok(EVERY_RECORD "--match stream-3"),
        "{\"db\":0,\"key\":\"stream-3\",\"type\":\"stream\",\"expires_at_ms\":null,\"entries\":["
        "{\"id\":\"1000-0\",\"fields\":[{\"field\":\"f\",\"value\":\"one\"}]},"
        "{\"id\":\"2000-0\",\"fields\":[{\"field\":\"f\",\"value\":\"two\"}]}],"
        "\"last_id\":\"2000-0\",\"max_deleted_id\":\"0-0\",\"entries_added\":2,\"groups\":["
        "{\"name\":\"workers\",\"last_delivered_id\":\"2000-0\",\"entries_read\":2,\"pending\":["
        "{\"id\":\"2000-0\",\"delivered_at_ms\":2000,\"delivery_count\":1}],\"consumers\":["
        "{\"name\":\"alice\",\"seen_at_ms\":2000,\"active_at_ms\":2000,\"pending\":[\"2000-0\"]}],"
        "\"released\":[]}]}");
    assert_text(shell_ok("rdblens export \"$FIXTURES/good-all-types.rdb\" --match stream:groups | "
                         "jq -c '[.entries[].id, (.groups[] | [.name, .consumers[].pending])]'"),
                "[\"1-0\",\"3-0\",[\"idle\"],[\"workers\",[\"1-0\"],[]]]");
}

Test(export, a_released_entry_whose_message_is_gone)
{
    struct buffer dump = dump_start("REDIS0014", "8.8.0");
    dump_hex(&dump, "1b 01's' 00 00 0700 0000 0700 01 01 01'g' 0700 01"
                    "01 0000000000000007 0000000000000000 0000000000000000 03"
                    "00 01 0000000000000007 0000000000000000 0000 00 0000");
    dump_save(&dump, "s.rdb");
    assert_text(shell_ok("rdblens export s.rdb | jq -c '.groups[] | [.consumers, .released]'"),
                "[[],[\"7-0\"]]");
    struct outcome got = shell("rdblens export s.rdb" AS_WORDS);
    assert_contains(got.out, "; XNACK s g FAIL IDS 1 7-0 RETRYCOUNT 3 FORCE\n");
    assert_contains(got.err, "deleted or trimmed (streams that may have one: 1)");
    got = shell("rdblens export s.rdb --as valkey-9.1" AS_WORDS);
    assert_contains(got.out, "; XCLAIM s g rdblens-released 0 7-0 TIME 0 RETRYCOUNT 3 JUSTID");
    assert_contains(got.err, "valkey-9.1 has no XNACK");
}

Test(export, commands_for_newer_servers)
{
    assert_text(shell_ok(EVERY_RECORD "--regex '^(hash-ttl|array|module|expires-ms)$'" AS_WORDS),
                "; SELECT 0 ; DEL hash-ttl ; HSET hash-ttl a 1 b two "
                "; HPEXPIREAT hash-ttl 4102444800000 FIELDS 1 a "
                "; SELECT 0 ; DEL array ; ARMSET array 0 a long string 1 42 2 2.5 100 tiny "
                "; ARSEEK array 3 "
                "; SELECT 0 ; SET expires-ms v ; PEXPIREAT expires-ms 4102444800000");
}

Test(export, commands_for_other_dialects)
{
    assert_text(shell_ok("rdblens export $FIXTURES/good-valkey-9.2.rdb --match paths" AS_WORDS),
                "; SELECT 0 ; DEL paths ; PHSET paths a/b FIELDS 1 f 1 "
                "; PHSET paths a/c FIELDS 2 f 2 g three");
    struct outcome got = shell("rdblens export $FIXTURES/good-keydb.rdb --exclude string" AS_WORDS);
    assert_text(got.out, "; SELECT 0 ; DEL hash ; HSET hash a 1 b two "
                         "; HPEXPIREAT hash 4102444800000 FIELDS 1 b "
                         "; SELECT 0 ; DEL intset ; SADD intset 1 2 3\n");
    assert_contains(got.err, "--format json gives their times (keys: 1)");
}

Test(export, commands_for_older_servers)
{
    struct outcome got =
        shell(EVERY_RECORD "--as redis-6.2 --regex '^(hash-ttl|array|stream-3)$'" AS_WORDS);
    assert_text(got.out, "; SELECT 0 ; DEL stream-3 ; XADD stream-3 1000-0 f one "
                         "; XADD stream-3 2000-0 f two ; XSETID stream-3 2000-0 "
                         "; XGROUP CREATE stream-3 workers 2000-0 "
                         "; XGROUP CREATECONSUMER stream-3 workers alice "
                         "; XCLAIM stream-3 workers alice 0 2000-0 TIME 2000 RETRYCOUNT 1 JUSTID "
                         "FORCE ; SELECT 0 ; DEL hash-ttl ; HSET hash-ttl a 1 b two\n");
    assert_contains(got.err, "redis-6.2 lacks a type of value in the dump, so those keys are left "
                             "out (keys: 1)");
    assert_contains(got.err, "so those fields will stay (keys: 1)");
    assert_contains(got.err, "so those counts are left out (keys: 1)");

    assert_contains(shell_ok(EVERY_RECORD "--as redis-5.0 --match stream-3" AS_WORDS),
                    "; XREADGROUP GROUP workers alice STREAMS stream-3 0 ; XCLAIM");
    assert_text(shell_ok(EVERY_RECORD "--as redis-3.2 --regex '^(hash|stream-3)$'" AS_WORDS),
                "; SELECT 0 ; DEL hash ; HMSET hash a 1 b two");
    assert_contains(shell(EVERY_RECORD "--as redis-6.2").err,
                    "--as has no effect without --format resp or rdb");
}

/* The server of the tests is Redis 7.0 or later, and so takes the commands of each of these. */
Test(export, an_older_server_takes_every_command_and_keeps_every_group)
{
    static const char *const servers[] = { "redis-5.0", "redis-6.2", "redis-7.0" };
    const char *pending = "jq -c '[.key, (.groups[] | .name, .last_delivered_id, .pending[].id)]'"
                          " | sort";
    server_start("");
    for (size_t i = 0; i < COUNT_OF(servers); i++) {
        assert_contains(
            shell_ok(EVERY_RECORD "--format resp --as %s | " REDIS_CLI " --pipe", servers[i]),
            "errors: 0,");
        server_cli("SAVE");
        assert_text(shell_ok("rdblens export dump.rdb --type stream | %s", pending),
                    shell_ok(EVERY_RECORD "--type stream | %s", pending));
        server_cli("FLUSHALL");
    }
}

Test(export, warns_of_what_it_leaves_out)
{
    struct outcome got = shell(EVERY_RECORD "--regex 'module|stream-4'");
    cr_assert_eq(got.status, 0);
    assert_contains(got.out,
                    "\"type\":\"module\",\"expires_at_ms\":null,\"module\":\"fixture-1\"}\n");
    assert_contains(got.err, "Modules' values are not exported (keys: 1)");
    assert_contains(got.err, "FUNCTION DUMP copies them (libraries: 2)");
    assert_contains(got.err, "producers are not exported (keys: 1)");
    assert_text(shell("rdblens export \"$FIXTURES/good-odd-names.rdb\" --format resp").err, "");
}

Test(export, refusals)
{
    struct outcome got = shell(EVERY_RECORD "--redact");
    cr_assert_eq(got.status, 2);
    assert_text(got.out, "");
    got = shell("script -qec '" EVERY_RECORD "--format resp' /dev/null </dev/null");
    cr_assert_eq(got.status, 2);
    assert_contains(got.out, "redis-cli --pipe");
}

Test(export, scores_keep_their_sign_and_digits)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    dump_hex(&dump, "05 01'z' 02 01'a' 0000000000000080 01ff 0100000000000000"
                    "0c 01'p' 22 22000000 0d000000 0200 0001'a' 03 12'1.1000000000000001' ff");
    dump_save(&dump, "z.rdb");
    assert_text(shell_ok("rdblens export z.rdb | jq -c '[.elements[] | .member_hex, .score]'"),
                "[null,\"-0\",\"ff\",\"5e-324\"]\n[null,\"1.1\"]");
}

/* Characters of three bytes fall across every kind of cut. */
Test(export, long_strings_survive_slicing)
{
    struct buffer text = { 0 };
    while (text.len < 3000000)
        buffer_add_text(&text, "日本\"\n日本😀.");
    scratch_file("text", buffer_slice(&text));
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    dump_key(&dump, 0, "text");
    dump_string(&dump, buffer_slice(&text));
    buffer_add_byte(&text, 0xff);
    scratch_file("binary", buffer_slice(&text));
    dump_key(&dump, 2, "binary");
    dump_length(&dump, 1);
    dump_string(&dump, buffer_slice(&text));
    dump_save(&dump, "long.rdb");
    buffer_free(&text);
    shell_ok("rdblens export long.rdb --match text | jq -j '.value_hex // .value' | cmp - text");
    shell_ok("rdblens export long.rdb --match binary | jq -j '.elements[0].member_hex' | "
             "tr a-f A-F | basenc -d --base16 | cmp - binary");
}

Test(export, partial_gives_only_whole_keys)
{
    struct outcome got =
        shell("head -c 400000 \"$FIXTURES/demo.rdb\" | "
              "rdblens export - --partial >out; echo $?; jq -s 'length > 100' out");
    assert_text(got.out, "3\ntrue\n");
}

/* All that XINFO says of each stream, but for what a replay cannot set. */
static const char *describe_streams(void)
{
    return shell_ok("for key in $(" REDIS_CLI " --scan --pattern 'stream:*' | sort); do " REDIS_CLI
                    " XINFO STREAM $key FULL COUNT 0; done | sed '/^seen-time$/,+1d; "
                    "/^active-time$/,+1d; /^radix-tree/,+1d'");
}

static void assert_replay_restores(void)
{
    const char *digest = server_cli("DEBUG DIGEST");
    const char *streams = describe_streams();
    cr_assert_str_neq(digest, "0000000000000000000000000000000000000000");
    /* Over the keys that are there, and then into an empty server. */
    for (int round = 0; round < 2; round++) {
        assert_contains(shell_ok("rdblens export dump.rdb --format resp | " REDIS_CLI " --pipe"),
                        "errors: 0,");
        assert_text(server_cli("DEBUG DIGEST"), digest);
        assert_text(describe_streams(), streams);
        server_cli("FLUSHALL");
    }
}

Test(export, a_replay_restores_the_fixtures)
{
    static const char *const names[] = { "good-all-types", "demo", "good-odd-names" };
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        shell_ok("cp \"$FIXTURES/%s.rdb\" dump.rdb", names[i]);
        server_start("");
        assert_replay_restores();
        server_stop();
    }
}

Test(export, a_replay_restores_large_values_and_groups)
{
    server_start("");
    server_cli("EVAL \"%s\" 0",
               "local r, big = redis.call, string.rep('\\255\\r\\n', 1e6) "
               "for i = 1, 1300 do "
               "  r('RPUSH', 'list', i) r('ZADD', 'zset', i / 7, 'm' .. i) r('SADD', 'set', -i) "
               "  r('HSET', 'hash', i, string.rep('v', i)) "
               "  r('XADD', 'stream:busy', math.floor(i / 3) .. '-' .. i % 3, 'f' .. i % 2, i) "
               "end "
               "r('RPUSH', 'list', big, '') r('HSET', 'hash', big, big) r('SET', big, big) "
               "r('ZADD', 'zset', '-inf', big) r('PEXPIREAT', 'zset', '4102444800123') "
               "r('XDEL', 'stream:busy', '400-0', '433-1') "
               "r('XGROUP', 'CREATE', 'stream:busy', 'g', '0') "
               "r('XGROUP', 'CREATE', 'stream:none', 'new', '0', 'MKSTREAM') "
               "r('XADD', 'stream:far', '18446744073709551615-18446744073709551615', 'f', big)");
    server_cli("XREADGROUP GROUP g ann COUNT 20 STREAMS stream:busy '>'");
    server_cli("XREADGROUP GROUP g bob COUNT 9 STREAMS stream:busy '>'");
    server_cli("XCLAIM stream:busy g bob 0 1-1 TIME 12345 RETRYCOUNT 7");
    server_cli("SAVE");
    assert_contains(describe_streams(), "1-1\nbob\n12345\n7\n");
    assert_replay_restores();
    assert_text(shell_ok("rdblens export dump.rdb --match list --format resp | grep -a '^[*]' | "
                         "tr -d '\\r' | paste -sd ' '"),
                "*2 *2 *514 *514 *278 *3 *3");
    shell_ok("rdblens export dump.rdb --format resp | " REDIS_CLI " --pipe");
    assert_text(server_cli("PEXPIRETIME zset"), "4102444800123");
}
