/* The advice on streams, through every path that carries it. tests/real/test_advice.py runs its
 * cures on each release. */
#include <criterion/criterion.h>

#include "support/server.h"
#include "support/shell.h"

/* One stream for each trouble, and many short ones. */
static void save_streams(void)
{
    scratch_file(
        "fill.lua",
        slice_of(
            "local function fill(key, count, step_ms, groups)\n"
            "  for i = 1, count do redis.call('XADD', key, string.format('%d', 1700000000000 + i * "
            "step_ms), 'n', i) end\n"
            "  for _, group in ipairs(groups) do redis.call('XGROUP', 'CREATE', key, group, 0) "
            "end\n"
            "end\n"
            "fill('quuxly', 900, 1, {'zorblax'})\n"
            "redis.call('XREADGROUP', 'GROUP', 'zorblax', 'c', 'STREAMS', 'quuxly', '>')\n"
            "fill('crowded', 1, 1, {'pods'})\n"
            "for i = 1, 500 do redis.call('XGROUP', 'CREATECONSUMER', 'crowded', 'pods', i) end\n"
            "fill('done', 3000, 1, {'mail'})\n"
            "redis.call('XREADGROUP', 'GROUP', 'mail', 'c', 'NOACK', 'STREAMS', 'done', '>')\n"
            "fill('held', 2000, 600000, {'dead', 'dead-too', 'live'})\n"
            "redis.call('XGROUP', 'SETID', 'held', 'live', '$')\n"
            "for i = 1, 100 do fill('result:' .. i, 1, 1, {}) end\n"));
    server_start("");
    server_cli("--eval fill.lua");
    server_cli("SAVE");
    server_stop();
}

#define CURES "jq -r '[.advice[] | select(.server_command) | .id] | sort | join(\" \")'"
#define ALL_FOUR "stream-consumers stream-history stream-pending stream-stalled"

Test(stream_advice, each_trouble_names_its_group_in_every_view)
{
    save_streams();
    assert_text(shell_ok("rdblens dump.rdb | tee a.json | jq -r '[.advice[] | select(.group) | "
                         "\"\\(.key)/\\(.group)\"] | sort | join(\" \")'"),
                "crowded/pods done/mail held/dead quuxly/zorblax");
    assert_text(shell_ok("jq -r '.advice[] | select(.key == \"held\").prefix' a.json"), "held");
    assert_text(shell_ok("rdblens inspect dump.rdb | " CURES), ALL_FOUR);
    assert_text(shell_ok("rdblens merge a.json | " CURES), ALL_FOUR);
    assert_text(shell_ok("rdblens a.json -f text | grep -cE '^ +redis-cli (EVAL|X)'"), "4");
    shell_ok("/usr/bin/python3 -m jsonschema -i a.json $ROOT/docs/report.schema.json");

    /* The other dead group still needs every entry. */
    assert_text(shell_ok("jq -r '.advice[] | select(.key == \"held\").server_command' a.json"),
                "redis-cli XGROUP DESTROY held dead");
    assert_text(shell_ok("rdblens dump.rdb --redact | jq -c '.advice | [(map(select(.group)) | "
                         "length), (tojson | test(\"zorblax|quuxly|redis-cli\"))]'"),
                "[4,false]");
    assert_text(shell_ok("rdblens inspect dump.rdb --redact | jq -c '[.advice[].group // empty] - "
                         "[.consumer_groups[].group]'"),
                "[]");
}

Test(allocation, stream_advice)
{
    save_streams();
    struct outcome done = shell("fail-each 128 json report --threads 1 --top 1 dump.rdb");
    cr_assert_eq(done.status, 0, "%s%s", done.out, done.err);
    cr_assert_geq(strtol(done.out, NULL, 10), 5);
}
