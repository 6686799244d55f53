/* slots --nodes. tests/real/test_moves.py runs its commands on real clusters. */
#include <criterion/criterion.h>

#include "support/dump.h"
#include "support/shell.h"

#define SLOTS "rdblens slots $FIXTURES/demo.rdb "
#define NODES "$FIXTURES/cluster-nodes.txt"
#define EVERY_KIND "$ROOT/tests/fuzz/seeds/nodes/every-kind"

Test(slots_nodes, fills_an_empty_primary_from_the_lowest_slots)
{
    shell_ok(SLOTS "--type hash --nodes " NODES " > s.json");
    assert_text(shell_ok("jq -c '[.nodes[].slots], [.moves | sort_by(.from)[] | "
                         ".from[:1], .to[:1], .slots[0][0]], "
                         "(.nodes | map(.bytes) | add) - (.nodes | map(.bytes_after) | add), "
                         "(.moves | map(.bytes) | add) == .nodes[2].bytes_after' s.json"),
                "[8192,8192,0]\n[\"a\",\"c\",0,\"b\",\"c\",8192]\n0\ntrue");
    assert_contains(shell_ok("jq -r '.moves[].command' s.json"),
                    "redis-cli --cluster reshard 10.0.0.2:7000 --cluster-from bbbb");
}

Test(slots_nodes, takes_the_list_however_it_was_saved)
{
    static const char *const forms[] = {
        "tac",
        "sed 's/$/\\r/' | iconv -t UTF-16",
        "{ echo '10.0.0.1:7000> CLUSTER NODES'; sed 's/^/  /; s/ /\\t/3'; echo '10.0.0.1:7000>'; }",
        "jq -Rs .",
        "sed 's/@17000/&,,tls-port=0,shard-id=ff/; $a vars currentEpoch 3 lastVoteEpoch 0'",
    };
    shell_ok(SLOTS "--nodes " NODES " > s.json");
    for (size_t i = 0; i < COUNT_OF(forms); i++)
        shell_ok("cat " NODES " | %s | " SLOTS "--nodes - | cmp - s.json", forms[i]);
}

Test(slots_nodes, leaves_out_replicas_and_failed_nodes_and_warns_of_a_migration)
{
    assert_text(shell_ok(SLOTS
                         "--nodes " EVERY_KIND " | jq -c '[.nodes[] | .address, .slots], "
                         "([.moves[] | .from[:1], .to[:1]] | unique), [.warnings[1:3][].id]'"),
                "[\"10.0.0.7:7000\",0,\":7000\",102,\"0::1:7001\",7901,\"10.0.0.3:7000\",8381]\n"
                "[\"8\",\"a\",\"b\"]\n[\"failed-primary\",\"migrating-slots\"]");
}

Test(slots_nodes, names_what_is_wrong_with_a_list)
{
    static const char *const cases[][2] = {
        { "sed 2d", "no primary has slot 8192" },
        { "fold -w 80", "line 1 is cut short or wrapped" },
        { "sed 1p", "line 2: this node is listed twice" },
        { "sed s/8192/8191/", "line 2: slot 8191 has an owner already" },
        { "sed s/16383/16384/", "line 2: a slot is from 0 to 16383" },
        { "sed 's/10.0.0.3/$(date)/'", "line 3: the second field" },
        { "sed '1i NOAUTH Authentication required.'", "line 1 is an error" },
        { "sed d", "it lists no primary" },
        { "sed '1i maxmemory 1gb'", "line 1 does not start with a node's ID" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct outcome done = shell("%s < " NODES " > n; " SLOTS "--nodes n", cases[i][0]);
        cr_assert_eq(done.status, 2, "%s", cases[i][0]);
        assert_contains(done.err, cases[i][1]);
    }
}

Test(slots_nodes, gives_no_moves_from_a_part_of_the_keys)
{
    assert_text(shell_ok(SLOTS "--db 0 --slots 0-8191 --nodes " NODES
                               " | jq -c '[.moves, .warnings[].id]'"),
                "[[],\"no-plan\"]");
    static const char *const names[] = { "b", "c" }; /* in slots 3300 and 7365 */
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        struct buffer dump = dump_start("REDIS0009", "6.2.16");
        dump_key(&dump, 0, names[i]);
        dump_text(&dump, "v");
        dump_save(&dump, names[i]);
    }
    assert_text(shell_ok("sed '1s/8191/5000/; 3s/$/ 5001-8191/' " NODES
                         " | rdblens slots b c --nodes - | jq -c '[.moves, .warnings[].id]'"),
                "[[],\"no-plan\"]");
}

Test(slots_nodes, says_when_one_slot_is_too_large)
{
    assert_contains(shell_ok(SLOTS "--type zset -f text --nodes " NODES " | tr -s ' \\n' ' '"),
                    "No moves can make the primaries equal: slot 10316 alone takes 304 KiB");
}

Test(slots_nodes, says_when_a_few_large_slots_do_not_divide_evenly)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    static const char *const names[] = { "a", "b", "c", "d" };
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        dump_key(&dump, 0, names[i]);
        dump_filled(&dump, 100000);
    }
    dump_save(&dump, "d.rdb");
    assert_text(shell_ok("rdblens slots d.rdb --nodes " NODES " | jq -c '[.warnings[].id]'"),
                "[\"uneven-plan\"]");
}
