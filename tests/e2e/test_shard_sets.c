/* Several dumps as one data set: a server that is there twice, and a shard that is not there. */
#include <criterion/criterion.h>
#include <stdio.h>

#include "model/cluster.h"
#include "support/dump.h"
#include "support/shell.h"

#define CHECK "rdblens check --budget b.json "
#define IDS " | jq -c '[.warnings[].id]'"

/* The keys of user:0 to user:COUNT that a third of the slots has. It is saved by a replica if `id`
 * is that of another dump. */
static void save_shard(const char *file, unsigned third, unsigned count, const char *id)
{
    struct buffer dump = dump_start("REDIS0012", "7.4.0");
    dump_aux(&dump, "repl-id", id);
    dump_aux(&dump, "used-mem", file[0] == 'r' ? "2000000" : "1000000");
    dump_hex(&dump, "fe 00 f4 00 01 00");
    for (unsigned i = 0; i < count; i++) {
        char name[32];
        (void)snprintf(name, sizeof name, "user:%u", i);
        if (cluster_slot(slice_of(name)) * 3 / CLUSTER_SLOTS != third)
            continue;
        dump_key(&dump, 0, name);
        dump_filled(&dump, i == 7 ? 5000 : 20);
    }
    dump_save(&dump, file);
}

static void save_cluster(unsigned count)
{
    save_shard("a.rdb", 0, count, "aa");
    save_shard("b.rdb", 1, count, "bb");
    save_shard("c.rdb", 2, count, "cc");
    shell_ok("echo '{\"rules\": [{\"max\": {\"keys\": 2999}}]}' > b.json");
}

Test(shard_sets, check_holds_all_shards_to_one_budget)
{
    save_cluster(3000);
    struct outcome done = shell(CHECK "a.rdb b.rdb c.rdb > c.json");
    cr_assert_eq(done.status, 1);
    assert_contains(done.err, "keys is 3,000, over the limit of 2,999");
    assert_text(shell_ok("jq -c '[.source, [.dumps[].file], .warnings, (.rules[0].results[0]"
                         ".worst_keys[0] | .key, .file)]' c.json"),
                "[null,[\"a.rdb\",\"b.rdb\",\"c.rdb\"],[],\"user:7\",\"a.rdb\"]");
    assert_text(shell_ok("jq -c '[.total.bytes, .rules[0].measured.bytes]' c.json"),
                shell_ok("rdblens merge ?.rdb | jq -c '[.total.bytes, .total.bytes]'"));
    assert_text(shell(CHECK "?.rdb --threads 1").out, shell("cat c.json").out);
    assert_contains(shell(CHECK "?.rdb --baseline c.json -f text").out, "3,000 keys of 3 dumps");

    shell_ok("head -c 9999 b.rdb > cut");
    cr_assert_eq(shell(CHECK "a.rdb cut c.rdb").out_len, 0);
    done = shell(CHECK "a.rdb cut c.rdb --partial | jq -c '[.passed, .warnings[].file]'");
    cr_assert_eq(done.status, 3);
    assert_text(done.out, "[false,\"cut\"]\n");
}

Test(shard_sets, a_primary_and_its_replica_are_not_added_up_in_silence)
{
    save_cluster(3000);
    save_shard("replica.rdb", 1, 3000, "bb");
    static const char both[] = "b.rdb and replica.rdb have the same repl-id";
    struct outcome done = shell("rdblens merge ?.rdb replica.rdb" IDS);
    assert_text(done.out, "[\"same-server\"]\n");
    assert_contains(done.err, both);
    assert_contains(shell("rdblens merge ?.rdb | rdblens merge - replica.rdb").err, both);
    assert_text(shell_ok("rdblens merge ?.rdb replica.rdb | rdblens merge -" IDS),
                "[\"same-server\"]");
    for (size_t i = 0; i < 2; i++) {
        done = shell("%s ?.rdb replica.rdb", i ? CHECK : "rdblens slots");
        cr_assert(done.status == 2 && done.out_len == 0);
        assert_contains(done.err, both);
    }
    assert_text(shell_ok("rdblens b.rdb --match '*1' > 1.json; rdblens replica.rdb --match '*2' | "
                         "rdblens merge a.rdb 1.json - c.rdb" IDS " | grep -c same-server || true"),
                "0");
    shell_ok(CHECK "b.rdb --baseline replica.rdb | jq -e .has_baseline");
    done = shell(CHECK "$FIXTURES/demo.rdb $FIXTURES/demo.rdb");
    cr_assert_eq(done.status, 2);
    assert_contains(done.err, "the same snapshot");
}

