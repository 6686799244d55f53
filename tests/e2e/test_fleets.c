/* The recipes of docs/fleets.md, as they stand in the page. */
#include <arpa/inet.h>
#include <criterion/criterion.h>
#include <unistd.h>

#include "support/dump.h"
#include "support/shell.h"

enum { PORT_COUNT = 6, PORT_WAS_TAKEN = 75 };

/* Writes the first block of that language under the heading to a file. */
static void copy_block(const char *heading, const char *language, const char *file)
{
    shell_ok("awk '/^## / { under = $0 == \"## %s\" } inside && /^```/ { exit } inside { print } "
             "under && $0 == \"```%s\" { inside = 1 }' \"$ROOT/docs/fleets.md\" >%s && test -s %s",
             heading, language, file, file);
}

static struct outcome run_recipe(const char *heading)
{
    copy_block(heading, "sh", "recipe.sh");
    return shell(
        "mkdir -p parallel && PARALLEL_HOME=$PWD/parallel PATH=$PWD/bin:$PATH sh recipe.sh");
}

static void assert_recipe_works(const char *heading)
{
    struct outcome outcome = run_recipe(heading);
    cr_assert_eq(outcome.status, 0, "%s", outcome.err);
}

/* The recipe's jobs run on this machine. */
static void stand_in_for_ssh(void)
{
    shell_ok(
        "mkdir bin && printf '#!/bin/sh\\nshift\\nexec sh -c \"$*\"\\n' >bin/ssh && "
        "chmod +x bin/ssh && test \"$(PATH=$PWD/bin:$PATH command -v ssh)\" = \"$PWD/bin/ssh\"");
}

static void find_free_ports(int *ports)
{
    int sockets[PORT_COUNT];
    for (size_t i = 0; i < PORT_COUNT; i++) {
        struct sockaddr_in address = { .sin_family = AF_INET,
                                       .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
        socklen_t size = sizeof address;
        sockets[i] = socket(AF_INET, SOCK_STREAM, 0);
        if (sockets[i] < 0 || bind(sockets[i], (struct sockaddr *)&address, size) != 0 ||
            getsockname(sockets[i], (struct sockaddr *)&address, &size) != 0)
            cr_assert_fail("no free port");
        ports[i] = ntohs(address.sin_port);
    }
    for (size_t i = 0; i < PORT_COUNT; i++)
        close(sockets[i]);
}

static void save_cluster(void)
{
    struct outcome outcome = { .status = PORT_WAS_TAKEN };
    for (int tries = 0; tries < 5 && outcome.status == PORT_WAS_TAKEN; tries++) {
        int p[PORT_COUNT];
        find_free_ports(p);
        outcome = shell("\"$ROOT/tests/e2e/cluster.sh\" %d %d %d %d %d %d", p[0], p[1], p[2], p[3],
                        p[4], p[5]);
    }
    cr_assert_eq(outcome.status, 0, "%s%s", outcome.err, shell("tail node-*.log").out);
}

Test(fleets, a_real_cluster_gives_one_report)
{
    save_cluster();
    stand_in_for_ssh();
    shell_ok("for n in 0 1 2; do echo node-$n host-$n.invalid dumps/node-$n.rdb; done >shards.txt");
    assert_recipe_works("Run where the dumps are");
    assert_text(shell_ok("jq -c '[.complete, .model.cluster, .total.keys, .total.expiring_keys, "
                         ".listpack.entries, .top_keys[0].key, .warnings]' cluster.json"),
                "[true,true,901,300,2100,\"big\",[]]");
    shell_ok("jq '.shards | sort_by(.name)[].keys' cluster.json | cmp - counts.txt && "
             "! grep -qx 0 counts.txt");
    shell_ok("jq -e '.shards[0].name == .top_keys[0].shard and .shards[0].percent_of_mean > 150' "
             "cluster.json");

    assert_contains(shell("rdblens merge reports/node-[02].json").err, "No key is in slots 54");
    assert_text(shell_ok("jq -c '[.by_prefix[] | [.prefix, .keys]] | sort' cluster.json"),
                "[[\"big\",1],[\"inbox:*\",300],[\"session:*\",300],[\"user:*\",300]]");
}

Test(fleets, a_shard_that_fails_leaves_no_merged_report)
{
    stand_in_for_ssh();
    shell_ok("cp \"$FIXTURES/demo.rdb\" . && "
             "printf 'a a.invalid demo.rdb\\nb b.invalid missing.rdb\\n' >shards.txt");
    struct outcome outcome = run_recipe("Run where the dumps are");
    cr_assert_neq(outcome.status, 0);
    assert_contains(outcome.err, "missing.rdb");
    shell_ok("test -s reports/a.json && test ! -e cluster.json");
}

Test(fleets, keys_load_into_sqlite)
{
    shell_ok("mkdir dumps && cp \"$FIXTURES\"/{demo,good-odd-names,good-empty}.rdb dumps");
    assert_recipe_works("Load keys into SQLite");
    assert_text(shell_ok("sqlite3 keys.db 'SELECT count(*), count(expires_at_ms) FROM keys'"),
                "3982|1475");
    assert_text(shell_ok("sqlite3 keys.db \"SELECT key FROM keys WHERE key GLOB '[=s][1a]*'\""),
                "say \"hi\", it's a \\\n=1+1");
    assert_text(shell_ok("sqlite3 keys.db 'SELECT sum(bytes) FROM keys'"),
                shell_ok("rdblens merge dumps/* | jq '.total | .bytes - .keyspace_bytes'"));
}

Test(fleets, the_nightly_job_keeps_a_report_for_each_save_and_draws_their_trend)
{
    static const char *const nights[] = { "1767225600", "1767312000", "1767312000", "1767398400" };
    copy_block("A nightly job", "sh", "job.sh");
    for (size_t i = 0; i < COUNT_OF(nights); i++) {
        struct buffer dump = dump_start("REDIS0009", "6.2.16");
        dump_aux(&dump, "ctime", nights[i]);
        dump_key(&dump, 0, "log");
        dump_filled(&dump, 1000 << i);
        dump_save(&dump, "dump.rdb");
        shell_ok("test ! -e trend.html && DUMP=dump.rdb sh job.sh");
    }
    assert_text(shell_ok("grep -o saved_at_ms.:17 trend.html | wc -l; ls reports | wc -l"), "3\n3");
}
