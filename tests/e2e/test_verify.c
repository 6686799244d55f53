/* tests/real/test_verify.py holds these answers against real servers. */
#include <criterion/criterion.h>
#include <stdio.h>

#include "support/dump.h"
#include "support/shell.h"

#define ROWS " | jq -c '.problems[] | [.id, .count, .db, .key, .offset]'"

static void save_hex(const char *magic, const char *hex)
{
    struct buffer dump = dump_start(magic, NULL);
    dump_hex(&dump, hex);
    dump_save(&dump, "d.rdb");
}

static void assert_problems(const char *flags, const char *rows)
{
    struct outcome done = shell("rdblens verify d.rdb %s" ROWS " | tr -d '\\n'", flags);
    assert_text(done.out, rows);
    cr_assert_eq(done.status, *rows ? 1 : 0, "%s", done.err);
}

Test(verify, no_good_fixture_has_a_problem)
{
    assert_text(shell_ok("for f in $FIXTURES/good-*.rdb $FIXTURES/demo.rdb; do "
                         "rdblens verify $f | jq .loads; done | sort -u"),
                "true");
    assert_text(shell_ok("gzip <$FIXTURES/good-empty.rdb | rdblens verify | jq -r .warnings[].id"),
                "packed");
}

Test(verify, a_name_may_come_once_in_each_database_however_it_is_stored)
{
    save_hex("REDIS0009", "00 01'7' 01'a'  fe01 00 01'7' 01'b'  fe00 00 c007 01'c'");
    assert_problems("", "[\"duplicate-key\",1,0,\"7\",23]");
    assert_text(shell("rdblens verify d.rdb | jq -r .command").out,
                "rdblens export d.rdb --salvage -o mended.rdb\n");
    /* A primary passes over a copy that has expired. */
    save_hex("REDIS0009", "fc 0100000000000000 00 01'7' 01'a'  00 01'7' 01'b'");
    assert_problems("", "");
    assert_contains(shell_ok("rdblens verify d.rdb -f text"), "--shift-ttl");
}

Test(verify, finds_an_element_twice_in_any_encoding)
{
    static const char *const values[] = {
        "02 01'k' 03 01'5' 01'x' c005",
        "04 01'k' 02 01'f' 01'a' 01'f' 01'b'",
        "05 01'k' 02 01'm' 000000000000f03f 01'm' 0000000000000040",
        "14 01'k' 0c 0c000000 0200 0501 81'5'02 ff",
        "10 01'k' 11 11000000 0400 81'f'02 0101 81'f'02 0201 ff",
        "0d 01'k' 15 15000000 12000000 0400 0001'f' 03f2 0201'f' 03f3 ff",
        "0f 01'k' 00 00 00 00 02 01'g' 00 00 00 00 01'g' 00 00 00 00",
    };
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        save_hex("REDIS0011", values[i]);
        assert_problems("", "[\"duplicate-element\",1,0,\"k\",9]");
    }
    /* Values may repeat, and so may a list's elements. */
    save_hex("REDIS0011", "04 01'h' 02 01'f' 01'f' 01'g' 01'f'  01 01'l' 02 01'x' 01'x'");
    assert_problems("", "");
}

Test(verify, compares_members_that_are_larger_than_a_batch)
{
    enum { LEN = 40 << 20 };
    for (size_t extra = 0; extra < 2; extra++) {
        struct buffer dump = dump_start("REDIS0009", NULL);
        dump_hex(&dump, "02 01'k' 02");
        dump_filled(&dump, LEN);
        dump_filled_lzf(&dump, LEN + extra);
        dump_save(&dump, "d.rdb");
        assert_problems("", extra ? "" : "[\"duplicate-element\",1,0,\"k\",9]");
    }
}

Test(verify, finds_repeats_among_more_names_than_its_table_holds)
{
    struct buffer dump = dump_start("REDIS0009", NULL);
    for (unsigned i = 0; i < 400003; i++) {
        char name[16];
        (void)snprintf(name, sizeof name, "user:%06u", i < 400000 ? i : (400002 - i) * 199999);
        dump_key(&dump, 0, name);
        dump_text(&dump, "v");
    }
    dump_save(&dump, "d.rdb");
    const char *rows = "[\"duplicate-key\",1,0,\"user:399998\",6000009]"
                       "[\"duplicate-key\",2,null,null,null]";
    assert_problems("--top 1 --threads 1", rows);
    assert_text(shell("cat d.rdb | rdblens verify --top 1 --threads 4" ROWS " | tr -d '\\n'").out,
                rows);
    struct outcome done = shell("TMPDIR=/nowhere rdblens verify d.rdb");
    cr_assert(done.status == 3 && done.out_len == 0);
    assert_contains(done.err, "TMPDIR");
}

Test(verify, another_server_must_know_the_version_the_types_and_the_opcodes)
{
    save_hex("REDIS0012", "f4 010100  14 01'k' 09 09000000 0100 0501 ff");
    assert_problems("--as redis-7.4", "");
    assert_problems("--as valkey-9.1", "[\"too-new\",1,null,null,0]");
    assert_problems("--as redis-6.2", "[\"too-new\",1,null,null,0][\"too-new\",1,null,null,9]"
                                      "[\"too-new\",1,0,\"k\",13]");
}

Test(verify, modules_and_databases_are_problems_only_for_a_server_that_lacks_them)
{
    save_hex("REDIS0009", "fe10 07 01'k' 81 45e25238df912c03 00");
    assert_problems("", "");
    assert_text(shell_ok("rdblens verify d.rdb | jq -c '[.warnings[].id]'"),
                "[\"database\",\"needs-module\"]");
    assert_problems("--as redis-7.4", "[\"database\",1,16,null,9][\"needs-module\",1,16,\"k\",11]");
    shell_ok("echo 'databases 17' >redis.conf");
    assert_problems("--as redis-7.4 --config redis.conf --modules MBbloom--,ReJSON-RL", "");
    assert_problems("--config redis.conf --set cluster-enabled=yes", "[\"database\",1,16,null,9]");
}

Test(verify, damage_is_exit_3_with_the_command_that_salvages)
{
    struct outcome done = shell("head -c 5000 $FIXTURES/demo.rdb >'my dump'; "
                                "rdblens verify 'my dump'");
    cr_assert(done.status == 3 && done.out_len == 0);
    assert_contains(done.err, "rdblens export 'my dump' --salvage -o mended.rdb");
    done = shell("rdblens verify 'my dump' --partial | jq -c '[.complete, .loads]'");
    cr_assert_eq(done.status, 3);
    assert_text(done.out, "[false,false]\n");
}

Test(verify, obeys_redact_and_its_schema)
{
    save_hex("REDIS0009", "00 06'alice' ff 01'a'  02 06'alice' ff 02 05'bobby' 05'bobby'");
    const char *hidden =
        shell("rdblens verify d.rdb --redact; rdblens verify d.rdb --redact -f text").out;
    assert_contains(hidden, "duplicate-element");
    cr_assert(!strstr(hidden, "alice") && !strstr(hidden, "bobby") && !strstr(hidden, "616c69"));
    assert_text(shell_ok("{ rdblens verify d.rdb --as redis-2.8 || true; } >d.json; "
                         "/usr/bin/python3 -m jsonschema --base-uri file://$ROOT/docs/ -i d.json "
                         "$ROOT/docs/verify.schema.json && jq -r .problems[1].key_hex d.json"),
                "616c696365ff");
}
