/* What the text says first, and that it speaks only of what exists. */
#include <criterion/criterion.h>

#include "support/shell.h"

#define DEMO " \"$FIXTURES/demo.rdb\""
#define GROWN " \"$FIXTURES/demo-grown.rdb\""

/* Gives the running server 4 MiB more than a restart would take. */
#define MORE_WHILE_RUNNING                                                                         \
    " | jq '(.total, .by_db[0], .by_type[0], .by_encoding[0], .by_prefix[3], .prefix_tree, "       \
    ".prefix_tree.children[0]).live_bytes += 4194304 | .live_server.used_memory = 9000000'"

Test(views_first_screen, has_the_total_the_next_step_and_the_largest_groups)
{
    const char *screen = shell_ok("rdblens" DEMO " -f text --set maxmemory=2mb | sed -n 1,24p");
    assert_contains(screen, "1.61 MiB in 3,969 keys");
    assert_contains(screen, "Headroom: none");
    assert_contains(screen, "Best next step");
    assert_contains(screen, "\n  search:popular ");
    assert_contains(screen, "\n  session:* ");
}

Test(views_first_screen, ziplists_and_cascades_get_a_line_only_where_they_exist)
{
    assert_contains(shell_ok("rdblens" DEMO " -f text | tr -s ' \\n' ' '"),
                    "70.1 KiB (29.0%) is packed headers. The entries' own are 50.9 KiB of that, "
                    "2.0 bytes each");
    const char *text = shell_ok("rdblens" DEMO " -f text --as redis-7.4");
    cr_assert(!strstr(text, "Ziplists") && !strstr(text, "Cascade"), "%s", text);
    assert_contains(shell_ok("rdblens diff" DEMO GROWN " -f text"), "cascade runs");
    cr_assert_null(strstr(shell_ok("rdblens diff" DEMO GROWN " -f text --as redis-7.4"), "runs"));
}

Test(views_first_screen, a_diff_and_a_merge_lead_with_one_figure)
{
    shell_ok("rdblens" DEMO MORE_WHILE_RUNNING " >old.json; rdblens" GROWN " >new.json");
    const char *diff = shell_ok("rdblens diff old.json new.json -f text -n 1 | tr -s ' '");
    assert_contains(diff, "\n memory now 5.61 MiB ");
    assert_contains(diff, "\n session:* 4.16 MiB ");
    assert_contains(shell_ok("rdblens merge old.json new.json -f text | tr -s ' '"),
                    " shard keys now share of mean\n old.json ");
}

Test(views_first_screen, a_merge_does_not_claim_one_shards_server)
{
    assert_contains(
        shell_ok("rdblens" DEMO " --as redis-7.4 >a.json; rdblens merge a.json" GROWN " -f text"),
        "2 shards of unlike servers, each priced as its own.");
}

Test(views_first_screen, a_merge_gives_prometheus_its_oldest_time)
{
    assert_text(shell_ok("rdblens merge" GROWN DEMO " -f prometheus 2>err | grep ^rdblens_saved"),
                "rdblens_saved_timestamp_seconds 1741953600");
}
