/* tests/real/test_prune.py replays the commands on four releases and a cluster. */
#include <criterion/criterion.h>

#include "support/dump.h"
#include "support/server.h"
#include "support/shell.h"

#define DEMO " $FIXTURES/demo.rdb"

static void assert_refused(const char *arguments, int status, const char *message)
{
    struct outcome done = shell("rdblens prune %s", arguments);
    cr_assert_eq(done.status, status, "%s: exit %d: %s", arguments, done.status, done.err);
    cr_assert_eq(done.out_len, 0, "%s wrote %.200s", arguments, done.out);
    assert_contains(done.err, message);
}

Test(prune, needs_a_filter_and_one_action)
{
    assert_refused("--delete" DEMO, 2, "needs a filter");
    assert_refused("--delete --regex ''" DEMO, 2, "--regex is empty");
    assert_refused("--db 0" DEMO, 2, "one action");
    assert_refused("--db 0 --delete --expire 1d" DEMO, 2, "one action");
    assert_refused("--db 0 --expire 7" DEMO, 2, "takes a duration");
    assert_refused("--db 0 --expire 0s" DEMO, 2, "use --delete");
    assert_refused("--db 0 --delete --redact -f resp" DEMO, 2, "no --redact");
    assert_refused("--idle 1d --delete -f resp $FIXTURES/good-odd-names.rdb", 2, "idle times");

    struct buffer b = dump_start("REDIS0009", NULL);
    dump_key(&b, 0, "k");
    dump_text(&b, "v");
    dump_save(&b, "timeless.rdb");
    assert_refused("--db 0 --older-than 1d -f resp timeless.rdb", 2, "the time of the dump");
}

Test(prune, a_damaged_or_stale_dump_gives_no_command_at_all)
{
    shell_ok("head -c -3" DEMO " > cut.rdb; { head -c -1" DEMO "; echo; } > sum.rdb; "
             "{ cat" DEMO "; printf '*2\\r\\n$3\\r\\nDEL\\r\\n$1\\r\\nk\\r\\n'; } > stale.aof");
    assert_refused("--db 0 --delete -f resp cut.rdb", 3, "cut.rdb");
    assert_refused("--db 0 --delete -f resp --partial cut.rdb", 3, "--partial has no effect");
    assert_refused("--db 0 --delete -f resp - < sum.rdb", 3, "checksum");
    assert_refused("--db 0 --delete -f resp stale.aof", 3, "BGSAVE");
    assert_refused("--db 0 --delete -o out.resp cut.rdb || { s=$?; ls | grep out; exit $s; }", 3,
                   "cut.rdb");
    assert_text(shell_ok("rdblens prune --db 1 --delete stale.aof | jq -c '[.command, "
                         ".warnings[0].id]'"),
                "[null,\"aof-commands\"]");
    struct outcome done = shell("TMPDIR=missing rdblens prune --db 0 --delete -f resp" DEMO);
    cr_assert(done.status == 3 && done.out_len == 0);
    assert_contains(done.err, "TMPDIR");
}

Test(prune, the_plan_shows_a_filter_that_is_too_wide)
{
    static const char rows[] = " --delete" DEMO " | jq -c '[.keys, [.by_prefix[].prefix]]'";
    assert_text(shell_ok("rdblens prune --match 'user:*' --ttl none %s", rows),
                "[1380,[\"user:*\",\"user:*:viewed\",\"user:*:wishlist\"]]");
    assert_text(shell_ok("rdblens prune --row 'user:*' %s", rows), "[900,[\"user:*\"]]");
    assert_contains(shell_ok("rdblens prune --match '*' --delete -f text" DEMO), "every key");
    assert_contains(shell_ok("rdblens prune --match no --delete -f text" DEMO), "nothing to do");
}

Test(prune, the_plans_own_line_frees_those_keys_and_no_others)
{
    server_start("");
    server_cli("mset \"it's:1\" a \"it's:2\" b \"it's:kept\" c other d");
    server_cli("save");
    shell_ok(
        "mv dump.rdb ./'-my dump.rdb'; redis-cli() { command redis-cli -s redis.sock \"$@\"; };"
        " eval \"$(rdblens prune --match \"it's:*\" --exclude='*kept' --delete -n 3 -f text -- "
        "'-my dump.rdb' | tail -1)\"");
    assert_text(shell_ok(REDIS_CLI " keys '*' | sort"), "it's:kept\nother");
}

Test(prune, the_manuals_recipes_keep_a_copy_and_work_without_scripts)
{
    static const char recipe[] =
        "redis-cli() { command redis-cli -s redis.sock \"$@\"; }; eval \"$(sed -n '/^%s/,/^```/p' "
        "$ROOT/docs/prune.md | head -n -1)\"";
    server_start("");
    server_cli("mset tmp:1 a 'tmp:é \"q\"' b other c");
    server_cli("save");
    shell_ok(recipe, "rdblens export");
    assert_text(server_cli("keys '*'"), "other");
    shell_ok(REDIS_CLI " --pipe < copy.resp");
    assert_text(server_cli("dbsize"), "3");
    shell_ok(recipe, "rdblens keys");
    assert_text(server_cli("keys '*'"), "other");
}

Test(prune, is_the_same_on_any_number_of_threads_and_fits_its_schema)
{
    static const char *const actions[] = { "--delete", "--expire 1h", "--older-than 1h" };
    for (size_t i = 0; i < COUNT_OF(actions); i++)
        assert_text(
            shell_ok("for n in 1 4; do for f in json resp; do rdblens prune --match '*' %s -f $f "
                     "--threads $n" DEMO " > $n.$f; done; done; cmp 1.json 4.json && cmp 1.resp "
                     "4.resp && /usr/bin/python3 -m jsonschema --base-uri file://$ROOT/docs/ -i "
                     "1.json $ROOT/docs/prune.schema.json && jq --argjson n $(grep -ac '^EVAL' "
                     "1.resp) '.commands == $n and $n > 0 and .keys + ([.skipped[].keys] | add // "
                     "0) == 3969' 1.json",
                     actions[i]),
            "true");
}

Test(prune, a_redacted_plan_names_nothing)
{
    server_start("");
    server_cli("xadd zebra 1000000000000-1 n 1");
    server_cli("xadd zebra 1000000000000-2 n 1");
    server_cli("xgroup create zebra quagga 1000000000000-1");
    server_cli("save");
    const char *plain = shell_ok("rdblens prune --match 'zeb*' --older-than 1d -f text dump.rdb");
    assert_contains(plain, "\"quagga\" of \"zebra\"");
    assert_text(shell_ok("for f in json text; do rdblens prune --match 'zeb*' --older-than 1d "
                         "--redact -f $f dump.rdb; done | grep -oE 'zeb|quagga|\"held-back'"),
                "\"held-back");
}
