/* live_bytes, and the account of used_memory. Those with a server run Debian's. */
#include <criterion/criterion.h>
#include <stdlib.h>

#include "support/dump.h"
#include "support/server.h"
#include "support/shell.h"

#define DEBIAN "--allocator jemalloc-16"

static long used_memory(void)
{
    return strtol(shell_ok("sleep 0.3; " REDIS_CLI " INFO memory | sed -n 's/^used_memory://p'"),
                  NULL, 10);
}

/* Runs the commands that a script of awk prints, saves, and gives what the keys took. */
static double fill(const char *settings, const char *script)
{
    server_start(settings);
    server_cli("CONFIG SET latency-tracking no slowlog-log-slower-than -1");
    shell_ok("awk 'BEGIN { %s }' | " REDIS_CLI " --pipe", script);
    server_cli("SAVE");
    long full = used_memory();
    server_cli("FLUSHDB SYNC");
    return (double)(full - used_memory());
}

static void assert_live_bytes(const char *flags, double growth, double tolerance)
{
    double live =
        strtod(shell_ok("rdblens dump.rdb " DEBIAN " %s | jq .total.live_bytes", flags), NULL);
    cr_assert(live > growth * (1 - tolerance) && live < growth * (1 + tolerance),
              "%.0f bytes, and the server has %.0f", live, growth);
}

static const char *ask(const char *flags, const char *query)
{
    return shell_ok("rdblens dump.rdb " DEBIAN " %s | jq -c '%s'", flags, query);
}

#define STREAMS "for (i = 0; i < 1000; i++) print \"XADD result:\" i \" * status done\""

Test(live_bytes, a_stream_keeps_room_in_its_last_node)
{
    assert_live_bytes("", fill("", STREAMS), 0.01);
    assert_text(ask("", "[.live_server.parts[].id, .live_server.restarted]"),
                "[\"start-up\",\"stream-nodes\",false]");
    assert_text(
        ask("", "(.total | .live_bytes - .bytes) as $room | .advice[] | "
                "select(.id == \"restart\") | [.saves_bytes, .saves_live_bytes == $room, .keys]"),
        "[0,true,1000]");
    assert_text(ask("--as redis-7.0", ".total | .live_bytes == .bytes"), "true");
}

Test(live_bytes, stream_node_max_bytes_limits_that_room)
{
    assert_live_bytes("--set stream-node-max-bytes=1kb",
                      fill("--stream-node-max-bytes 1kb", STREAMS), 0.01);
    assert_text(ask("", ".model.settings | has(\"stream-node-max-bytes\")"), "false");
    assert_text(ask("--set stream-node-max-bytes=1kb --as redis-7.0", "[.warnings[].id]"),
                "[\"unused-setting\"]");
}

Test(live_bytes, a_server_that_used_less_has_restarted)
{
    fill("", STREAMS);
    server_restart("");
    server_cli("SAVE");
    assert_text(ask("", "[.live_server.parts[].id, .live_server.restarted, .total.keys, "
                        "any(.advice[]; .id == \"restart\")]"),
                "[\"start-up\",true,1000,false]");
}

Test(live_bytes, a_sparse_hyperloglog_has_spare_room)
{
    double growth =
        fill("", "for (i = 0; i < 2000; i++) { printf \"PFADD seen:%d\", i; "
                 "for (n = 2 ^ (i / 220); n > 0; n--) printf \" %d\", ++e; print \"\" }");
    assert_live_bytes("", growth, 0.02);
    assert_text(ask("", "[.live_server.parts[].id, .total.live_bytes > 1.15 * .total.bytes]"),
                "[\"start-up\",\"hyperloglogs\",true]");
}

#define FIRST_CAUSE                                                                                \
    ".live_server | .unexplained_bytes as $gap | .possible_causes[0] | "                           \
    "[.id, .prefix, .at_most_bytes >= 0.9 * $gap]"

