/* Reports that are older or newer than a section, and the two figures for memory. */
#include <criterion/criterion.h>

#include "support/shell.h"

#define OLD "$FIXTURES/saved/report-1.json"

Test(sections, a_report_without_a_section_opens_compares_and_merges)
{
    shell_ok("rdblens $FIXTURES/good-all-types.rdb >new.json");
    assert_contains(shell_ok("rdblens " OLD " -f text"), "By prefix");
    shell_ok("rdblens diff " OLD
             " new.json | jq -e '.total.change | has(\"bytes\") and (has(\"live_bytes\") | not)'");
    shell_ok("rdblens merge " OLD " new.json >merged.json");
    assert_text(shell_ok("rdblens merged.json | jq -c '[has(\"expiry_peaks\"), (tostring | "
                         "test(\"\\\"live_bytes\\\":\"))]'"),
                "[false,false]");
    assert_contains(
        shell_ok("jq -r '.warnings[] | select(.id == \"sections-left-out\").text' merged.json"),
        "Left out: live_bytes, by_module, expiry_peaks, expiry_timeline.");
}

Test(sections, a_merge_names_a_section_of_a_later_release)
{
    struct outcome done = shell("rdblens $FIXTURES/demo.rdb | jq '.later = [1]' | rdblens merge -");
    cr_assert_eq(done.status, 0);
    assert_contains(done.err, "Left out: later.");
}

Test(sections, a_merge_warns_of_shards_that_were_saved_far_apart)
{
    static const char command[] =
        "rdblens $FIXTURES/demo.rdb >a; jq '.source |= (.crc64 = \"1\" | .saved_at_ms += %d)' a "
        ">b; "
        "rdblens merge b a | rdblens merge - | jq -r '.warnings[].text[:33]'";
    assert_text(shell_ok(command, 3600000), "");
    assert_text(shell_ok(command, 3 * 86400000), "a was saved 3 days before b, so t");
}

static const char *text_with(const char *change)
{
    return shell_ok("rdblens $FIXTURES/demo.rdb | jq '.by_prefix[3] |= (.prefix = \"grown\" | "
                    ".live_bytes += 9000000) | "
                    "(.total, .prefix_tree, .by_db[0], .by_type[0], .by_encoding[0]).live_bytes += "
                    "9000000 | %s' "
                    "| rdblens - -f text",
                    change);
}

Test(live, leads_unless_the_server_used_less)
{
    const char *text = text_with(".live_server.used_memory = 20000000");
    assert_contains(text, " now; ");
    cr_assert_lt(strstr(text, "\n  grown "), strstr(text, "\n  user:* "));
    text = text_with(".");
    assert_contains(text, "has restarted since");
    cr_assert_null(strstr(text, " now; "));
}

Test(live, maxmemory_gives_the_headroom)
{
    assert_contains(shell_ok("rdblens $FIXTURES/demo.rdb -f text --set maxmemory=2565224"),
                    "Headroom: 1.00 KiB");
    assert_contains(shell_ok("rdblens $FIXTURES/demo.rdb -f text --set maxmemory=1mb"),
                    "Headroom: none");
    assert_contains(shell_ok("rdblens $FIXTURES/demo.rdb -f text --set maxmemory=2565224 --db 1"),
                    "Headroom: 1.00 KiB");
    assert_contains(
        shell_ok("rdblens merge $FIXTURES/{demo,good-empty}.rdb -f text --set maxmemory=2565224"),
        "Headroom: 1.00 KiB");
}

Test(live, a_merge_names_a_shard_that_has_restarted)
{
    shell_ok("rdblens $FIXTURES/demo.rdb | jq '(.total, .prefix_tree, .by_prefix[0], .by_db[0], "
             ".by_type[0], .by_encoding[0]).live_bytes += 1048576' >a; "
             "jq '.source.crc64 = \"1\" | .live_server.used_memory = 20000000' a >b");
    assert_contains(shell_ok("rdblens merge a b | jq -r '.warnings[].text'"),
                    "up to 1.00 MiB too high, because a has restarted");
}
