#include <criterion/criterion.h>

#include "groups/prefix_batch.h"
#include "groups/prefix_tree.h"
#include "support/random.h"
#include "support/shell.h"

static struct pattern_rules rules_for(const char *separators, unsigned depth)
{
    struct pattern_rules rules;
    pattern_rules_init(&rules, separators, depth);
    return rules;
}

static void assert_folds(struct pattern_rules rules, const char *name, const char *want)
{
    struct buffer out = { 0 };
    pattern_add(&out, &rules, slice_of(name));
    cr_expect_str_eq(buffer_text(&out), want, "%s gives %s", name, buffer_text(&out));
    buffer_free(&out);
}

Test(pattern, folds_what_varies)
{
    static const char *const cases[][2] = {
        { "user:42:cart", "user:*:cart" },
        { "user42", "user*" },
        { "order:123e4567-e89b-12d3-a456-426614174000:items", "order:*:items" },
        { "o-DEADBEEF-dead-beef-dead-beefdeadbeef.json", "o-*.json" },
        { "session:9f86d081884c7d65", "session:*" },
        { "img_9f86d081.png", "img_*.png" },
        { "sess_Zm9v4mFy-YmF6_cXV4", "sess_*" },
        { "stats:2025-03-14:10.0.0.1", "stats:*-*-*:*.*.*.*" },
        { "mail:alice@example.com:inbox", "mail:*:inbox" },
        { "bin:\x01\x02:x", "bin:*:x" },
        { "bin:\xff", "bin:*" },
        { "cache:getUserById:facade", "cache:getUserById:facade" },
        { "caf\xc3\xa9:1", "caf\xc3\xa9:*" },
        { "a::b:", "a::b:" },
        { "", "" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_folds(rules_for(":", DEFAULT_DEPTH), cases[i][0], cases[i][1]);
}

Test(pattern, stops_at_the_depth)
{
    assert_folds(rules_for(":", 2), "a:b:c:d", "a:b:**");
    assert_folds(rules_for(":", 2), "a:b", "a:b");
    assert_folds(rules_for("/.", 2), "a:b/c.d", "a:b/c.**");
}

Test(pattern, redaction_hides_just_what_is_folded)
{
    const char *listing =
        "rdblens keys --redact --match 'user:10000*' $FIXTURES/demo.rdb | jq -r .key | sort";
    const char *names = shell_ok("%s", listing);
    assert_text(shell_ok("%s | sed -E 's/[0-9a-f]{16}/#/' | head -1", listing), "user:#");
    assert_text(shell_ok("%s | cut -d: -f2 | uniq | wc -l", listing), "1");
    assert_text(shell_ok("%s", listing), names);
    cr_assert_str_neq(shell_ok("export RDBLENS_REDACT_KEY=a; %s", listing), names);
    shell_ok("export RDBLENS_REDACT_KEY=a; name() { rdblens keys --redact --match user:10000 "
             "$FIXTURES/$1 | jq -er .key; };"
             "[ \"$(name demo.rdb)\" = \"$(name demo-grown.rdb)\" ]");
    shell_ok("cmp <(rdblens --redact $FIXTURES/demo.rdb | jq .by_prefix) <(rdblens "
             "$FIXTURES/demo.rdb | jq .by_prefix)");
    assert_text(
        shell_ok(
            "rdblens entries --values --redact $FIXTURES/demo.rdb | jq 'has(\"value\")' | uniq"),
        "false");
}

Test(pattern, redaction_holds_in_an_error)
{
    struct outcome done = shell("printf 'REDIS0004\\0\\12user:31337\\5ab' | rdblens --redact");
    assert_contains(done.err, "key \"user:");
    cr_assert_null(strstr(done.err, "user:31337"));
}

Test(prefix_batch, a_remembered_shape_gives_the_same_prefix_as_folding)
{
    struct pattern_rules rules = rules_for(":", 3);
    struct prefix_batch batch;
    struct buffer want = { 0 };
    uint64_t seed = 2;
    prefix_batch_init(&batch);
    for (int round = 0; round < 20000; round++) {
        uint8_t name[60 + NAME_SLACK_BYTES];
        for (size_t i = 0; i < sizeof name; i++)
            name[i] = (uint8_t) "0123456789a:/\0"[random_below(&seed, round % 2 ? 14 : 10)];
        struct slice text = { name, random_below(&seed, round % 3 ? 6 : 60) };
        const struct sums *row = prefix_batch_row(&batch, &rules, text);
        want.len = 0;
        pattern_add(&want, &rules, text);
        size_t index = (size_t)(row - (const struct sums *)map_row(&batch.rows, 0));
        cr_assert(slice_equal(map_name(&batch.rows, index), buffer_slice(&want)));
    }
    prefix_batch_free(&batch);
    buffer_free(&want);
}

static uint64_t bytes_under(const struct prefix_tree *tree, const char *start)
{
    uint64_t bytes = 0;
    for (size_t index = 0; index < tree->nodes.count; index++) {
        struct buffer path = { 0 };
        prefix_tree_add_path(&path, tree, index);
        if (slice_starts_with(buffer_slice(&path), slice_of(start)))
            bytes += prefix_tree_node(tree, index)->own.of[SUM_BYTES];
        buffer_free(&path);
    }
    return bytes;
}

Test(prefix_tree, finds_heavy_prefixes_wherever_they_come_and_loses_nothing)
{
    enum { LIMIT = 256, NOISE = 50000 };
    struct pattern_rules rules = rules_for(":", DEFAULT_DEPTH);
    struct prefix_tree tree = prefix_tree_new(LIMIT);
    const struct sums key = { { 1, 10 } };
    for (int i = 0; i < NOISE; i++) {
        char name[32];
        (void)snprintf(name, sizeof name, i % 2 ? "n%d:x" : "wide:n%d", i);
        cr_assert(prefix_tree_add(&tree, &rules, slice_of(name), &key));
        const char *heavy = i % 10 == 0 ? "spread:a" : NULL;
        heavy = i < 5000 && i % 10 ? "early:a" : heavy;
        heavy = i >= NOISE - 5000 && i % 10 ? "late:a" : heavy;
        cr_assert(!heavy || prefix_tree_add(&tree, &rules, slice_of(heavy), &key));
        cr_assert_leq(tree.nodes.count, LIMIT + DEFAULT_DEPTH);
    }
    cr_assert_eq(bytes_under(&tree, ""), 640000);
    cr_assert(tree.most_missed > 0 && tree.most_missed < 10000, "%llu",
              (unsigned long long)tree.most_missed);
    static const struct {
        const char *start;
        uint64_t bytes;
    } heavy[] = {
        { "spread:a", 50000 }, { "early:a", 45000 }, { "late:a", 45000 }, { "wide:", 250000 }
    };
    for (size_t i = 0; i < COUNT_OF(heavy); i++) {
        uint64_t found = bytes_under(&tree, heavy[i].start);
        cr_expect(found <= heavy[i].bytes && found + tree.most_missed >= heavy[i].bytes, "%s",
                  heavy[i].start);
    }
    cr_assert_gt(bytes_under(&tree, "wide:**"), 240000);
    prefix_tree_free(&tree);
}