Test(live_bytes, grown_strings_are_blamed_with_a_command_that_confirms_it)
{
    fill("", "for (i = 0; i < 500; i++) { print \"SET note:\" i \" short\"; "
             "for (n = 0; n < 3; n++) printf \"APPEND log:%d %0700d\\n\", i, n }");
    assert_text(ask("", FIRST_CAUSE), "[\"grown-strings\",\"log:*\",true]");
    assert_contains(ask("", ".live_server.possible_causes[0].command"), "MEMORY USAGE log:");
    assert_text(ask("--redact", ".live_server.possible_causes[0].command"),
                "\"redis-cli MEMORY USAGE KEY SAMPLES 0\"");
    assert_text(ask("", "any(.live_server.possible_causes[]; .id == \"shrunk-collections\")"),
                "false");
}

Test(live_bytes, sets_that_shrank_are_blamed)
{
    fill("", "for (i = 0; i < 100; i++) for (s = 0; s < 2; s++) { "
             "printf \"%s tags:%d\", s ? \"SREM\" : \"SADD\", i; "
             "for (n = s * 300; n < 2000; n++) printf \" m%d\", n; print \"\" }");
    assert_text(ask("", FIRST_CAUSE), "[\"shrunk-collections\",\"tags:*\",true]");
    assert_text(ask("", "any(.live_server.possible_causes[]; .id == \"grown-strings\")"), "false");
}

Test(live_bytes, tables_that_held_more_keys_are_blamed)
{
    fill("", "for (i = 0; i < 70000; i++) print \"SET n:\" i \" 1\"; "
             "for (i = 14000; i < 70000; i++) print \"DEL n:\" i");
    assert_text(ask("", FIRST_CAUSE), "[\"key-tables\",\"n:*\",true]");
}

Test(live_bytes, a_limit_that_is_only_tried_explains_nothing_away)
{
    fill("", "for (i = 0; i < 2000; i++) printf \"HSET user:%d bio x%0100d age 1\\n\", i, i");
    long left = strtol(ask("", ".live_server.unexplained_bytes"), NULL, 10);
    const char *limit = "--set hash-max-listpack-value=128";
    cr_assert_eq(strtol(ask(limit, ".live_server.unexplained_bytes"), NULL, 10), left);
    assert_text(ask(limit, ".live_server.parts[1] | [.id, .bytes > 200000]"),
                "[\"re-encoding\",true]");
}

static void save_with_header(const char *version, const char *used, const char *repl_offset)
{
    struct buffer dump = dump_start("REDIS0009", version);
    dump_aux(&dump, "used-mem", used);
    if (repl_offset) {
        dump_aux(&dump, "repl-id", "0123456789012345678901234567890123456789");
        dump_aux(&dump, "repl-offset", repl_offset);
    }
    dump_key(&dump, 0, "count");
    dump_text(&dump, "1");
    dump_save(&dump, "dump.rdb");
}

#define ACCOUNT                                                                                    \
    ".live_server | [.bytes, (.parts[] | .id, .bytes), .unexplained_bytes, .possible_causes[].id]"

Test(live_bytes, the_account_adds_up_to_used_memory)
{
    save_with_header("6.2.6", "3000000", "10");
    assert_text(ask("", ACCOUNT),
                "[104,\"start-up\",872000,\"backlog\",1048576,1079320,\"backlog\",\"clients\"]");
    const char *page = shell_ok("rdblens dump.rdb -f text | tr -s ' '");
    assert_contains(page,
                    "the replication backlog 1.00 MiB 35.0%\n not explained 1.03 MiB 36.0%\n");
    assert_contains(page, "\n redis-cli INFO memory");
    assert_text(ask("--type string", ACCOUNT), "[104,null]");

    save_with_header("7.0.15", "900000", "5000");
    assert_text(ask("", ACCOUNT), "[104,\"start-up\",882000,\"backlog\",5000,12896]");
    save_with_header("7.0.15", "800000", NULL);
    assert_text(ask("", ACCOUNT), "[104,\"start-up\",882000,-82104]");
}
