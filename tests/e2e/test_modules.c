/* Modules' values, as a user meets them. tests/model/modules checks their prices. */
#include "model/modules/values.h"
#include "support/shell.h"

/* Each kind of value that has state of its own, and one that is unknown. */
static void save_modules(void)
{
    struct buffer dump = start_dump("7.4.7");
    add_json(&dump, 3,
             slice_of("{\"name\":\"one \\\"long\\\" string that is still going when the "
                      "batch ends, and so has to be put together from its pieces, which "
                      "takes a buffer\"}"));
    dump_key(&dump, 7, "compressed");
    add_module_id(&dump, "ReJSON-RL", 3);
    dump_hex(&dump, "05 c3 40a1 409c");
    for (int i = 0; i < 4; i++)
        dump_hex(&dump, "1f 20202020202020202020202020202020 20202020202020202020202020202020");
    dump_hex(&dump, "1b '[1,2,3,4,5,6,7,8,9,10,11,12]' 00");
    add_value(&dump, "vectorset", 0, "1 1 1 0 'a' s1 5 1 0 0 32 0");
    add_value(&dump, "TSDB-TYPE", 8, "'k' 0 48 1 0 0.0 1 0 0 0 0.0 1 'host' 'a' 0 1 1 1 48 s48");
    add_value(&dump, "graphdata", 13, "z1000");
    dump_save(&dump, "dump.rdb");
}

Test(modules, a_report_counts_what_is_shared_and_names_what_is_unknown)
{
    save_modules();
    assert_text(shell_ok("rdblens dump.rdb | jq -c '[.total.json_strings_bytes, "
                         ".total.keyspace_bytes - .total.label_index_bytes > 240, "
                         "[.by_type[].type], [.warnings[] | .id, .keys]]'"),
                "[240,true,[\"module\"],[\"module-values\",1]]");
    struct outcome text = shell("rdblens dump.rdb --format text 2>&1");
    assert_contains(text.out, "time series");
    assert_contains(text.out, "graphdata");
}

Test(modules, another_server_prices_json_in_its_own_layout)
{
    save_modules();
    assert_text(shell_ok("for server in redis-7.4 redis-8.8 valkey-9.1; do rdblens dump.rdb "
                         "--as $server | jq .total.json_strings_bytes; done | paste -sd ' '"),
                "240 216 24");
}

Test(modules, any_allocation_may_fail)
{
    save_modules();
    struct outcome done = shell("fail-each 128 json report --threads 1 --top 1 dump.rdb");
    cr_assert_eq(done.status, 0, "%s%s", done.out, done.err);
    cr_assert_geq(strtol(done.out, NULL, 10), 5);
}

Test(modules, a_document_is_not_held)
{
    enum { LEN = 100000000 };
    struct buffer head = start_dump("7.4.7");
    start_value(&head, "ReJSON-RL", 3);
    dump_length(&head, TAG_STRING);
    dump_length(&head, LEN + 2);
    buffer_add_byte(&head, '"');
    scratch_file("head", buffer_slice(&head));
    buffer_free(&head);
    /* A sanitizer cannot start under a cap on the address space. */
    assert_text(shell_ok("{ cat head; head -c %d /dev/zero | tr '\\0' x; printf '\"\\0\\377'; "
                         "head -c 8 /dev/zero; } | (%s rdblens keys - --threads 1) | jq .bytes",
                         LEN, command_is_sanitized() ? "" : "ulimit -v 90000;"),
                "100663368");
}
