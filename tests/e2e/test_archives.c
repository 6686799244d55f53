/* Backups as people pack them. tests/input has the details of each format. */
#include <criterion/criterion.h>

#include "support/shell.h"

static void make_data_folder(void)
{
    shell_ok("mkdir data && cp \"$FIXTURES/demo.rdb\" data/dump.rdb && echo 'port 0' >data/conf");
}

static void assert_refused(const char *command, const char *part)
{
    struct outcome done = shell("%s", command);
    cr_assert_eq(done.status, 3, "%s: %s", command, done.err);
    assert_text(done.out, "");
    assert_contains(done.err, part);
}

Test(archives, every_form_gives_the_same_keys_or_the_pipe_to_type)
{
    static const struct {
        const char *packer, *hint;
        bool is_built_in;
    } forms[] = {
        { "xz -0 <data/dump.rdb", "xz -dc FILE | rdblens -", HAVE_LZMA },
        { "bzip2 -1 <data/dump.rdb", "bzip2 -dc FILE | rdblens -", HAVE_BZIP2 },
        { "lz4 <data/dump.rdb", "lz4 -dc FILE | rdblens -", HAVE_LZ4 },
        { "printf 'VCS\\1\\1\\0\\1'; lz4 <data/dump.rdb", "tail -c +8 FILE | lz4", HAVE_LZ4 },
        { "tar -c data", "tar -xOf FILE", HAVE_ARCHIVE },
        { "tar -cz data", "tar -xOf FILE", HAVE_ARCHIVE },
        { "zip -qr - data", "unzip -p FILE", HAVE_ARCHIVE },
        { "gzip <data/dump.rdb >d.gz; echo >._d.gz; tar -c ._d.gz d.gz", "tar -xOf", HAVE_ARCHIVE },
    };
    make_data_folder();
    assert_text(shell_ok("rdblens keys data/dump.rdb | tee want | wc -l"), "3969");
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        shell_ok("{ %s; } >backup", forms[i].packer);
        if (forms[i].is_built_in)
            shell_ok(
                "rdblens keys backup | cmp - want && cat backup | rdblens keys - | cmp - want");
        else
            assert_refused("rdblens backup", forms[i].hint);
    }
}

#if HAVE_ARCHIVE
Test(archives, a_second_dump_needs_member)
{
    make_data_folder();
    shell_ok("cp \"$FIXTURES/demo-grown.rdb\" new.rdb && tar -czf b.tgz data new.rdb");
    assert_refused("rdblens b.tgz --partial",
                   "data/dump.rdb and new.rdb; choose one with --member");
    assert_refused("rdblens b.tgz --member dump.rdb", "it does hold data/dump.rdb, new.rdb");
    assert_text(shell_ok("rdblens b.tgz --member new.rdb | jq .total.keys"), "4520");
    assert_text(shell_ok("cat b.tgz | rdblens keys - --member data | wc -l"), "3969");
    cr_assert_eq(shell("rdblens keys b.tgz --output rows").status, 3);
    shell_ok("test ! -e rows");
}

Test(archives, an_aof_folder_inside_warns_of_its_later_commands)
{
    shell_ok("mkdir appendonlydir && cd appendonlydir && cp \"$FIXTURES/demo.rdb\" a.aof.1.base.rdb"
             " && head -c 321 /dev/zero >a.aof.1.incr.aof && zip -qr ../b.zip .");
    assert_contains(shell_ok("rdblens b.zip | jq -r '.warnings[].text'"), "321 bytes");
}

Test(archives, damage_after_the_dump_fails_too)
{
    make_data_folder();
    shell_ok("tar -czf b.tgz data/dump.rdb data/conf && zip -q b.zip data/dump.rdb data/conf");
    assert_refused("head -c -9 b.tgz | rdblens -", "the gzip data ends too soon");
    assert_refused("head -c -9 b.zip | rdblens -", "the zip archive ends too soon");
    assert_refused("head -c 99 b.tgz | rdblens -", "the gzip data ends too soon");
}

Test(archives, a_cut_inside_the_dump_names_the_member_and_keeps_what_came_before)
{
    make_data_folder();
    struct outcome done = shell("tar -cf b.tar data/dump.rdb && truncate -s 300000 b.tar && "
                                "rdblens b.tar --partial >report");
    cr_assert_eq(done.status, 3);
    assert_contains(done.err, "data/dump.rdb");
    assert_contains(done.err, "the tar archive ends too soon");
    shell_ok("jq -e '.total.keys > 1000 and .complete == false' report");
}
#endif

Test(archives, a_file_that_was_taken_for_text_is_named)
{
    assert_refused("python3 -c 'import sys; sys.stdout.buffer.write(sys.stdin.buffer.read().decode("
                   "errors=\"replace\").encode())' <\"$FIXTURES/demo.rdb\" >d; rdblens d",
                   "re-encoded as text");
    assert_refused("echo '[2025-01-01] started' | rdblens report -", "not an RDB dump: it is text");
    assert_refused("echo /var/lib/redis | rdblens report -", "not an RDB dump: it is text");
}

Test(archives, a_good_zip_that_cannot_be_streamed_is_not_called_damaged)
{
    make_data_folder();
    shell_ok("zip -q -Z bzip2 - data/dump.rdb | cat >b.zip");
    struct outcome done = shell("rdblens keys b.zip");
    if (done.status != 0) /* as with libarchive 3.6 */
        assert_contains(done.err, "try: unzip -p FILE '*.rdb' | rdblens -");
    assert_text(shell_ok("unzip -p b.zip '*.rdb' | rdblens - | jq .complete"), "true");
}

Test(archives, a_folder_with_a_dump_and_an_aof_gets_a_warning)
{
    static const char ids[] = "jq -c '[.warnings[].id]'";
    make_data_folder();
    assert_text(shell_ok("rdblens data | %s", ids), "[]");
    assert_text(shell_ok("touch data/appendonly.aof; rdblens data | %s", ids), "[\"aof-beside\"]");
    assert_text(shell_ok("rm data/*.aof; mkdir data/appendonlydir; rdblens data | %s", ids),
                "[\"aof-beside\"]");
    assert_text(shell_ok("rdblens data/dump.rdb | %s", ids), "[]");
}
