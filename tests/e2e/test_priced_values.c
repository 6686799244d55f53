/* Cascade runs, backlens and the newest kinds of value, as the modelled server holds them. */
#include <criterion/criterion.h>

#include "support/dump.h"
#include "support/shell.h"

enum {
    LIST = 1,
    HASH = 4,
    ZSET = 5,
    HASH_ZIPLIST = 13,
    LIST_QUICKLIST_2 = 18,
    PATH_HASH = 23,
    LONG_LEN = 250, /* an entry of 253 bytes */
};

static void add_long(struct buffer *out, unsigned number)
{
    buffer_printf(out, "v%0*u", LONG_LEN - 1, number);
}

static void add_long_strings(struct buffer *dump, unsigned count)
{
    for (unsigned i = 0; i < count; i++) {
        dump_length(dump, LONG_LEN);
        add_long(dump, i);
    }
}

static void add_long_ziplist(struct buffer *dump, unsigned entries)
{
    uint64_t size = 10 + 253ULL * entries + 1;
    dump_length(dump, size);
    dump_le(dump, size, 4);
    dump_le(dump, size - 1 - 253, 4);
    dump_le(dump, entries, 2);
    for (unsigned i = 0; i < entries; i++) {
        dump_hex(dump, i ? "fd 40 fa" : "00 40 fa");
        add_long(dump, i);
    }
    dump_hex(dump, "ff");
}

/* The count and the longest in the report, then each run of the listing, then check's status. */
static const char *runs(const char *flags)
{
    return shell_ok(
        "echo '{\"rules\": [{\"max\": {\"cascade_run\": 10}}]}' >budget.json; "
        "{ rdblens dump.rdb %s | jq -c '.cascade | [.runs, .longest_run]'; "
        "rdblens cascade dump.rdb -f csv %s | tail -n +2 | cut -d, -f4,6,7,11; "
        "rdblens check dump.rdb --budget budget.json %s >checked; echo $?; } | paste -sd ' '",
        flags, flags, flags);
}

Test(priced_values, a_table_has_runs_once_a_limit_packs_it)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.6");
    dump_key(&dump, HASH, "h");
    dump_length(&dump, 400);
    add_long_strings(&dump, 800);
    dump_save(&dump, "dump.rdb");
    assert_text(runs(""), "[0,0] 0");
    assert_text(runs("--set hash-max-ziplist-value=512"), "[1,800] 0,10,800,202401 1");
    assert_text(runs("--set hash-max-ziplist-value=249"), "[0,0] 0");
    assert_text(runs("--as redis-7.0 --set hash-max-ziplist-value=512"), "[0,0] 0");
}

Test(priced_values, a_ziplist_has_no_runs_once_it_is_unpacked)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.6");
    dump_key(&dump, HASH_ZIPLIST, "h");
    add_long_ziplist(&dump, 4000);
    dump_save(&dump, "dump.rdb");
    assert_text(runs(""), "[1,4000] 0,10,4000,1012001 1");
    assert_text(runs("--as redis-6.0"), "[0,0] 0");
    assert_text(runs("--as redis-7.4"), "[0,0] 0");
    assert_text(runs("--set hash-max-ziplist-entries=512"), "[0,0] 0");
    assert_contains(shell_ok("rdblens dump.rdb --as redis-6.0 | jq -r '.advice[0].text'"),
                    "it makes 1 cascade run, of 4,000 entries");
    assert_text(shell_ok("rdblens dump.rdb --as redis-7.4 | jq -c "
                         "'.advice[0] | [.id, (.text | test(\"cascade\"))]'"),
                "[\"hash-max-listpack-entries\",false]");
}

Test(priced_values, a_list_has_the_runs_of_the_nodes_that_a_load_fills)
{
    struct buffer dump = dump_start("REDIS0006", NULL);
    dump_key(&dump, LIST, "l");
    dump_length(&dump, 40);
    add_long_strings(&dump, 40);
    dump_save(&dump, "dump.rdb");
    assert_text(runs(""), "[0,0] 0");
    assert_text(runs("--as redis-6.2"), "[2,32] 0,10,32,8097 1,10,8,2025 1");
    /* 40 x 10,121 - 253 x (0 + 1 + ... + 39) */
    assert_text(runs("--set list-max-ziplist-value=250"), "[1,40] 0,10,40,207500 1");
}

