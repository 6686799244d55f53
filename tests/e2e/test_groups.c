/* Groups, through the command. */
#include "../groups/families.h"
#include "support/dump.h"
#include "support/shell.h"

#define DEMO " \"$FIXTURES/demo.rdb\""
#define GROWN " \"$FIXTURES/demo-grown.rdb\""
#define ROWS " | jq -r '[.by_prefix[] | \"\\(.prefix) \\(.keys)\"] | sort | join(\", \")'"

/* Saves the names as string keys, and empties the list. */
static void save_names(struct buffer *names, const char *file)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    for (struct listed_name l = { 0 }; name_list_next(names, &l);) {
        buffer_add_byte(&dump, 0);
        dump_string(&dump, l.name);
        dump_filled(&dump, (size_t)l.sums.of[SUM_BYTES] / 4);
    }
    dump_save(&dump, file);
    buffer_free(names);
}

static void save_families(const char *file, size_t profiles, size_t orders)
{
    struct buffer names = { 0 };
    add_families(&names, profiles, profiles, TEMPLATES("profile:<user>"));
    add_families(&names, 1, orders, TEMPLATES("order:<n>"));
    add_name(&names, slice_of("order:events"), 100);
    save_names(&names, file);
}

Test(groups, are_the_same_from_a_pipe_and_on_any_threads)
{
    struct buffer names = { 0 };
    add_families(&names, 1, 15000, TEMPLATES("sess:<token>", "<user>:<n>", "rl:<ip>"));
    add_families(&names, 2, 500, TEMPLATES("late:one:<user>"));
    save_names(&names, "d.rdb");
    assert_text(shell_ok("rdblens d.rdb" ROWS),
                "*:* 15000, late:one:* 500, rl:* 15000, sess:* 15000");
    shell_ok("for c in 'report' 'report --redact' 'keys --redact'; do "
             "rdblens $c --threads 1 - <d.rdb >one && test -s one && "
             "cat d.rdb | rdblens $c --threads 7 - | cmp - one || exit; done");
}

Test(groups, a_row_has_an_example_and_the_tree_has_the_rows)
{
    save_families("d.rdb", 50, 50);
    shell_ok("rdblens keys d.rdb | jq -r .key >keys && rdblens d.rdb >r && "
             "jq -r '.by_prefix[].example' r | grep -cxFf keys | grep -x 3");
    assert_text(shell_ok("jq -c '.by_prefix | sort_by(.prefix) | map(.varies)' r"),
                "[[\"id\"],[],[\"text\"]]");
    assert_text(shell_ok("rdblens d.rdb -f folded | cut -d' ' -f1 | LC_ALL=C sort | xargs"),
                "(keyspace) order:;* order:;events profile:;*");
    assert_text(shell_ok("rdblens d.rdb --depth 1" ROWS), "order:** 51, profile:** 50");
}

Test(groups, diff_and_merge_join_a_few_names_to_their_family)
{
    save_families("few.rdb", 4, 900);
    save_families("many.rdb", 300, 100);
    shell_ok("rdblens few.rdb >few.json && rdblens many.rdb >many.json");
    assert_text(shell_ok("jq '.by_prefix | length' few.json"), "6");
    assert_text(shell_ok("rdblens diff few.json many.rdb | jq -c '[.grew_most.prefix, "
                         "(.by_prefix[:2][] | [.prefix, .old.keys, .new.keys, .cause])]'"),
                "[\"profile:*\",[\"profile:*\",4,300,\"more-keys\"],"
                "[\"order:*\",900,100,\"fewer-keys\"]]");
    assert_text(shell_ok("rdblens merge few.json many.json" ROWS),
                "order:* 1000, order:events 2, profile:* 304");
    assert_text(shell_ok("rdblens merge few.json many.json -f folded | grep -c profile"), "1");
}

/* As rdblens 0.1 saved it: a row for each name, and most of them in the rest. */
#define AS_THE_RELEASE                                                                             \
    "jq --slurpfile k keys 'def sum(f): map(f) | add; "                                            \
    "($k | map({prefix: .key, keys: 1, bytes, data_bytes, dump_bytes, expiring_keys: 0, "          \
    "expiring_bytes: 0, overhead_bytes: 0, cascade_runs: 0, compact_keys: 0, expanded_keys: 0}) "  \
    "| sort_by(-.bytes)) as $r | .options.depth = 6 | del(.. | .live_bytes?, "                     \
    ".live_keyspace_bytes?, .live_server?) | .live_server = null | "                               \
    ".by_prefix = $r[:20] + [$r[20:] as $t | $r[0] | with_entries(.key as $f | .value = "          \
    "($t | sum(.[$f]))) | .prefix = \"(other)\" | .rest = true] | "                                \
    ".prefix_tree.children[0].children = [$r[:20][] | {name: .prefix[8:], keys, bytes, "           \
    "children: []}]'"

