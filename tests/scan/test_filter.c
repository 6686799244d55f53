#include <criterion/criterion.h>
#include <limits.h>

#include "match/glob.h"
#include "scan/filter.h"
#include "support/server.h"
#include "support/shell.h"

Test(glob, matches_as_keys_does)
{
    static const struct {
        const char *pattern, *text;
        bool matches;
    } cases[] = {
        { "h?llo", "hallo", true },
        { "h?llo", "hllo", false },
        { "h*llo", "hllo", true },
        { "h*llo", "heeeello", true },
        { "h*llo", "hello!", false },
        { "h[ae]llo", "hillo", false },
        { "h[^e]llo", "hallo", true },
        { "h[^e]llo", "hello", false },
        { "h[a-b]llo", "hbllo", true },
        { "h[b-a]llo", "hallo", true },
        { "a\\*", "a*", true },
        { "a\\*", "ab", false },
        { "[\\]]", "]", true },
        { "[ab", "a", true },
        { "a\\", "a\\", true },
        { "*a*b", "xaxbxb", true },
        { "*", "", true },
        { "**", "", false },
        { "[a-\xff]", "A", true },
        { "[a-\xff]", "\xff", true },
        { "[a-\xff]", "b", false },
        { "[\x80-\xff]", "\xc3", true },
        { "", "a", false },
        { "a**", "a", true },
        { "A", "a", false },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        cr_expect_eq(glob_matches(slice_of(cases[i].pattern), slice_of(cases[i].text)),
                     cases[i].matches, "%s against %s", cases[i].pattern, cases[i].text);
}

Test(glob, a_prefix_has_only_stars)
{
    static const struct {
        const char *prefix, *text;
        bool matches;
    } cases[] = {
        { "session:*", "session:", true },
        { "session:*", "xsession:1", false },
        { "*:orders:", "acme:orders:17", true },
        { "*:orders:", "acme:orders", false },
        { "a*b*b", "abb!", true },
        { "a*b*b", "ab", false },
        { "a?[\\", "a?[\\b", true },
        { "a?", "ab", false },
        { "**", "", true },
        { "", "a", true },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        cr_expect_eq(glob_prefix_matches(slice_of(cases[i].prefix), slice_of(cases[i].text)),
                     cases[i].matches, "%s against %s", cases[i].prefix, cases[i].text);
}

/* Each key's value is as long as its number, which tells the keys apart in both answers. */
Test(glob, agrees_with_a_real_server)
{
    static const char *const globs[] = {
        "*",
        "**",
        "?*",
        "a**",
        "[^a]*",
        "[a-c",
        "[]",
        "[^",
        "[a-]*",
        "*\\\\",
        "[\\x80-\\xff]*",
#if CHAR_MIN < 0
        "[a-\\xff]*",
        "[^\\xc3-b]*",
        "*[\\x7f-\\x80]",
#endif
    };
    server_start("");
    server_cli("eval \"for n, name in ipairs({'', 'a', 'b', 'A', 'ab', 'z', ']', '-', 'a\\\\\\\\', "
               "'\\127', '\\128', '\\195\\169', '\\255'}) do "
               "redis.call('set', name, string.rep('x', n)) end\" 0");
    server_cli("save");
    for (size_t i = 0; i < COUNT_OF(globs); i++)
        assert_text(shell_ok("rdblens keys dump.rdb --match $'%s' | cat <(echo {}) - | jq '.length "
                             "// empty' | sort -n",
                             globs[i]),
                    shell_ok(REDIS_CLI
                             " eval \"local out = {} for i, name in ipairs(redis.call('keys', "
                             "ARGV[1])) do out[i] = redis.call('strlen', name) end return out\" "
                             "0 $'%s' | sort -n",
                             globs[i]));
}

Test(glob, many_stars_do_not_multiply)
{
    char text[5000] = { 0 };
    memset(text, 'a', sizeof text - 1);
    cr_assert_not(
        glob_matches(slice_of("*a*a*a*a*a*a*a*a*a*a*a*a*a*a*a*a*a*a*a*a*b"), slice_of(text)));
}

static const char *selected(const char *flags)
{
    return shell_ok(
        "rdblens keys $FIXTURES/good-all-types.rdb %s | jq -r .key | LC_ALL=C sort | paste -sd ' '",
        flags);
}

Test(filter, each_flag_selects)
{
    assert_text(selected("--db 3"), "other:hash other:string");
    assert_text(selected("--type ZSet"), "zset:listpack zset:skiplist");
    assert_text(selected("--match 'set:int[13]*'"), "set:int16 set:int32");
    assert_text(selected("--regex '^set:int[0-9]4$'"), "set:int64");
    assert_text(selected("--ttl set"), "string:expiring");
    assert_text(selected("--ttl none --type string --db 0"), "string:embstr string:int string:raw");
    assert_text(selected("--min-bytes '20 KB'"), "list:nodes");
}

Test(filter, a_repeated_flag_adds_to_the_choice)
{
    assert_text(selected("--type hash --type zset --exclude '*pack' --exclude 'other*'"),
                "hash:table zset:skiplist");
}

Test(filter, expiry_is_judged_by_the_time_of_the_dump)
{
    assert_text(shell_ok("rdblens keys --ttl expired $FIXTURES/demo.rdb | wc -l"), "12");
    struct outcome done = shell("printf 'REDIS0004\\0\\1a\\1b\\377' | rdblens keys --ttl expired");
    cr_assert_eq(done.status, 2);
    assert_contains(done.err, "does not record");
}

Test(filter, a_name_is_matched_past_a_nul)
{
    assert_text(shell_ok("rdblens keys --regex 'byte$' $FIXTURES/good-odd-names.rdb | jq -r .type"),
                "zset");
    assert_text(
        shell_ok("rdblens keys --match 'nul?byte' $FIXTURES/good-odd-names.rdb | jq -r .type"),
        "zset");
}

Test(filter, an_expression_beyond_the_table_still_matches)
{
    assert_text(selected("--regex '(.)\\1et:|^set:int([0-9]){2}{1}$' --exclude '*4'"),
                "set:int16 set:int32");
    assert_text(
        shell_ok("rdblens keys --regex '\\<byte$' $FIXTURES/good-odd-names.rdb | jq -r .type"),
        "zset");
}

Test(filter, the_keyspace_is_that_of_the_selected_keys)
{
    /* 128 slots for 113 keys, and the 4 of an unused expiry table. */
    assert_text(shell_ok("rdblens --match 'inbox:*' $FIXTURES/demo.rdb | jq -c '.total | [.keys, "
                         ".keyspace_bytes]'"),
                "[113,1056]");
}