Test(priced_values, advice_for_sorted_sets_goes_past_246)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.6");
    dump_key(&dump, ZSET, "z");
    dump_length(&dump, 10);
    for (unsigned i = 0; i < 10; i++) {
        dump_length(&dump, LONG_LEN);
        add_long(&dump, i);
        dump_le(&dump, 0, 8);
    }
    dump_save(&dump, "dump.rdb");
    assert_text(shell_ok("rdblens dump.rdb | jq -r '.advice[0].flags[1]'"),
                "zset-max-ziplist-value=256");
    assert_text(runs("--set zset-max-ziplist-value=256"), "[0,0] 0");
}

/* A list of one entry whose encoding and payload take `len` bytes. */
static void add_backlen(struct buffer *dump, const char *name, size_t len, const char *backlen)
{
    struct buffer end = { 0 };
    dump_hex(&end, backlen);
    dump_key(dump, LIST_QUICKLIST_2, name);
    dump_hex(dump, "01 02");
    dump_length(dump, 6 + len + end.len + 1);
    dump_le(dump, 6 + len + end.len + 1, 4);
    dump_hex(dump, "0100 f0");
    dump_le(dump, len - 5, 4);
    memset(buffer_extend(dump, len - 5), 'x', len - 5);
    buffer_add(dump, end.data, end.len);
    dump_hex(dump, "ff");
    buffer_free(&end);
}

static const char *backlen_warning(const char *flags)
{
    return shell_ok("rdblens dump.rdb %s | jq -r '[.warnings[] | select(.id | test(\"backlens\")) "
                    "| .id, .keys, (.text | split(\". \")[0])] | join(\", \")'",
                    flags);
}

Test(priced_values, wide_backlens_are_named_where_they_would_crash_the_server)
{
    struct buffer dump = dump_start("REDIS0011", "7.2.6");
    add_backlen(&dump, "mail:secret17", 16383, "00 ff ff");
    add_backlen(&dump, "fine", 16384, "01 80 80");
    add_backlen(&dump, "large", 2097151, "00 ff ff ff");
    dump_save(&dump, "dump.rdb");
    assert_text(shell_ok("rdblens dump.rdb | jq .listpack.wide_backlens"), "2");
    assert_text(shell_ok("rdblens dump.rdb | jq -c '.advice[] | select(.has_caveat) | .id'"),
                "\"upgrade\"");
    assert_text(backlen_warning(""), "");
    assert_text(backlen_warning("--as redis-8.6"), "");
    assert_text(backlen_warning("--as redis-8.8"),
                "wide-backlens, 2, redis-8.8 would crash on 2 keys: mail:secret17, large");
    assert_text(backlen_warning("--as valkey-9.1 --match large"),
                "wide-backlens, 1, valkey-9.1 would crash on 1 key: large");
    const char *redacted = backlen_warning("--as redis-8.8 --redact");
    cr_assert(strstr(redacted, "2 keys") && !strstr(redacted, "secret17"), "%s", redacted);
}

Test(priced_values, advice_to_upgrade_names_the_crash_and_its_cure)
{
    struct buffer dump = dump_start("REDIS0011", "7.2.6");
    add_backlen(&dump, "wide", 16383, "00 ff ff");
    for (unsigned i = 0; i < 500; i++) {
        buffer_printf(&dump, "%c%cname%03u", 0, 7, i);
        dump_text(&dump, "value");
    }
    dump_save(&dump, "dump.rdb");
    const char *text =
        shell_ok("rdblens dump.rdb | jq -r '.advice[] | select(.id == \"upgrade\").text'");
    assert_contains(text, "redis-8.8 would crash on 1 key: wide.");
    assert_contains(text, "rdblens export --format resp");
}

Test(priced_values, narrow_backlens_are_named_on_the_way_back)
{
    struct buffer dump = dump_start("VALKEY080", NULL);
    dump_aux(&dump, "valkey-ver", "9.1.0");
    add_backlen(&dump, "narrow", 16383, "7f ff");
    dump_save(&dump, "dump.rdb");
    assert_text(backlen_warning(""), "");
    assert_text(backlen_warning("--as valkey-9.0"),
                "narrow-backlens, 1, valkey-9.0 would crash on 1 key: narrow");
}

static const char *prices(const char *flags)
{
    return shell_ok("rdblens keys dump.rdb %s | jq -r '\"\\(.encoding) \\(.length) \\(.bytes)\"' | "
                    "paste -sd ,",
                    flags);
}

