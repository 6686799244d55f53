/* --info, and the warnings that hold a dump against its server. tests/real/test_info.py has the
 * releases themselves. */
#include <criterion/criterion.h>
#include <stdio.h>

#include "support/dump.h"
#include "support/server.h"
#include "support/shell.h"

#define PARTS ".live_server | (.parts | map({(.id): .bytes}) | add), .unexplained_bytes"
#define WARNINGS "[.warnings[].id]"

enum { STRING = 0, KEYS = 1000 };

/* On Redis 7.4 each key takes 1,072 bytes, and their table 8,256. An expiry adds 24. */
static void make_dump(const char *used_mem, unsigned expiring)
{
    struct buffer dump = dump_start("REDIS0012", "7.4.1");
    dump_aux(&dump, "used-mem", used_mem);
    for (unsigned i = 0; i < KEYS; i++) {
        char name[16];
        (void)snprintf(name, sizeof name, "k:%u", i);
        if (i < expiring)
            dump_hex(&dump, "fc 00d8c32cbb030000");
        dump_key(&dump, STRING, name);
        dump_filled(&dump, 1000);
    }
    dump_save(&dump, "dump.rdb");
}

static void make_info(const char *words)
{
    shell_ok("printf '%%s\\r\\n' %s >info", words);
}

static const char *ask(const char *flags, const char *query)
{
    return shell_ok("rdblens dump.rdb %s | jq -c '[%s]'", flags, query);
}

#define FULL_SERVER                                                                                \
    "redis_version:7.4.1 executable:/home/alice/redis-server master_host:10.1.2.3 "                \
    "used_memory:12280256 used_memory_rss:15000000 used_memory_peak:13000000 "                     \
    "used_memory_startup:900000 used_memory_overhead:11248192 mem_replication_backlog:4000000 "    \
    "mem_clients_normal:2000000 mem_clients_slaves:1000000 mem_aof_buffer:700000 "                 \
    "used_memory_scripts:1600000 db0:keys=1000,expires=0"

Test(info, gives_each_part_from_the_servers_own_figures)
{
    make_dump("5000000", 0);
    make_info(FULL_SERVER);
    assert_text(ask("--info info", PARTS),
                "[{\"start-up\":900000,\"key-tables\":1000000,\"backlog\":4000000,"
                "\"clients\":3000000,\"scripts\":1600000,\"aof-buffer\":700000},0]");
    assert_text(ask("--info - <info", ".live_server | .used_memory, .rss_bytes, .peak_bytes"),
                "[12280256,15000000,13000000]");
    shell_ok("cmp <(rdblens dump.rdb | jq .total) <(rdblens dump.rdb --info info | jq .total)");
    shell_ok("cmp <(rdblens dump.rdb --info info) "
             "<(rdblens dump.rdb --info <(iconv -t UTF-16 info))");
}

Test(info, shows_in_every_view_and_survives_saving)
{
    make_dump("5000000", 0);
    make_info(FULL_SERVER);
    const char *text = shell_ok("rdblens dump.rdb --info info -f text | tr -s ' \\n' ' '");
    assert_contains(text, "The process takes 14.3 MiB");
    assert_contains(text, "3.81 MiB for the replication backlog. A lower repl-backlog-size");
    assert_contains(shell_ok("rdblens dump.rdb --info info -f prometheus"),
                    "rdblens_server_part_bytes{server_part=\"backlog\"} 4000000");
    shell_ok("rdblens dump.rdb --info info >saved.json && "
             "cmp <(rdblens saved.json -f text) <(rdblens dump.rdb --info info -f text)");
    shell_ok("for f in json text html prometheus; do rdblens dump.rdb --info info --redact -f $f; "
             "done >all && grep -q 15000000 all && ! grep -e alice -e 10.1.2.3 all");
    assert_text(ask("--info info --match 'k:1*'", ".live_server | .parts, .rss_bytes"),
                "[[],15000000]");
}

Test(info, a_figure_that_is_too_high_takes_only_what_is_left)
{
    make_dump("5000000", 0);
    make_info("used_memory:2480256 used_memory_rss:1 used_memory_startup:900000 "
              "mem_clients_normal:30000000");
    assert_text(ask("--info info", PARTS), "[{\"start-up\":900000,\"clients\":500000},0]");
}

Test(info, any_flag_wins_over_it)
{
    static const char query[] = ".model | .allocator, .settings.maxmemory, "
                                ".settings[\"maxmemory-policy\"]";
    make_dump("5000000", 0);
    make_info("used_memory:1 used_memory_rss:1 mem_allocator:libc maxmemory:7000000 "
              "maxmemory_policy:allkeys-lfu");
    shell_ok("echo 'maxmemory-policy noeviction' >conf");
    assert_text(ask("--info info", query), "[\"libc\",7000000,\"allkeys-lfu\"]");
    assert_text(ask("--config conf --allocator jemalloc --set maxmemory=9 --info info", query),
                "[\"jemalloc\",9,\"noeviction\"]");
}

Test(info, refuses_any_other_file)
{
    static const char *const cases[][2] = {
        { "rdblens dump.rdb --info dump.rdb", "this is a dump, and --info takes" },
        { "echo 'port 1' >c; rdblens dump.rdb --info c", "redis-cli INFO everything" },
        { "rdblens dump.rdb --info redis://db", "INFO everything > info.txt" },
        { "rdblens dump.rdb --info nothing", "nothing: cannot open" },
        { "rdblens --info - <dump.rdb", "give the dump as a file" },
        { "rdblens dump.rdb >r.json; rdblens r.json --info info", "saved report" },
    };
    make_dump("5000000", 0);
    make_info(FULL_SERVER);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct outcome done = shell("%s", cases[i][0]);
        cr_expect_eq(done.status, 2, "%s", cases[i][0]);
        assert_contains(done.err, cases[i][1]);
    }
}

