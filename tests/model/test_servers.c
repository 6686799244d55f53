#include <criterion/criterion.h>

#include "support/dump.h"
#include "support/shell.h"

/* Eight small keys, as Redis 3.2 saves them. */
static void save_sampler(void)
{
    struct buffer dump = dump_start("REDIS0007", "3.2.13");
    dump_hex(&dump, "00 03 'int' c0 0c  00 06 'embstr'");
    dump_filled(&dump, 30);
    dump_hex(&dump, "fc a4850ce8ba0a0000 00 03 'raw'");
    dump_filled(&dump, 300);
    dump_hex(&dump, "0e 04 'list' 01 1f 1f000000 1a000000 0500 0002 'e0' 0402 'e1' 0402 'e2' 0402 "
                    "'e3' 0402 'e4' ff"
                    "0d 04 'hash' 18 18000000 12000000 0400 0001 'a' 03f2 0201 'b' 0303 'two' ff"
                    "0b 06 'intset' 14 04000000 03000000 01000000 02000000 70110100"
                    "0c 04 'zset' 18 18000000 15000000 0400 0001 'a' 0303 '1.5' 0501 'b' 03f3 ff"
                    "04 05 'table' 01 04 'long'");
    dump_filled(&dump, 65);
    dump_save(&dump, "dump.rdb");
}

static const char *ask(const char *flags, const char *filter)
{
    return shell_ok("rdblens keys dump.rdb %s | jq -r '%s' | paste -sd ' '", flags, filter);
}

/* What each server said after loading that dump. */
Test(servers, memory_usage_is_the_servers_own)
{
    static const char *const cases[][2] = {
        { "--as redis-6.2", "48 80 368 151 72 68 72 288" },
        { "--as redis-7.4", "48 88 368 80 72 72 72 248" },
        { "--as redis-7.4 --allocator libc", "64 104 376 104 88 88 88 272" },
        { "--as redis-8.2", "24 64 352 56 48 56 48 224" },
        { "--as redis-8.8", "24 64 352 51 44 52 44 211" },
        { "--as valkey-7.2", "48 88 368 80 72 72 72 248" },
        { "--as valkey-9.0", "24 64 352 56 48 56 48 248" },
        { "", "null null null null null null null null" },
    };
    save_sampler();
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_text(ask(cases[i][0], ".memory_usage"), cases[i][1]);
    assert_text(ask("", ".encoding"), "int embstr raw quicklist ziplist intset ziplist hashtable");
    assert_text(ask("--as redis-7.4", ".encoding"),
                "int embstr raw listpack listpack intset listpack hashtable");
    assert_text(ask("--as redis-2.8", ".encoding"),
                "int raw raw ziplist ziplist intset ziplist hashtable");
}

Test(servers, limits_apply_in_both_directions_and_only_to_their_type)
{
    save_sampler();
    assert_text(ask("--type hash --set hash-max-listpack-value=65", ".encoding"),
                "ziplist ziplist");
    assert_text(ask("--type hash --type zset --set 'HASH-max-ziplist-entries 1'", ".encoding"),
                "hashtable ziplist hashtable");
    assert_text(ask("--type set --set set-max-intset-entries=2", ".encoding"), "hashtable");
    /* A load does not look at the lengths inside a value that is packed already. */
    assert_text(ask("--match hash --set hash-max-ziplist-value=1", ".encoding"), "ziplist");
}

Test(servers, a_table_that_shrank_stays_one_until_it_is_loaded)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    dump_hex(
        &dump,
        "04 01 'h' 01 01 'f' 01 'v'  02 01 's' 01 c0 07  05 01 'z' 01 01 'm' 000000000000f83f");
    dump_save(&dump, "dump.rdb");
    assert_text(ask("", ".encoding"), "hashtable hashtable skiplist");
    assert_text(ask("--as redis-6.2", ".encoding"), "ziplist intset ziplist");
}

Test(servers, an_eviction_policy_stops_the_sharing_of_integers)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    dump_hex(&dump, "f8 00 00 01 'n' c0 07");
    dump_save(&dump, "dump.rdb");
    assert_text(ask("", ".bytes"), "48");
    assert_text(ask("--set maxmemory=0", ".bytes"), "32");
    assert_text(ask("--set maxmemory-policy=volatile-ttl", ".bytes"), "32");
    assert_text(ask("--as redis-6.2", ".bytes"), "32");
    assert_text(ask("--as redis-6.2 --set maxmemory-policy=volatile-lfu", ".bytes"), "48");
}

Test(servers, a_plain_list_is_filled_into_nodes)
{
    struct buffer dump = dump_start("REDIS0006", NULL);
    dump_key(&dump, 1, "l");
    dump_length(&dump, 200);
    for (int i = 0; i < 200; i++)
        dump_filled(&dump, 100);
    dump_save(&dump, "dump.rdb");
    assert_text(ask("", ".encoding"), "linkedlist");
    /* 32 + 16 + 40, then nodes of 79, 79 and 42 entries of 103 bytes, each with 11 + 32 more. */
    assert_text(ask("--as redis-6.2", ".memory_usage"), "20817");
    assert_text(ask("--as redis-6.2 --set list-max-ziplist-size=50", ".memory_usage"), "20860");
    if (HAVE_LZF)
        shell_ok("rdblens keys dump.rdb --as redis-6.2 --set list-compress-depth=1 | jq -e "
                 "'.memory_usage | . > 12669 and . < 12900'");
}

static const char *model_for(const char *magic, const char *field, const char *value)
{
    struct buffer dump = dump_start(magic, NULL);
    dump_aux(&dump, field, value);
    dump_save(&dump, "dump.rdb");
    return shell_ok("rdblens dump.rdb | jq -r '[.model.layout, .warnings[].id] | join(\" \")'");
}

Test(servers, an_unknown_server_gets_the_nearest_layout_and_a_warning)
{
    assert_text(model_for("REDIS0009", "redis-ver", "5.0.14"), "redis-5.0");
    assert_text(model_for("REDIS0011", "valkey-ver", "8.1.3"), "valkey-8.1");
    assert_text(model_for("REDIS0011", "ctime", "1"), "redis-7.2");
    assert_text(model_for("REDIS0014", "redis-ver", "9.2.0"), "redis-8.10 nearest-layout");
    assert_text(model_for("REDIS0012", "redis-ver", "7.3.240"), "redis-7.4 nearest-layout");
    assert_text(model_for("REDIS0010", "redis-ver", "255.255.255"), "redis-7.0 nearest-layout");
    assert_text(model_for("VALKEY080", "valkey-ver", "9.2.0"), "valkey-9.2 nearest-layout");
    assert_text(model_for("REDIS0015", "redis-ver", "8.10.1"), "redis-8.10 nearest-layout");
    assert_text(model_for("REDIS0007", "redis-ver", "3.2.100"), "redis-3.2");
    assert_text(model_for("REDIS0008", "redis-ver", "3.9.103"), "redis-4.0 nearest-layout");
    assert_text(model_for("REDIS0009", "redis-bits", "32"), "redis-6.2 32-bit");
}

Test(servers, what_the_target_cannot_hold_is_counted)
{
    assert_text(
        shell_ok("rdblens $FIXTURES/good-every-record.rdb --as redis-4.0 --set "
                 "set-max-listpack-value=1 | "
                 "jq -c '[.warnings[] | select(.id | test(\"^(un|cannot)\")) | [.id, .keys]]'"),
        "[[\"cannot-load\",null],[\"unused-setting\",null],[\"unsupported-type\",6],[\"unsupported-"
        "field-expiry\",4]]");
}
