/* Every pair of a command and a flag: what --help offers has an effect, and the rest gets a
 * warning. The commands and their flags come from --help, so a new one fails here until it has a
 * row. */
#include <criterion/criterion.h>

#include "base/words.h"
#include "support/dump.h"
#include "support/shell.h"

/* What each command needs beside the dump, which is $D. */
static const struct call {
    const char *command, *operands;
} calls[] = {
    { "report", "$D" },
    { "keys", "$D -n 3000" },
    { "explain", "$D --key user:10417" },
    { "diff", "$FIXTURES/good-all-types.rdb $D -f text" },
    { "check", "$D --budget budget" },
    { "merge", "$D" },
    { "export", "$D -f resp" },
    { "entries", "$D" },
    { "cascade", "$D" },
    { "inspect", "$D -f text" },
    { "prune", "$D --ttl none --delete -f text" },
    { "slots", "$D" },
    { "verify", "$D" },
    { "trend", "1.json 2.json $D -f text" },
};

/* A value that matters, and the dump to try it on, with any flag that it needs beside it. The dump
 * is NULL for a flag that must not change the output. */
static const struct trial {
    const char *flag, *value, *dump;
} trials[] = {
    { "--top", "1", "demo" },
    { "--top-by", "length", "demo" },
    { "--redact", "", "demo" },
    { "--db", "9", "demo" },
    { "--type", "array", "demo" },
    { "--row", "'order:*'", "demo" },
    { "--match", "'nothing*'", "demo" },
    { "--regex", "nothing", "demo" },
    { "--exclude", "'*'", "demo" },
    { "--min-bytes", "1gb", "demo" },
    { "--ttl", "expired", "demo" },
    { "--idle", "9999d", "demo" },
    { "--slots", "0", "demo" },
    { "--separator", "_", "'demo --depth 1'" },
    { "--depth", "1", "demo" },
    { "--group", "'people=user:*'", "demo" },
    { "--groups", "groups", "demo" },
    { "--config", "conf", "demo" },
    { "--set", "hash-max-ziplist-value=512 --set hash-max-ziplist-entries=1 --set databases=1",
      "demo" },
    { "--as", "redis-2.8", "demo" },
    { "--allocator", "libc", "demo" },
    { "--member", "b/dump.rdb", "two.tar" },
    { "--partial", "", "cut" },
    { "--threads", "3", NULL },
    { "--no-progress", "", NULL },
};

/* The demo's runs are in lists, whose nodes no setting changes, and it has no repeated value. */
static const char *const unmoved_by_demo[][2] = {
    { "cascade", "--set" },    { "cascade", "--config" }, { "cascade", "--redact" },
    { "inspect", "--redact" }, { "verify", "--redact" },  { "verify", "--top" }
};

static void make_files(void)
{
    /* A hash table with one field. In a ziplist, the field and its value would be a run. Then two
     * strings with one value, each of them twice. */
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    dump_hex(&dump, "fe 00 04 01 'h' 01");
    for (int i = 0; i < 2; i++) {
        dump_hex(&dump, "40 f8");
        buffer_printf(&dump, "%248s", "x");
    }
    for (int i = 0; i < 4; i++) {
        dump_hex(&dump, "00 06");
        buffer_printf(&dump, "copy:%d\x40\x64%100s", i % 2, "x");
    }
    dump_save(&dump, "hash");
    shell_ok(
        "cp $FIXTURES/demo.rdb demo; head -c -20 demo >cut; mkdir a b; cp cut a/dump.rdb; "
        "cp demo b/dump.rdb; tar cf two.tar a b; echo 'people=user:*' >groups; "
        "printf 'hash-max-ziplist-value 512\\nhash-max-ziplist-entries 1\\ndatabases 1' >conf; "
        "for n in 1 2; do rdblens demo | jq .source.saved_at_ms=$n >$n.json; done; "
        "echo '{\"rules\": [{\"max\": {\"key_bytes\": 1}, \"level\": \"warning\"}]}' >budget");
}

/* `out` is a sum of the exit status and the output. */
static struct outcome run(const struct call *call, const char *dump, const char *flag,
                          const char *value)
{
    return shell("D=%s; rm -f out; rdblens %s %s %s %s -o out; echo $? $(cksum out 2>&1)", dump,
                 call->command, call->operands, flag, value);
}

static bool offers(const char *help, const char *flag)
{
    char line[64];
    char short_line[64];
    (void)snprintf(line, sizeof line, "\n  %s ", flag);
    (void)snprintf(short_line, sizeof short_line, ", %s ", flag);
    return strstr(help, line) || strstr(help, short_line);
}

static void try_pair(const struct call *call, const struct trial *trial, const char *help,
                     struct outcome on_demo)
{
    const char *dump = trial->dump ? trial->dump : "demo";
    for (size_t i = 0; i < COUNT_OF(unmoved_by_demo); i++)
        if (strcmp(call->command, unmoved_by_demo[i][0]) == 0 &&
            strcmp(trial->flag, unmoved_by_demo[i][1]) == 0)
            dump = strcmp(trial->flag, "--redact") == 0 ? "'hash --set hash-max-ziplist-value=512'"
                                                        : "hash";
    struct outcome without = strcmp(dump, "demo") == 0 ? on_demo : run(call, dump, "", "");
    struct outcome with = run(call, dump, trial->flag, trial->value);
    char warning[64];
    (void)snprintf(warning, sizeof warning, "warning: %s has no effect", trial->flag);
    bool is_offered = offers(help, trial->flag);
    bool has_effect = strcmp(with.out, without.out) != 0;
    bool warns = strstr(with.err, warning) != NULL;
    /* To go on would give away what the user meant to hide. */
    if (!is_offered && strcmp(trial->flag, "--redact") == 0)
        cr_expect(*with.out == '2', "%s must refuse --redact", call->command);
    else
        cr_expect(has_effect == (is_offered && trial->dump) && warns == !is_offered,
                  "%s %s: offered %d, has an effect %d, warns %d: %s", call->command, trial->flag,
                  is_offered, has_effect, warns, with.err);
}