Test(info, warns_if_it_is_of_another_server)
{
    static const char *const cases[][2] = {
        { "redis_version:7.4.7 db0:keys=1040,expires=0", "[[]]" },
        { "redis_version:7.2.4 valkey_version:7.4.0", "[[\"info-differs\"]]" },
        { "db0:keys=1000,expires=0 db1:keys=500,expires=0", "[[\"info-differs\"]]" },
        { "'# Keyspace'", "[[\"info-differs\"]]" },
        { "cluster_enabled:1", "[[\"info-differs\"]]" },
    };
    make_dump("5000000", 0);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        shell_ok("printf '%%s\\n' used_memory:2000000 used_memory_rss:1 %s >info", cases[i][0]);
        assert_text(ask("--info info", WARNINGS), cases[i][1]);
    }
}

Test(info, fragmentation_is_not_luas_heap_or_the_program)
{
    static const char *const cases[][2] = {
        { "used_memory_rss:14000000", "[]" },
        { "used_memory_rss:60000000 mem_allocator:libc used_memory_lua:38000000", "[]" },
        { "used_memory_rss:60000000 mem_allocator:libc", "[41222784]" },
        { "used_memory_rss:60000000 mem_allocator:jemalloc-5.3.0 allocator_allocated:2000000 "
          "allocator_active:45000000 allocator_resident:50000000",
          "[48000000]" },
    };
    make_dump("5000000", 0);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        shell_ok("printf '%%s\\n' used_memory:2000000 %s >info", cases[i][0]);
        assert_text(
            ask("--info info", ".advice[] | select(.id == \"fragmentation\").at_stake_bytes"),
            cases[i][1]);
    }
}

Test(cannot_evict, counts_what_the_policy_may_not_evict)
{
    static const struct {
        unsigned expiring;
        const char *settings;
        bool warns;
    } cases[] = {
        { 0, "--set maxmemory=2100000 --set maxmemory-policy=volatile-lru", true },
        { 900, "--set maxmemory=2100000 --set maxmemory-policy=volatile-lru", false },
        { 900, "--set maxmemory=2100000", true },
        { 0, "--set maxmemory=2400000", false },
        { 0, "--set maxmemory=2100000 --set maxmemory-policy=allkeys-lru", false },
        { 0, "--set maxmemory=1000000 --set maxmemory-policy=allkeys-lru", true },
        { 0, "--set maxmemory=1000000 --as redis-8.8", true },
        { 0, "--set maxmemory=1000000 --match k:1", false },
        { 0, "--set maxmemory-policy=volatile-lru", false },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        make_dump("2080000", cases[i].expiring);
        cr_expect_str_eq(ask(cases[i].settings, ".warnings[0].id == \"cannot-evict\""),
                         cases[i].warns ? "[true]" : "[false]", "%s", cases[i].settings);
    }
}

Test(cannot_evict, advises_deleting_keys_only_if_they_are_what_fills_the_server)
{
    make_dump("2080000", 0);
    make_info(FULL_SERVER);
    assert_contains(ask("--set maxmemory=2mb", ".warnings[0].text"), "rdblens prune");
    const char *text = ask("--set maxmemory=12mb --info info", ".warnings[0].text");
    cr_expect(strstr(text, "is not keys") && !strstr(text, "delete"), "%s", text);
}

Test(without_info, names_no_cause_that_the_dump_rules_out)
{
    make_dump("0", 0);
    assert_text(ask("", ".live_server"), "[null]");
    make_dump("1550000", 0);
    const char *why = ask("", ".live_server.why_less");
    cr_expect(strstr(why, "maxclients") && !strstr(why, "Streams") && !strstr(why, "lists"), "%s",
              why);
    make_dump("2700000", 0);
    assert_text(ask("", ".live_server.possible_causes[].id"),
                "[\"grown-strings\",\"clients\",\"scripts\",\"key-tables\"]");
    make_dump("90000000", 0);
    assert_text(ask("", ".live_server.possible_causes[].id"),
                "[\"clients\",\"scripts\",\"grown-strings\"]");
}

Test(without_info, counts_the_scripts_in_a_dump_and_shows_a_gap_with_no_keys)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.6");
    dump_aux(&dump, "used-mem", "30000000");
    dump_aux(&dump, "repl-id", "a");
    for (int i = 0; i < 100; i++) {
        dump_hex(&dump, "fa");
        dump_text(&dump, "lua");
        dump_filled(&dump, 8000);
    }
    dump_save(&dump, "dump.rdb");
    assert_text(ask("", ".live_server | (.parts[] | select(.id == \"scripts\").bytes), "
                        ".possible_causes[].id"),
                "[828800,\"backlog\",\"clients\"]");
    const char *text = shell_ok("rdblens dump.rdb -f text");
    assert_contains(text, "not explained");
    assert_contains(text, "--info");
}

Test(without_info, warns_of_lists_that_the_server_compresses)
{
    static const char fill[] =
        "EVAL \"for i = 1, 40000 do redis.call('RPUSH', 'list', ARGV[1]) end\" 0 "
        "the-same-sixty-bytes-in-every-element-of-a-list-that-is-long";
    server_start("--list-compress-depth 1");
    server_cli("%s", fill);
    server_cli("SAVE");
    assert_text(ask("", WARNINGS), "[[\"compressed-lists\"]]");
    if (HAVE_LZF)
        assert_text(ask("--set list-compress-depth=1", WARNINGS), "[[]]");
    server_restart("");
    server_cli("SAVE");
    assert_text(ask("", WARNINGS), "[[]]");
}
