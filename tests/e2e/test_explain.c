#include <criterion/criterion.h>

#include "support/dump.h"
#include "support/shell.h"

#define ZIPLIST "0f0000000c000000020000f302f6ff"
#define EXPLAIN_DEMO "rdblens explain \"$FIXTURES/demo.rdb\" "
#define EXPLAIN_TYPES "rdblens explain \"$FIXTURES/good-all-types.rdb\" "
#define EXPLAIN_ODD "rdblens explain \"$FIXTURES/good-odd-names.rdb\" "

Test(explain, hex_in_any_spelling)
{
    static const char *const spellings[] = {
        "0F 00 00 00 0C 00 00 00 02 00 00 F3 02 F6 FF", ("0x" ZIPLIST),
        "0x0f, 0x00, 0X00,0x00 0c:00:00:00\n0200\\x00\\xf3\\x02\\xF6\\xff "
    };
    for (size_t i = 0; i < COUNT_OF(spellings); i++)
        assert_text(shell_ok("rdblens explain --hex '%s' --format json | jq -r .hex", spellings[i]),
                    ZIPLIST);
}

Test(explain, edits)
{
    static const char *const cases[][2] = {
        { "--insert 1=a=b", "1400000011000000030000f30203613d6205f6ff" },
        { "--insert 2=", "110000000e000000030000f302f60200ff" },
        { "--delete -1", "0d0000000a000000010000f3ff" },
        { "--delete 0+9", "0b0000000a0000000000ff" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_text(shell_ok("rdblens explain --hex " ZIPLIST " %s --format json | jq -r .hex",
                             cases[i][0]),
                    cases[i][1]);
    assert_text(shell_ok(EXPLAIN_DEMO
                         "--key queue:invoices --delete 1 --format json | jq -c "
                         "'[(.edit | del(.before)), .runs, .edit.before.runs[].entries,"
                         " [.entries[].prevlen_bytes]]'"),
                "[{\"operation\":\"delete\",\"index\":1,\"count\":1,\"first_index\":1,"
                "\"rewritten\":7,\"growth_bytes\":28,\"narrowed\":false},[],6,[1,5,5,5,5,5,5,5]]");
    assert_contains(shell_ok("rdblens explain --hex " ZIPLIST " --insert 0=$(printf %%0300d 0)"),
                    "The prevlen of entry 1 grows from 1 byte to 5.");
}

Test(explain, refusals)
{
    static const char *const cases[][2] = {
        { "rdblens explain", "needs one key" },
        { "rdblens explain --hex 0g", "\"g\" at character 2 is not a hex digit" },
        { "rdblens explain --hex '0f 0 00'", "the one at character 4 has one" },
        { "rdblens explain --hex ' '", "no bytes" },
        { "rdblens explain --hex 0f 00", "quote hex" },
        { "rdblens explain --hex 00 --container intset", "ziplist or listpack" },
        { "rdblens explain --hex " ZIPLIST " --insert 3=a", "index 3 is out of range" },
        { "rdblens explain --hex " ZIPLIST " --insert 1", "INDEX=VALUE" },
        { "rdblens explain --hex " ZIPLIST " --delete 0+0", "COUNT of 1 or more" },
        { "rdblens explain --hex " ZIPLIST " --delete 0 --insert 0=a", "not both" },
        { EXPLAIN_TYPES "--key list:small --delete 0", "this is a listpack" },
        { EXPLAIN_TYPES "--key string:int --delete 0", "holds none" },
        { EXPLAIN_TYPES "--key 'list:*'", "no key of exactly that name" },
        { EXPLAIN_TYPES "--key other:hash --db 0", "passes the filters" },
        { EXPLAIN_TYPES "--key list:nodes --node 3", "last node is 2" },
        { EXPLAIN_TYPES "--key set:int16 --node 0", "no ziplist or listpack" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct outcome got = shell("%s", cases[i][0]);
        cr_assert_eq(got.status, 2, "%s", cases[i][0]);
        assert_text(got.out, "");
        assert_contains(got.err, cases[i][1]);
    }
}

Test(explain, a_damaged_blob)
{
    struct outcome got =
        shell("rdblens explain --hex 0f0000000c000000020000f302c5ff --delete 0 "
              "--format json | jq -c '[.complete, .damage.offset, .entries[].value]'");
    cr_assert_eq(got.status, 3);
    assert_text(got.out, "[false,13,\"2\"]\n");
    assert_contains(got.err, "offset 13: invalid encoding byte");
    got = shell("rdblens explain --hex " ZIPLIST " --container listpack");
    cr_assert_eq(got.status, 3);
    assert_contains(got.out, "a damaged listpack");
}

Test(explain, a_damaged_dump)
{
    shell_ok("head -c -4 \"$FIXTURES/demo.rdb\" >cut.rdb");
    struct outcome got = shell("rdblens explain cut.rdb --key user:10000");
    cr_assert_eq(got.status, 3);
    assert_text(got.out, "");
    got = shell("rdblens explain cut.rdb --key user:10000 --partial --format json | jq .complete");
    cr_assert_eq(got.status, 3);
    assert_text(got.out, "false\n");
}

Test(explain, a_key_in_several_databases)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    dump_hex(&dump, "fe00 00 01'k' 01'a' fe05 00 01'k' 02'bb'");
    dump_save(&dump, "two.rdb");
    struct outcome got = shell("rdblens explain two.rdb --key k");
    cr_assert_eq(got.status, 2);
    assert_contains(got.err, "in databases 0, 5; choose one with --db");
    assert_text(shell_ok("rdblens explain two.rdb --key k --db 5 --format json | "
                         "jq -c '[.key.length, .container, .node]'"),
                "[2,null,null]");
}

Test(explain, odd_names)
{
    static const char *const cases[][2] = {
        { "--key 'broken\\xff\\xc3('", "Key \"broken\\xff\\xc3(\"" },
        { "--key 'nul\\x00byte'", "Key \"nul\\x00byte\"" },
        { "--key $'\\e[31mred\\e[0m'", "Key \"\\x1b[31mred\\x1b[0m\"" },
        { "--key-hex 617c62", "Key \"a|b\"" },
        { "--key ''", "Key \"\"" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_contains(shell_ok(EXPLAIN_ODD "%s", cases[i][0]), cases[i][1]);
    cr_assert_eq(shell(EXPLAIN_ODD "--key 'a\\x7cb'").status, 2);
}

Test(explain, nodes)
{
    assert_contains(shell_ok(EXPLAIN_TYPES "--key list:plain --node 1"), "Node 1 is plain");
    assert_text(shell_ok(EXPLAIN_DEMO "--key queue:webhooks --node 2 --format json | "
                                      "jq -c '[.nodes, .node, .header.count, .runs[].entries]'"),
                "[3,2,16,16]");
    assert_text(shell_ok(EXPLAIN_TYPES "--key list:widths --full | grep -c '\"cccccccc\"$'"),
                "512");
}

Test(explain, takes_the_key_after_the_file)
{
    assert_text(
        shell_ok("rdblens explain $FIXTURES/demo.rdb user:10000 -f json | jq -r '.kind, .key.key'"),
        "explain\nuser:10000");
    struct outcome done = shell("cp $FIXTURES/demo.rdb d.rdb; rdblens explain 'a b' d.rdb");
    cr_assert_eq(done.status, 2);
    assert_contains(done.err, "rdblens explain d.rdb 'a b'");
    assert_contains(shell("rdblens explain d.rdb a --key b").err, "needs one key");
}

Test(explain, fits_in_80_columns)
{
    assert_text(shell_ok("d=$FIXTURES/demo.rdb; { rdblens explain $d queue:invoices --delete 1; "
                         "rdblens explain $d "
                         "events:orders; rdblens explain $d user:10000 --as redis-7.4; } | "
                         "awk 'length > 80 { print } END { print (NR > 100) }'"),
                "1");
}

Test(explain, counts_a_negative_index_from_the_end)
{
    assert_contains(shell_ok("rdblens explain --hex 0f0000000c000000020000f302f6ff --delete -1"),
                    "Deleting 1 entry at index 1 ");
}

Test(explain, redact_shows_no_name)
{
    const char *shown = shell_ok("for f in text json; do rdblens explain $FIXTURES/demo.rdb "
                                 "user:10000 --match 'user:10000*' --redact -f $f; done 2>&1");
    assert_contains(shown, "table_entries");
    cr_assert_null(strstr(shown, "user:10000"));
    cr_assert_null(strstr(shown, "jun0"));
}

Test(explain, redact_shows_nothing_that_depends_on_a_value)
{
    /* The same shapes, with other values: int4, str6 and int8; uint7 and int13. */
    static const char *const twins[][2] = {
        { "130000000f000000030000f302016103fe7fff", "130000000f000000030000f902017a03fe20ff" },
        { "0c00000002000701c10002ff", "0c00000002000901c21102ff" },
    };
    for (size_t i = 0; i < COUNT_OF(twins); i++)
        assert_text(shell_ok("for hex in %s %s; do for format in text json; do rdblens explain "
                             "--redact --full --hex $hex --format $format || exit; done >$hex; "
                             "done; cat %s | cmp - %s && grep -q encoding %s && echo same",
                             twins[i][0], twins[i][1], twins[i][0], twins[i][1], twins[i][0]),
                    "same");
    assert_text(shell(EXPLAIN_DEMO "--key user:10000 --redact | grep -c '10000\\|example'").out,
                "0\n");
}

Test(explain, colour_only_on_a_terminal)
{
#define ON_TERMINAL(setting)                                                                       \
    "env -u NO_COLOR TERM=xterm " setting " script -qec 'rdblens explain --hex " ZIPLIST "' "      \
    "/dev/null </dev/null"
    assert_contains(shell_ok(ON_TERMINAL("")), "\x1b[36mf3 \x1b[0m");
    cr_assert_null(strchr(shell_ok(ON_TERMINAL("NO_COLOR=1")), '\x1b'));
    cr_assert_null(strchr(shell_ok("rdblens explain --hex " ZIPLIST), '\x1b'));
}