Test(priced_values, a_hash_with_a_template_holds_only_its_values)
{
    struct buffer dump = dump_start("REDIS0015", "8.10.0");
    dump_hex(&dump, "f2 00 02 04 'name' 04 'town'");
    dump_hex(&dump, "1e 01 'a' 13 13000000 0300 0001 83 'ada' 04 83 'ely' 04 ff");
    dump_hex(&dump, "20 01 'b' 00 03 'ada' 03 'ely'");
    dump_save(&dump, "dump.rdb");
    /* The object takes 24. Then a listpack of 19; an array of 24 + 16 and two sds of 8. */
    assert_text(prices(""), "template-listpack 2 48,template-array 2 80");
    /* 6 + 6 + 5 + 6 + 5 + 1 */
    assert_text(prices("--as redis-8.8"), "listpack 2 56,listpack 2 56");
}

Test(priced_values, a_path_hash_is_a_rax_of_hashes)
{
    struct buffer dump = dump_start("VALKEY081", NULL);
    dump_aux(&dump, "valkey-ver", "9.2.0");
    dump_key(&dump, PATH_HASH, "p");
    dump_hex(&dump, "02 03 'abc' 01 01 'f' 01 'v' 03 'abd' 01 01 'f' 01 'w'");
    dump_save(&dump, "dump.rdb");
    /* The object 24, its struct 16, the rax 32 + 72, and for each path an object and a listpack. */
    assert_text(prices(""), "pathhash 2 208");
    assert_text(shell_ok("rdblens dump.rdb --as valkey-9.1 | jq -c '[.warnings[].id]'"),
                "[\"cannot-load\",\"unsupported-type\"]");
}

Test(priced_values, dragonfly_is_priced_as_redis_and_gets_no_advice_on_settings)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.11");
    dump_aux(&dump, "df-ver", "v1.30.0");
    dump_aux(&dump, "used-mem", "5000000");
    dump_key(&dump, HASH, "h");
    dump_length(&dump, 20);
    add_long_strings(&dump, 40);
    dump_save(&dump, "dump.rdb");
    assert_text(shell_ok("rdblens dump.rdb | jq -c '[.model.layout, .advice, .live_server.parts, "
                         ".live_server.unexplained_bytes]'"),
                "[\"redis-8.8\",[],[],null]");
}

Test(priced_values, as_takes_a_patch_release)
{
    assert_text(
        shell_ok("for as in redis-7.4.7 Valkey-9.1.0 redis-8.10.1; do "
                 "rdblens $FIXTURES/good-empty.rdb --as $as | jq -r .model.layout; done | xargs"),
        "redis-7.4 valkey-9.1 redis-8.10");
    assert_text(shell_ok("for as in redis-7.4. redis-7.4.x redis-7.47 redis-7.4.7.1; do "
                         "rdblens $FIXTURES/good-empty.rdb --as $as 2>err; echo $?; done | xargs"),
                "2 2 2 2");
}

Test(priced_values, raised_limits_are_still_named_under_as)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.6");
    dump_key(&dump, HASH_ZIPLIST, "h");
    add_long_ziplist(&dump, 2000);
    dump_save(&dump, "dump.rdb");
    const char *command = "rdblens dump.rdb %s | jq 'any(.warnings[]; .id == \"raised-limits\")'";
    assert_text(shell_ok(command, "--as redis-8.8"), "true");
    assert_text(shell_ok(command, "--set hash-max-ziplist-value=512"), "true");
    assert_text(shell_ok(command, "--as redis-8.8 --set hash-max-listpack-value=512 "
                                  "--set hash-max-listpack-entries=1000"),
                "false");
}

/* Redis 8.8 would unpack the hash, and so take more memory. Up to 6.0 a cascade moves far more. */
Test(priced_values, only_a_high_run_is_worth_an_upgrade_that_costs_memory)
{
    for (int is_high = 0; is_high < 2; is_high++) {
        struct buffer dump = dump_start("REDIS0009", is_high ? "6.0.9" : "6.2.6");
        dump_key(&dump, HASH_ZIPLIST, "h");
        add_long_ziplist(&dump, 2000);
        dump_save(&dump, "dump.rdb");
        assert_text(shell_ok("rdblens dump.rdb --top 0 | jq -c '[.cascade.runs, (.advice[] | "
                             "select(.id == \"upgrade\").saves_bytes < 0)]'"),
                    is_high ? "[1,true]" : "[1]");
    }
}
