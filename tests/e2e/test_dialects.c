/* Dumps of newer servers and of forks. fixtures/README.md says what each fixture holds. */
#include <criterion/criterion.h>

#include "support/dump.h"
#include "support/shell.h"

#define MEASURES                                                                                   \
    " | jq -r '[.key, .module // .type, .length, .data_bytes, .largest_element] | @tsv'"
#define WARNINGS " 2>/dev/null | jq -r '[.warnings[].id] | join(\" \")'"

Test(dialects, a_hash_with_a_template_has_its_fields)
{
    assert_text(shell_ok("rdblens keys $FIXTURES/good-redis-8.10.rdb --type hash" MEASURES),
                "packed\thash\t3\t82\t70\npacked-lzf\thash\t3\t139\t70\n"
                "short\thash\t2\t4\t1\narray\thash\t3\t158\t80");
    assert_text(shell_ok("rdblens export $FIXTURES/good-redis-8.10.rdb --type hash | jq -r "
                         "'[.elements[] | .field[:4], .value[:4]] | join(\",\")'"),
                "age,42,name,ann,nnnn,\nage,1,name,xxxx,nnnn,y\n7,b,a,2\nage,7,name,bbbb,nnnn,");
}

Test(dialects, an_older_server_holds_the_field_names_in_each_hash)
{
    struct buffer dump = dump_start("REDIS0012", "7.4.0");
    dump_hex(&dump, "04 05'short' 02 01'7' 01'b' 01'a' 01'2'");
    dump_save(&dump, "plain.rdb");
    const char *priced = "--as redis-7.4 --match short | jq -c '[.encoding, .bytes]'";
    assert_text(shell_ok("rdblens keys $FIXTURES/good-redis-8.10.rdb %s", priced),
                shell_ok("rdblens keys plain.rdb %s", priced));
    assert_contains(shell_ok("rdblens $FIXTURES/good-redis-8.10.rdb" WARNINGS), "hash-templates");
    assert_text(shell_ok("rdblens $FIXTURES/good-redis-8.10.rdb --as redis-7.4" WARNINGS),
                "cannot-load");
}

Test(dialects, a_path_hash_has_paths_of_fields)
{
    assert_text(shell_ok("rdblens keys $FIXTURES/good-valkey-9.2.rdb --type pathhash" MEASURES),
                "paths\tpathhash\t2\t16\t5");
    assert_text(shell_ok("rdblens export $FIXTURES/good-valkey-9.2.rdb --match paths | "
                         "jq -c '.paths[] | [.path, .fields[][]]'"),
                "[\"a/b\",\"f\",\"1\"]\n[\"a/c\",\"f\",\"2\",\"g\",\"three\"]");
}

Test(dialects, dragonfly_is_named_and_gets_no_advice_on_the_server)
{
    assert_text(shell_ok("rdblens $FIXTURES/good-dragonfly.rdb 2>/dev/null | "
                         "jq -c '[.source.server, .total.keys, .advice]'"),
                "[\"dragonfly-1.40.0\",10,[]]");
    assert_contains(shell_ok("rdblens $FIXTURES/good-dragonfly.rdb" WARNINGS), "dragonfly");
    assert_text(shell_ok("rdblens keys $FIXTURES/good-dragonfly.rdb | "
                         "jq -r '.module // .expires_at_ms // .type' | paste -sd ' '"),
                "ReJSON-RL hash set MBbloom-- MBbloom-- CMSk-TYPE TopK-TYPE MBbloomCF string "
                "4102444800000");
    assert_text(shell_ok("rdblens export $FIXTURES/good-dragonfly.rdb --match '*-ttl' | "
                         "jq -c '[.elements[].expires_at_ms]'"),
                "[4102444800000,null]\n[null,4102444800000]");
}

static void assert_refused_as_dfs(const char *name)
{
    struct outcome got = shell("rdblens %s --partial", name);
    cr_assert_eq(got.status, 3);
    assert_text(got.out, "");
    assert_contains(got.err, "SAVE RDB");
}

Test(dialects, no_part_of_a_dfs_snapshot_passes_for_a_dump)
{
    static const char *const fields[] = { "shard-count", "shard-id" };
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        struct buffer dump = dump_start("REDIS0009", "6.2.11");
        dump_aux(&dump, "df-ver", "df-v1.40.0");
        dump_aux(&dump, fields[i], "2");
        assert_refused_as_dfs(dump_save(&dump, "renamed.rdb"));
    }
    struct buffer older = dump_start("REDIS0009", "6.2.11");
    assert_refused_as_dfs(dump_save(&older, "dump-summary.dfs"));
}

Test(dialects, keydb_members_that_expire_are_no_further_members)
{
    assert_text(shell_ok("rdblens keys $FIXTURES/good-keydb.rdb" MEASURES),
                "hash\thash\t2\t6\t3\nintset\tset\t3\t3\t1\ncron\tKeyDBcron\t0\t0\t0\n"
                "string\tstring\t5\t5\t5");
    assert_text(shell_ok("rdblens export $FIXTURES/good-keydb.rdb | "
                         "jq -c '.member_expiries[]? | [.member, .expires_at_ms]'"),
                "[\"b\",4102444800000]\n[\"1\",4102444800000]\n[\"3\",4102444800000]");
    assert_text(shell_ok("rdblens $FIXTURES/good-keydb.rdb 2>/dev/null | jq -r .source.server"),
                "keydb-6.3.4");
    assert_contains(shell("rdblens keys $FIXTURES/good-keydb.rdb").err, "expire members");
}

Test(dialects, redis_enterprise_gives_a_slot_before_each_key)
{
    struct buffer dump = dump_start("REDIS0012", "7.4.0");
    dump_hex(&dump, "79 4064 00 01'a' 00  fc 0100000000000000 79 7fff 00 01'b' 00");
    dump_save(&dump, "dump.rdb");
    assert_text(shell_ok("rdblens keys dump.rdb | jq -c '[.key, .expires_at_ms]'"),
                "[\"a\",null]\n[\"b\",1]");
}

/* The exit status, and the padding that a warning counts. */
static const char *with_tail(const char *dump, const char *tail)
{
    return shell_ok("{ cat %s; %s; } >padded.rdb; rdblens keys padded.rdb >/dev/null 2>err && "
                    "echo 0 $(grep -o 'padding.*' err | tr -dc 0-9) || echo $?",
                    dump, tail);
}

Test(dialects, only_padding_may_follow_a_dump_without_a_checksum)
{
    struct buffer dump = { 0 };
    dump_hex(&dump, "'REDIS0009' 00 01'k' 01'v' ff 0000000000000000");
    scratch_file("off.rdb", buffer_slice(&dump));
    buffer_free(&dump);
    assert_text(with_tail("off.rdb", "true"), "0");
    assert_text(with_tail("off.rdb", "printf '\\r\\n'"), "0 2");
    assert_text(with_tail("off.rdb", "head -c 600000 /dev/zero"), "0 600000");
    assert_text(with_tail("off.rdb", "head -c 600000 /dev/zero; echo x"), "3");
}

Test(dialects, dragonfly_may_leave_anything_in_its_last_block)
{
    const char *dump = "$FIXTURES/good-dragonfly.rdb";
    shell_ok("{ cat %s; for i in {1..1100}; do echo '*2 x'; done; } >long", dump);
    assert_text(with_tail("/dev/null", "head -c 4096 long"),
                shell_ok("echo 0 $((4096 - $(wc -c <%s)))", dump));
    shell_ok("{ cat %s; printf %%5000s; } >long", dump);
    assert_text(with_tail("/dev/null", "head -c 4097 long"), "3");
}
