#include <criterion/criterion.h>

#include "support/dump.h"
#include "support/server.h"
#include "support/shell.h"

#define DEMO " $FIXTURES/demo.rdb"

static const char *const odd_names[] = {
    "plain", "{a}1", "x{a}y{b}", "{}a",  "{}{a}",  "{{a}}", "a{",
    "}a{",   "}{b}", "{a",       "a}{b", "{\xff}", "",
};

/* Each key is of another size, and the first is the largest. */
static void write_odd_dump(void)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    for (size_t i = 0; i < COUNT_OF(odd_names); i++) {
        dump_key(&dump, 0, odd_names[i]);
        dump_filled(&dump, (size_t)200000 >> i);
    }
    dump_save(&dump, "odd.rdb");
}

Test(slots, each_key_is_where_a_real_server_puts_it)
{
    write_odd_dump();
    server_start("--cluster-enabled yes");
    for (size_t i = 0; i < COUNT_OF(odd_names); i++)
        assert_text(
            shell_ok("rdblens slots odd.rdb --match '%s' | jq '.top_slots[].slot'", odd_names[i]),
            server_cli("cluster keyslot '%s'", odd_names[i]));
    assert_text(shell_ok("rdblens slots odd.rdb | jq -c '[.top_tags[] | .tag_hex // .tag, .keys]'"),
                "[\"a\",2,\"{a\",1,\"b\",1,\"ff\",1]");
    assert_text(shell_ok("rdblens slots odd.rdb | jq '.top_tags[1].slot'"),
                server_cli("cluster keyslot '{a'"));
}

Test(slots, shards_add_up_to_the_keys_of_a_report)
{
    shell_ok("rdblens slots --shards 7" DEMO " > s.json");
    assert_text(shell_ok("jq -c '(.shards, .even_shards) | [(map(.keys) | add), (map(.bytes) | "
                         "add)]' s.json | uniq"),
                shell_ok("rdblens" DEMO " | jq -c '.total | [.keys, .bytes - .keyspace_bytes]'"));
    assert_text(shell_ok("jq -c '[(.shards | length), (.shards | map(.bytes) | max) < "
                         "(.even_shards | map(.bytes) | max)]' s.json"),
                "[7,true]");
    shell_ok("rdblens slots --shards 7 --threads 1" DEMO " | cmp - s.json");
    assert_contains(shell("rdblens slots --shards 0" DEMO).err, "from 1 to 16384");
}

Test(slots, takes_several_dumps_and_notices_one_given_twice)
{
    write_odd_dump();
    assert_text(shell_ok("rdblens slots odd.rdb - < odd.rdb | jq -c '[.total.keys, .dumps[].keys, "
                         "(.shards | length), "
                         ".top_tags[0].keys, (.warnings[] | .id, .file)]'"),
                "[26,13,13,2,4,\"shared-slots\",\"standard input\"]");
    assert_contains(
        shell_ok("rdblens slots odd.rdb $FIXTURES/good-all-types.rdb | jq -c '[.warnings[].id]'"),
        "\"mixed-servers\",\"other-databases\"");
}

Test(slots, says_when_no_ranges_can_help)
{
    write_odd_dump();
    const char *text = shell_ok("rdblens slots odd.rdb -f text | tr '\\n' ' '");
    assert_contains(text, "0-5460");
    assert_contains(text, "Split its largest key");
    assert_contains(shell_ok("rdblens slots odd.rdb -f markdown"), "| 5461-10922 |");
}

Test(slots, finds_a_large_tag_among_more_than_it_can_hold)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    for (unsigned i = 0; i < 150000; i++) {
        char name[32];
        (void)snprintf(name, sizeof name, "{%u}%u", i % 100 ? i : 0, i);
        dump_key(&dump, 0, name);
        dump_text(&dump, "v");
    }
    dump_save(&dump, "tags.rdb");
    assert_text(shell_ok("rdblens slots tags.rdb | jq -c '[(.top_tags[0] | .tag, .keys, .bytes == "
                         ".at_most_bytes), .warnings[].id]'"),
                "[\"0\",1500,true,\"tags-estimated\"]");
}

Test(slots, redact_hides_tags_and_names)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    dump_key(&dump, 0, "cart:{lovelace}");
    dump_text(&dump, "v");
    dump_save(&dump, "d.rdb");
    const char *shown = shell_ok(
        "for f in json text; do rdblens slots d.rdb --redact --match '*lovelace*' -f $f; done");
    assert_contains(shown, "Largest hash tags");
    cr_assert_null(strstr(shown, "lovelace"));
}

Test(slots, a_damaged_dump_gives_a_result_only_with_partial)
{
    struct outcome done = shell("head -c 90000" DEMO " > cut.rdb; rdblens slots cut.rdb");
    cr_assert(done.status == 3 && done.out_len == 0);
    cr_assert_eq(shell("rdblens slots cut.rdb" DEMO " --partial > s.json").status, 3);
    assert_text(shell_ok("jq -c '[.complete, .dumps[].complete]' s.json"), "[false,false,true]");
}

Test(slots, the_schema_has_every_field)
{
    write_odd_dump();
    shell_ok("rdblens slots odd.rdb" DEMO " --db 0 --nodes $FIXTURES/cluster-nodes.txt > s.json && "
             "/usr/bin/python3 -m jsonschema --base-uri file://$ROOT/docs/ -i s.json "
             "$ROOT/docs/slots.schema.json");
}
