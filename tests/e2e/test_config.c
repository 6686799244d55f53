#include <criterion/criterion.h>

#include "support/shell.h"

#define DEMO " $FIXTURES/demo.rdb "

static void save(const char *name, const char *text)
{
    scratch_file(name, slice_of(text));
}

static void assert_same_as(const char *config_flags, const char *set_flags)
{
    assert_text(shell_ok("rdblens" DEMO "%s >got && rdblens" DEMO
                         "%s | cmp - got && jq .complete got",
                         config_flags, set_flags),
                "true");
}

Test(config, acts_as_set_for_each_setting_that_is_not_at_its_default)
{
    save("conf", "port 7000\nhash-max-ziplist-value 512\nzset-max-listpack-entries 128\n"
                 "list-max-ziplist-size -2\nmaxmemory 64mb\nmaxmemory-policy noeviction\n");
    const char *flags = "--set hash-max-ziplist-value=512 --set maxmemory=64mb";
    assert_same_as("--config conf", flags);
    assert_same_as("--config - <conf", flags);
    assert_same_as("--config <(sed 's/$/\\r/' conf | iconv -t UTF-16)", flags);
    assert_contains(shell_ok("rdblens" DEMO "--config conf -f text"), "64.0 MiB");
}

Test(config, set_wins_wherever_it_stands_and_so_does_a_later_file)
{
    save("first", "hash-max-listpack-value 512\nmaxmemory lots\nset-max-intset-entries 1\n");
    save("second", "set-max-intset-entries 512\n");
    const char *flags = "--set hash-max-listpack-value=64 --set maxmemory=1gb";
    assert_same_as(
        "--set hash-max-listpack-value=64 --config first --config second --set maxmemory=1gb",
        flags);
}

Test(config, an_lru_policy_with_no_limit_still_shares_integers)
{
    save("conf", "maxmemory-policy\nallkeys-lru\nmaxmemory\n0\n");
    assert_same_as("--config conf", "--set maxmemory-policy=allkeys-lru --set maxmemory=0");
}

Test(config, never_prints_another_setting)
{
    static const struct {
        const char *text;
        int status;
        const char *says;
    } cases[] = {
        { "requirepass hunter2\nmaxmemory 1gb\ninclude /hunter2.conf\n", 0,
          "line 3 has an include" },
        { "requirepass hunter2\n", 0, "no setting" },
        { "", 0, "no setting" },
        { "hunter2\nmaxmemory 1gb requirepass hunter2\n", 2, "line 2" },
        { "maxmemory-policy\nhunter2\n", 2, "line 1" },
        { "1) \"maxmemory\"\n2) \"hunter2\n", 2, "--set maxmemory=" },
        { "(error) ERR unknown command 'hunter2'\n", 2, "an error from the server" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        save("conf", cases[i].text);
        struct outcome done = shell("rdblens" DEMO "--config conf 2>&1");
        cr_expect_eq(done.status, cases[i].status, "%s", cases[i].text);
        assert_contains(done.out, cases[i].says);
        cr_expect(!strstr(done.out, "hunter2") && !strstr(done.out, "requirepass"), "%s", done.out);
    }
}

Test(config, says_what_else_a_file_is)
{
    static const char *const cases[][2] = {
        { "rdblens" DEMO "--config" DEMO, "this is a dump" },
        { "rdblens" DEMO "--config nothing", "nothing: cannot open" },
        { "rdblens" DEMO "--config .", "directory" },
        { "printf 'abc\\0' >c; rdblens" DEMO "--config c", "not text" },
        { "rdblens" DEMO "--config /dev/zero", "the limit" },
        { "rdblens --config - <" DEMO, "give the dump as a file" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct outcome done = shell("%s", cases[i][0]);
        cr_expect(done.status == 2 && strstr(done.err, cases[i][1]), "%s: %s", cases[i][0],
                  done.err);
    }
}
