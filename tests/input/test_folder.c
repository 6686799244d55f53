#include "input/locate.h"
#include "reading.h"

/* Runs `script` in an empty folder, where `dump NAME` and `aof FOLDER` make what they say, then
 * opens `target` in that folder. */
static struct input *open_after(const char *script, const char *target, rdblens_error *error)
{
    shell_ok("rm -rf d; mkdir d; cd d; set -e\n"
             "dump() { printf REDIS0011 >\"$1\"; }\n"
             "aof() { mkdir -p $1; dump $1/a.2.base.rdb; printf 123 >$1/a.2.incr.aof\n"
             "  printf 1234 >$1/a.3.incr.aof\n"
             "  printf 'file a.%%s seq %%s type %%s\\n' 2.base.rdb 2 b 1.incr.aof 1 h \\\n"
             "    2.incr.aof 2 i 3.incr.aof 3 i >$1/a.aof.manifest; }\n%s",
             script);
    char path[256];
    (void)snprintf(path, sizeof path, "%s/d/%s", scratch_folder(), target);
    return input_open_path(path, error);
}

Test(folder, finds_the_one_dump)
{
    static const struct {
        const char *script, *target, *found;
        uint64_t later;
    } cases[] = {
        { "aof x", "x", "x/a.2.base.rdb", 7 },
        { "aof x", "x/", "x/a.2.base.rdb", 7 },
        { "aof x", "x/a.aof.manifest", "x/a.2.base.rdb", 7 },
        { "aof x", "x/a.2.base.rdb", "x/a.2.base.rdb", 0 },
        { "aof x; mv x/a.aof.manifest x/a.manifest", "x", "x/a.2.base.rdb", 7 },
        { "aof x; touch x/temp-a.aof.manifest; dump x/a.1.base.rdb", "x", "x/a.2.base.rdb", 7 },
        { "aof appendonlydir; touch nodes.conf", "", "appendonlydir/a.2.base.rdb", 7 },
        { "aof renamed; mkdir lost+found; dump old.aof", "", "renamed/a.2.base.rdb", 7 },
        { "aof appendonlydir; dump dump.rdb", "", "dump.rdb", 0 },
        { "dump dump.rdb; dump appendonly.aof", "", "dump.rdb", 0 },
        { "dump appendonly.aof; echo REDIS is up >log", "", "appendonly.aof", 0 },
        { "dump dump.rdb; dump temp-42.rdb; dump ._dump.rdb; mkfifo p.rdb; mkdir q.rdb", "",
          "dump.rdb", 0 },
        { "dump dump.rdb; echo 1 >dump.rdb.sha256; echo {} >backup.manifest", "", "dump.rdb", 0 },
        { "dump dump.rdb; tar -czf a.tgz dump.rdb; xz <dump.rdb >old.xz; dump d-0000.dfs", "",
          "dump.rdb", 0 },
#if HAVE_ARCHIVE
        { "dump a; tar -czf a.tgz a; rm a", "", "a.tgz", 0 },
#endif
        { "dump snapshot; ln -s gone broken", "", "snapshot", 0 },
        { "dump backup; gzip backup; echo hello | gzip >log.gz", "", "backup.gz", 0 },
        { "dump ../real; ln -s ../real dump.rdb", "", "dump.rdb", 0 },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        rdblens_error error = { 0 };
        struct input *in = open_after(cases[i].script, cases[i].target, &error);
        cr_assert_not_null(in, "%s: %s", cases[i].script, error.what);
        assert_text(input_metadata(in)->path + strlen(scratch_folder()) + 3, cases[i].found);
        cr_assert_eq(input_metadata(in)->later_command_bytes, cases[i].later, "%s",
                     cases[i].script);
        assert_gives(read_all(in, 100), BYTES("REDIS0011"));
    }
}

Test(folder, a_name_is_enough_so_that_damage_is_reported)
{
    assert_gives(read_all(open_after("printf junk >DUMP.RDB", "", NULL), 100), BYTES("junk"));
}