Test(shard_sets, a_forgotten_shard_is_named_by_its_slots)
{
    save_cluster(60000);
    shell_ok("for s in a b c; do rdblens $s.rdb > $s.report; done; "
             "echo '{\"rules\": [{\"max\": {\"keys\": 60000}}]}' > b.json");
    static const char *const commands[] = { "rdblens merge a.report c.report",
                                            "rdblens slots a.rdb c.rdb", CHECK "a.rdb c.rdb" };
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        assert_contains(shell_ok("%s | jq -r '.warnings[] | .id, .text'", commands[i]),
                        "missing-slots\nNo key is in slots 5462-10922, which are 33.3%");
    assert_contains(shell_ok(CHECK "a.rdb c.rdb -f junit | xmllint -"), "warning: No key is in");
    assert_text(shell_ok("rdblens merge a.report c.report | rdblens merge - b.report" IDS), "[]");
    assert_text(shell_ok("jq 'del(.source.slots)' b.report | rdblens merge a.report -" IDS), "[]");
}

Test(shard_sets, a_few_keys_leave_gaps_by_chance)
{
    for (unsigned count = 5; count < 2000; count *= 3) {
        save_cluster(count);
        assert_text(shell_ok("rdblens slots ?.rdb" IDS "; rdblens merge ?.rdb" IDS), "[]\n[]");
    }
}

static void save_aof(size_t command_count)
{
    shell_ok("mkdir -p aof && cp $FIXTURES/demo.rdb aof/a.1.base.rdb && "
             "printf 'file a.1.%%s seq 1 type %%s\\n' base.rdb b incr.aof i > aof/a.manifest && "
             "printf '*2\\r\\n$4\\r\\nINCR\\r\\n$%%s\\r\\nn\\r\\n' $(yes 1 | head -%zu || true) "
             "> aof/a.1.incr.aof",
             command_count);
}

Test(shard_sets, check_does_not_pass_an_aof_that_it_has_not_read)
{
    shell_ok("echo '{\"rules\": [{\"max\": {\"keys\": 3969}}]}' > b.json");
    save_aof(100);
    assert_text(shell_ok(CHECK "aof" IDS), "[\"aof-commands\"]");
    save_aof(10000);
    struct outcome done = shell(CHECK "aof");
    cr_assert(done.status == 3 && done.out_len == 0);
    assert_contains(done.err, "Run BGREWRITEAOF");
    cr_assert_eq(shell(CHECK "$FIXTURES/demo.rdb --baseline aof").status, 3);
    cr_assert_eq(
        shell("mkdir d && cp -r aof d/appendonlydir && cp $FIXTURES/demo.rdb d/dump.rdb && " CHECK
              "d")
            .status,
        3);
    shell_ok(CHECK "d/dump.rdb && " CHECK "d --partial");
    const char *junit = shell_ok(CHECK "aof --partial -f junit | xmllint -");
    assert_contains(junit, "tests=\"2\" failures=\"0\"");
    assert_contains(junit, "name=\"warning: aof-commands\"");
    cr_assert_eq(shell("sed -i s/3969/1/ b.json; " CHECK "aof --partial").status, 1);
}
