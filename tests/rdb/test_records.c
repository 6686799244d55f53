#include <criterion/criterion.h>

#include "support/dump.h"
#include "support/shell.h"

/* Saves a dump of RDB 9 with these records, and gives what a jq filter makes of a command's output.
 */
static const char *ask(const char *records, const char *command, const char *filter)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    dump_hex(&dump, records);
    dump_save(&dump, "dump.rdb");
    return shell_ok("rdblens %s dump.rdb | jq -c '%s'", command, filter);
}

Test(records, every_type_is_measured)
{
    assert_text(
        shell_ok(
            "rdblens keys $FIXTURES/good-every-record.rdb | jq -r "
            "'[.key, .type, .length, .data_bytes, .largest_element] | join(\" \")' | head -31"),
        "string string 5 5 5\nint8 string 2 2 2\nint16 string 5 5 5\nint32 string 10 10 10\n"
        "lzf string 100 100 100\nlist list 3 3 1\nset set 3 3 1\nzset-text zset 3 3 1\n"
        "hash hash 2 6 3\nzset zset 2 2 1\nmodule module 0 0 0\nhash-zipmap hash 2 6 3\n"
        "list-ziplist list 6 18 5\nset-intset set 3 3 1\nzset-ziplist zset 2 2 1\n"
        "hash-ziplist hash 3 26 10\nlist-quicklist list 3 3 1\nstream-1 stream 2 8 3\n"
        "hash-listpack hash 2 6 3\nzset-listpack zset 2 2 1\nlist-quicklist-2 list 3 7 5\n"
        "stream-2 stream 2 8 3\nset-listpack set 3 3 1\nstream-3 stream 2 8 3\n"
        "hash-ttl-rc hash 2 6 3\nhash-listpack-ttl-rc hash 2 6 3\nhash-ttl hash 2 6 3\n"
        "hash-listpack-ttl hash 2 6 3\nstream-4 stream 2 8 3\nstream-5 stream 2 8 3\n"
        "array array 4 22 13");
}

Test(records, an_opcode_applies_to_the_next_key_only)
{
    assert_text(
        shell_ok("rdblens keys $FIXTURES/good-every-record.rdb | tail -6 | "
                 "jq -c '[.expires_at_ms, .lfu_counter, .idle_seconds]'"),
        "[2000000000000,null,null]\n[4102444800000,null,null]\n[null,5,null]\n[null,null,3600]\n"
        "[null,null,null]\n[null,null,null]");
}

Test(records, what_is_not_a_key_is_counted)
{
    assert_text(
        shell_ok("rdblens $FIXTURES/good-every-record.rdb | jq -c '[.source.functions, "
                 ".source.module_aux_records, .model.cluster, (.top_keys[].module // empty)]' "),
        "[2,2,true,\"fixture-1\"]");
}

Test(records, valkey_has_its_own_meanings)
{
    assert_text(shell_ok("rdblens keys $FIXTURES/good-valkey-9.rdb --match hash-ttl | jq -c "
                         "'[.encoding, .length, .data_bytes]'"),
                "[\"hashtable\",2,6]");
    assert_text(shell_ok("rdblens $FIXTURES/good-valkey-9.rdb | jq -c '[.source.server, "
                         ".model.layout, .model.cluster]'"),
                "[\"valkey-9.0.0\",\"valkey-9.0\",true]");
}

Test(records, a_field_between_an_expiry_and_its_key_does_not_clear_it)
{
    assert_text(
        ask("fc 0100000000000000 f8 07 fa 0b 'mvcc-tstamp' 01 '1' 00 01 'a' 00  00 01 'b' 00",
            "keys", "[.expires_at_ms, .idle_seconds, .dump_bytes]"),
        "[1,7,15]\n[null,null,4]");
}

Test(records, the_largest_length_is_a_number_like_any_other)
{
    assert_text(ask("07 01 'm' 00 01 81 ffffffffffffffff 00  00 01 'b' 00", "keys", ".key"),
                "\"m\"\n\"b\"");
}

Test(records, size_hints_are_not_believed)
{
    assert_text(ask("fb 81 0fffffffffffffff 81 0fffffffffffffff 00 01 'a' 00", "report",
                    ".total | [.keys, .keyspace_bytes]"),
                "[1,64]");
}

Test(records, a_name_may_be_an_integer_or_compressed)
{
    assert_text(ask("00 c1 39cf 00  00 c3 04 09 00 'a' c0 00 00", "keys", ".key"),
                "\"-12487\"\n\"aaaaaaaaa\"");
}

Test(records, empty_collections_and_nodes_are_skipped_but_an_empty_stream_is_a_key)
{
    const char *records =
        "04 01 'h' 00  0e 01 'l' 02 0b 0b000000 0a000000 0000 ff 0d 0d000000 0a000000 0100 00f3 ff"
        "0f 01 's' 00 00 00 00 00";
    /* The list is 24 + 8 for its key, 16 + 40, and one node of 32 + 13. */
    assert_text(ask(records, "keys", "[.key, .length, .memory_usage]"),
                "[\"l\",1,133]\n[\"s\",0,332]");
    assert_text(ask(records, "report", ".warnings[] | [.id, .keys]"), "[\"empty-keys\",1]");
}

Test(records, a_stream_whose_length_is_wrong_gets_a_warning)
{
    assert_text(ask("0f 01 's' 00 05 00 00 00", "report", "[.top_keys[0].length, .warnings[].id]"),
                "[5,\"stream-length\"]");
}

Test(records, the_end_mark_inside_a_string_ends_nothing)
{
    assert_text(
        ask("0a 01 'l' 0e 0e000000 0a000000 0100 00 01 ff ff", "entries --values", ".value_hex"),
        "\"ff\"");
}

Test(records, what_follows_the_checksum_is_told_apart)
{
    const char *command = "{ cat $FIXTURES/good-empty.rdb; printf '%s'; } | rdblens - | jq -c "
                          "'[.complete, .source.later_command_bytes, .warnings[].id]'";
    assert_text(shell_ok(command, "0123456789abcdef0123456789abcdef01234567"), "[true,0]");
    assert_text(shell_ok(command, "*1\\r\\n$4\\r\\nPING\\r\\n"), "[true,14,\"aof-commands\"]");
    assert_text(shell_ok(command, "REDIS0009"), "[true,0,\"trailing-bytes\"]");
}

Test(records, a_checksum_may_be_off_or_absent)
{
    const char *filter = "jq -c '[.complete, .source.checksum, .model.layout, .warnings[].id]'";
    assert_text(shell_ok("printf 'REDIS0009\\377\\0\\0\\0\\0\\0\\0\\0\\0' | rdblens | %s", filter),
                "[true,\"disabled\",\"redis-6.2\",\"no-checksum\"]");
    assert_text(shell_ok("printf 'REDIS0001\\377' | rdblens | %s", filter),
                "[true,\"absent\",\"redis-2.8\"]");
}