Test(groups, an_old_report_is_brought_to_the_same_groups)
{
    struct buffer names = { 0 };
    add_families(&names, 1, 200, TEMPLATES("profile:<user>"));
    save_names(&names, "old.rdb");
    save_families("new.rdb", 500, 0);
    shell_ok("rdblens keys old.rdb >keys && rdblens old.rdb | " AS_THE_RELEASE " >old.json");
    const char *row = "jq -c '.by_prefix[0] | [.prefix, .old.keys, .change.bytes, .error_bytes]'";
    assert_text(shell_ok("rdblens diff old.json new.rdb | %s", row),
                shell_ok("rdblens diff old.rdb new.rdb | %s", row));
    assert_text(shell_ok("rdblens diff old.json new.rdb | jq -c '[.by_prefix[0].estimated, "
                         "any(.warnings[]; .id == \"prefixes-estimated\"), "
                         "([.. | .live_bytes? | numbers] | length)]'"),
                "[true,true,0]");
    assert_text(shell_ok("rdblens diff old.json new.rdb --redact | %s", row),
                shell_ok("rdblens diff old.rdb new.rdb | %s", row));
    assert_text(shell_ok("rdblens new.rdb | rdblens merge old.json - | rdblens -" ROWS),
                "order:events 1, profile:* 700");
}

Test(groups, diff_tells_bigger_keys_and_new_expanded_ones)
{
    for (int side = 0; side < 2; side++) {
        struct buffer dump = dump_start("REDIS0009", "6.2.16");
        for (int i = 0; i < 20 + side; i++) {
            char name[16];
            (void)snprintf(name, sizeof name, "page:%d", i);
            dump_key(&dump, 0, name);
            dump_filled(&dump, side ? 9000 : 1000);
            dump_key(&dump, 4, name + 1);
            dump_length(&dump, 1);
            dump_text(&dump, "field");
            dump_filled(&dump, i == 20 ? 100 : 10);
        }
        dump_save(&dump, side ? "new.rdb" : "old.rdb");
    }
    assert_text(shell_ok("rdblens diff old.rdb new.rdb | jq -c '[.grew_most.cause, .left_compact, "
                         "(.gained_expanded[] | .prefix, .keys)]'"),
                "[\"bigger-keys\",[],\"age:*\",1]");
    const char *text = shell_ok("rdblens diff old.rdb new.rdb -f text");
    assert_contains(text, "page:* grew most, by ");
    assert_contains(text, "It has bigger keys");
    assert_contains(text, "too big for a compact encoding");
}

Test(groups, the_first_rule_that_matches_claims_a_key)
{
    shell_ok(
        "printf '# teams\\r\\ncarts = *:cart*\\r\\npeople = user:*\\r\\ncarts = order:*\\r\\n' "
        "| iconv -t UTF-16 >teams");
    const char *rows = "jq -c '[.by_group[] | [.group, .keys, .rest]]'";
    assert_text(shell_ok("rdblens" DEMO " --groups teams --group none=x | tee a.json | %s", rows),
                "[[\"carts\",675,null],[\"people\",1380,null],[\"none\",0,null],"
                "[\"(other)\",1914,true]]");
    assert_text(shell_ok("rdblens" DEMO " --group 'all=*' | tee all.json | %s", rows),
                "[[\"all\",3969,null],[\"(other)\",0,true]]");
    assert_contains(shell_ok("rdblens a.json -f text"), "By group");
    shell_ok("rdblens" GROWN " --groups teams --group none=x >b.json && "
             "rdblens merge a.json b.json | jq -e '(.by_group | map(.keys) | add) == 8489' && "
             "rdblens diff a.json b.json | jq -e '(.by_group | map(.change.bytes) | add) == "
             ".total.change.bytes and .warnings == []'");
    assert_contains(shell("rdblens diff a.json all.json").err, "different --group rules");
    assert_text(shell_ok("rdblens" DEMO " | jq 'has(\"by_group\")'"), "false");

    struct outcome wrong = shell("printf 'a=b\\norder:*\\n' >bad; rdblens" DEMO " --groups bad");
    cr_assert_eq(wrong.status, 2);
    assert_contains(wrong.err, "--groups bad: line 2: a rule is NAME=GLOB");
}