Test(flags, each_has_an_effect_or_a_warning_on_each_command)
{
    make_files();
    char *names =
        strdup(shell_ok("rdblens --help | sed -n '/^Commands/,/^$/s/^  \\([a-z]\\+\\) .*/\\1/p'"));
    size_t tried = 0;
    for (char *rest = NULL, *name = strtok_r(names, "\n", &rest); name;
         name = strtok_r(NULL, "\n", &rest), tried++) {
        int found = words_find(WORDS_OF(calls), name);
        cr_assert_geq(found, 0, "no call of %s", name);
        const char *help = shell_ok("rdblens %s --help", name);
        struct outcome on_demo = run(&calls[found], "demo", "", "");
        cr_assert(*on_demo.out == '0', "%s: %s", name, on_demo.err);
        for (size_t i = 0; i < COUNT_OF(trials); i++)
            if (HAVE_ARCHIVE || strcmp(trials[i].flag, "--member") != 0)
                try_pair(&calls[found], &trials[i], help, on_demo);
    }
    cr_assert_eq(tried, COUNT_OF(calls));
    free(names);
}

Test(flags, the_table_has_every_shared_flag)
{
    char *flags = strdup(shell_ok("rdblens report --help | grep -oP '^  (-., )?\\K--[a-z-]+' | "
                                  "grep -vxe --format -e --output -e --reveal -e --info"));
    size_t count = 0;
    for (char *rest = NULL, *flag = strtok_r(flags, "\n", &rest); flag;
         flag = strtok_r(NULL, "\n", &rest), count++)
        cr_expect_geq(words_find(WORDS_OF(trials), flag), 0, "no trial of %s", flag);
    cr_assert_eq(count, COUNT_OF(trials));
    free(flags);
}

Test(flags, one_that_only_some_runs_use_gets_a_warning_in_the_others)
{
    static const char *const cases[][2] = {
        { "keys demo --top-by length", "--top-by has no effect" },
        { "entries demo --values --redact", "--values has no effect" },
        { "demo -f folded --top-by length", "--top-by has no effect" },
        { "demo -f ncdu -n 2", "--top has no effect" },
        { "merge demo -f folded --group 'a=user:*'", "--group has no effect" },
        { "demo --member x", "--member has no effect" },
        { "saved --partial", "--partial has no effect" },
        { "merge saved --threads 2", "--threads has no effect" },
        { "diff saved saved --partial", "--partial has no effect" },
        { "keys demo --redact --depth 1", "" },
        { "entries demo --min-bytes 1kb --allocator libc", "" },
    };
    shell_ok("cp $FIXTURES/demo.rdb demo; rdblens demo >saved");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct outcome done = shell("rdblens %s", cases[i][0]);
        cr_expect(done.status == 0 && done.out_len > 0 &&
                      (*cases[i][1] ? strstr(done.err, cases[i][1]) != NULL
                                    : !strstr(done.err, "no effect")),
                  "%s: %s", cases[i][0], done.err);
    }
}

Test(flags, the_help_fits_80_columns)
{
    shell_ok("rdblens --help >help");
    for (size_t i = 0; i < COUNT_OF(calls); i++)
        shell_ok("rdblens %s --help >>help", calls[i].command);
    assert_contains(shell_ok("cat help"), "--min-run N");
    assert_text(shell_ok("awk 'length > 80' help"), "");
}

Test(flags, keys_with_top_gives_the_highest_first)
{
    static const char *const ranks[][2] = { { "bytes", "bytes" },
                                            { "length", "length" },
                                            { "overhead", "overhead_bytes" } };
    shell_ok("cp $FIXTURES/demo.rdb demo; rdblens keys demo >all");
    for (size_t i = 0; i < COUNT_OF(ranks); i++)
        assert_text(
            shell_ok("rdblens keys demo -n 700 --top-by %s --threads 3 >top && "
                     "jq -sc 'sort_by(-.%s)[:700][]' all | cmp - <(jq -c . top) && wc -l <top",
                     ranks[i][0], ranks[i][1]),
            "700");
    assert_text(shell_ok("rdblens keys demo -n 2 -f csv | wc -l"), "3");
    assert_text(shell_ok("rdblens keys demo -n 2 -f rdbtools-csv | wc -l"), "3");
    assert_text(shell_ok("rdblens keys demo -n 100000 | sort | cmp - <(sort all) && echo same"),
                "same");
    assert_contains(shell("rdblens keys $FIXTURES/good-odd-names.rdb -n 2 --top-by lfu").err,
                    "LFU");
}

Test(flags, merge_with_top_lists_as_many_in_text)
{
    shell_ok("rdblens $FIXTURES/demo.rdb >saved; jq -r '.top_keys[14,15].key' saved >names");
    assert_text(shell_ok("rdblens merge saved -n 15 -f text | sed -n '/^Largest keys/I,$p' | "
                         "grep -owFf names | sort -u | cmp - <(head -1 names) && echo listed"),
                "listed");
}