Test(folder, says_why_it_cannot_choose)
{
    static const struct {
        const char *script, *part;
        rdblens_status code;
    } cases[] = {
        { "true", "holds no dump and no AOF manifest", RDBLENS_ERR_FOREIGN },
        { "dump temp-1.rdb; echo hi >notes", "holds no dump", RDBLENS_ERR_FOREIGN },
        { "dump b.rdb; dump a", "holds 2 dumps; name one: a, b.rdb", RDBLENS_ERR_FOREIGN },
        { "for n in c e a d b; do dump $n; done", "5 dumps; name one: a, b, c and 2 more",
          RDBLENS_ERR_FOREIGN },
        { "dump $'a\\n\\e'; dump $(printf b%.0s {1..200})", ": a\\x0a\\x1b, bbb",
          RDBLENS_ERR_FOREIGN },
        { "dump a; dump $(printf b%.0s {1..200})", "bbb...", RDBLENS_ERR_FOREIGN },
        { "dump d-0000.dfs; dump d-summary.dfs", "SAVE RDB", RDBLENS_ERR_UNSUPPORTED },
        { "dump a; tar -cf b.tar a; tar -czf c.tgz a; rm a", "2 backups; name one: b.tar, c.tgz",
          RDBLENS_ERR_FOREIGN },
        { "aof x; aof y", "2 AOFs; name one: x, y", RDBLENS_ERR_FOREIGN },
        { "aof .; touch b.aof.manifest", "a.aof.manifest, b.aof.manifest", RDBLENS_ERR_FOREIGN },
        { "aof .; sed -i 1d a.aof.manifest", "commands only", RDBLENS_ERR_FOREIGN },
        { "aof .; echo junk >a.aof.manifest", "line 1 of the AOF manifest", RDBLENS_ERR_CORRUPT },
        { "aof .; rm a.2.base.rdb", "lists a.2.base.rdb: No such file", RDBLENS_ERR_IO },
        { "aof .; rm a.3.incr.aof", "lists a.3.incr.aof: No such file", RDBLENS_ERR_IO },
        { "aof .; rm a.2.base.rdb; mkfifo a.2.base.rdb", "not a file", RDBLENS_ERR_IO },
        { "ln -s gone dump.rdb", "cannot open dump.rdb: No such file", RDBLENS_ERR_IO },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        rdblens_error error = { 0 };
        cr_assert_null(open_after(cases[i].script, "", &error), "%s", cases[i].script);
        cr_assert_eq(error.code, cases[i].code, "%s: %s", cases[i].script, error.what);
        assert_contains(error.what, cases[i].part);
    }
    cr_assert_null(open_after("true", "", NULL));
}

Test(folder, a_manifest_may_be_1_mib_and_no_more)
{
    rdblens_error error = { 0 };
    struct input *in = open_after(
        "aof .; printf '#' >>a.aof.manifest; truncate -s 1048576 a.aof.manifest", "", &error);
    assert_gives(read_all(in, 100), BYTES("REDIS0011"));
    cr_assert_null(open_after("aof .; truncate -s 1048577 a.aof.manifest", "", &error));
    cr_assert_eq(error.code, RDBLENS_ERR_LIMIT);
}

Test(folder, knows_each_file_that_a_manifest_lists)
{
    shell_ok(
        "printf '%%s\\n' 'file old seq 1 type h' 'file \"broken' 'seq 2 file \"a b\"' >x.manifest;"
        "echo 'file other seq 1 type b' >notes; mkfifo y.manifest");
    cr_assert(locate_is_listed(scratch_file("old", BYTES("")), NULL));
    cr_assert(locate_is_listed(scratch_file("a b", BYTES("")), NULL));
    cr_assert_not(locate_is_listed(scratch_file("other", BYTES("")), NULL));
    cr_assert_not(locate_is_listed(scratch_file("h", BYTES("")), NULL));
}
