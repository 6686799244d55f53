/* Archives as the real tools write them. */
#include <fcntl.h>
#include <unistd.h>

#include "reading.h"

#if HAVE_ARCHIVE

/* Runs `script` in an empty folder, and gives what it prints. There `dump PATH` writes a file that
 * starts as a dump does and then holds its own path, and `pyzip METHOD PATH...` streams a zip. */
static struct slice packed(const char *script)
{
    struct outcome done =
        shell("rm -rf d; mkdir d; cd d; set -e\n"
              "dump() { mkdir -p \"$(dirname \"$1\")\"; printf 'REDIS0011%%s' \"$1\" >\"$1\"; }\n"
              "pyzip() { python3 -c 'import sys, zipfile\n"
              "with zipfile.ZipFile(sys.stdout.buffer, \"w\", int(sys.argv[1])) as z:\n"
              "    for name in sys.argv[2:]: z.write(name)' \"$@\" | cat; }\n%s",
              script);
    cr_assert_eq(done.status, 0, "%s: %s", script, done.err);
    return (struct slice){ (const uint8_t *)done.out, done.out_len };
}

struct taken {
    char member[256], text[256]; /* `text` is what follows the magic */
    uint64_t later_command_bytes;
    rdblens_error error;
};

static struct taken take_from(struct input *in, rdblens_error error)
{
    struct taken t = { .error = error };
    if (!in)
        return t;
    uint8_t magic[9];
    if (input_read(in, magic, sizeof magic, &t.error) == sizeof magic)
        (void)input_read(in, (uint8_t *)t.text, sizeof t.text - 1, &t.error);
    const char *member = input_metadata(in)->member;
    (void)snprintf(t.member, sizeof t.member, "%s", member ? member : "");
    t.later_command_bytes = input_metadata(in)->later_command_bytes;
    input_close(in);
    return t;
}

static struct taken take(struct slice archive, const char *member)
{
    int fd = open(scratch_file("archive", archive), O_RDONLY);
    rdblens_error error = { 0 };
    struct input *in = input_open_fd_member(fd, member, &error);
    struct taken t = take_from(in, error);
    cr_assert_eq(close(fd), 0);
    return t;
}

static struct taken take_from_memory(struct slice archive)
{
    rdblens_error error = { 0 };
    struct input *in = input_open_memory(archive, &error);
    return take_from(in, error);
}

Test(archive, takes_the_one_dump)
{
    static const struct {
        const char *script, *wanted, *member, *text;
    } cases[] = {
        { "dump a/d.rdb; echo hi >a/c; echo hi >a/e; tar -c ./a", NULL, "a/d.rdb", "a/d.rdb" },
        { "dump d; tar -c --format=v7 d", NULL, "d", "d" },
        { "dump d; tar -c --format=pax d | gzip", NULL, "d", "d" },
        { "dump d; tar -c -b 8192 d", NULL, "d", "d" },
        { "dump REDIS0009; tar -c REDIS0009", NULL, "REDIS0009", "REDIS0009" },
        { "dump BZh1; tar -c BZh1", NULL, "BZh1", "BZh1" },
        { "dump d; gzip d; echo log | gzip >l.gz; tar -cz l.gz d.gz", NULL, "d.gz", "d" },
        { "dump d; echo hi >a.rdb; : >z.rdb; tar -c a.rdb d z.rdb", NULL, "d", "d" },
        { "dump d; seq 9999 | gzip >l; truncate -s 99 l; tar -c l d", NULL, "d", "d" },
        { "dump d; dump ._d; dump temp-1.rdb; dump __MACOSX/._d; zip -qr - .", NULL, "d", "d" },
        { "dump d; ln d h; ln -s d s.rdb; mkfifo f.rdb; tar -c s.rdb f.rdb d h", NULL, "d", "d" },
        { "dump d; ln -s d s.rdb; zip -qy ../z.zip s.rdb d; cat ../z.zip", NULL, "d", "d" },
        { "dump d; zip -q -fz ../z64.zip d; cat ../z64.zip; head -c 999 /dev/zero", NULL, "d",
          "d" },
        { "dump d; zip -q - - <d | cat", NULL, "-", "d" },
        { "dump d; echo >e; pyzip 0 e d", NULL, "d", "d" },
        { "dump d; pyzip 8 d", NULL, "d", "d" },
        { "dump d; seq 999 >e; zip -q -Z bzip2 ../b.zip e d; cat ../b.zip", NULL, "d", "d" },
        { "dump caf\xc3\xa9; pyzip 8 c*", "caf\xc3\xa9", "caf\xc3\xa9", "caf\xc3\xa9" },
        { "dump caf\xe9; tar -c c*", "caf\xe9", "caf\xe9", "caf\xe9" },
        { "dump a/d; tar -czf b.tgz a; zip -q - b.tgz", NULL, "b.tgz/a/d", "a/d" },
        { "dump d; dump e; zip -q lib.jar e; tar -c lib.jar d", NULL, "d", "d" },
        { "echo >e; tar -cf e.tar e; dump d; tar -c e.tar d", NULL, "d", "d" },
        { "dump o/d; dump d; dump p/d; tar -c o d p", "d", "d", "d" },
        { "dump a/d; dump ab/d; tar -c ./ab ./a", "./a/", "a/d", "a/d" },
        { "dump a; dump b; tar -cf i.tar a b; tar -c a i.tar b", "i.tar/b", "i.tar/b", "b" },
        { "dump d; dump temp-1.rdb; tar -c d temp-1.rdb", "temp-1.rdb", "temp-1.rdb",
          "temp-1.rdb" },
        { "dump d; printf 123456789json >r; tar -c d r", "r", "r", "json" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct taken t = take(packed(cases[i].script), cases[i].wanted);
        cr_assert_eq(t.error.code, RDBLENS_OK, "%s: %s", cases[i].script, t.error.what);
        assert_text(t.member, cases[i].member);
        assert_text(t.text, cases[i].text);
    }
}

Test(archive, counts_the_incremental_files_of_the_base_that_it_takes)
{
    static const char aofs[] =
        "for n in x y; do dump $n/a.aof.2.base.rdb; printf 123 >$n/a.aof.2.incr.aof; "
        "echo file a.aof.2.base.rdb seq 2 type b >$n/a.aof.manifest; done; "
        "printf 1234 >x/a.aof.10.incr.aof; dump dump.rdb; ";
    static const struct {
        const char *script, *wanted;
        uint64_t later_command_bytes;
    } cases[] = {
        { "tar -c --sort=name x", NULL, 7 },
        { "pyzip 8 x/*", NULL, 7 },
        { "tar -c .", "y", 3 },
        { "tar -c .", "x/a.aof.manifest", 7 },
        { "tar -c .", "x/a.aof.2.base.rdb", 7 },
        { "tar -c .", "dump.rdb", 0 },
        { "mv x/a.aof.2.base.rdb x/a.aof; tar -c x", NULL, 7 },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char script[512];
        (void)snprintf(script, sizeof script, "%s%s", aofs, cases[i].script);
        struct taken t = take(packed(script), cases[i].wanted);
        cr_assert_eq(t.error.code, RDBLENS_OK, "%s: %s", cases[i].script, t.error.what);
        cr_assert_eq(t.later_command_bytes, cases[i].later_command_bytes, "case %zu", i);
    }
}

Test(archive, says_why_it_cannot_choose_or_read)
{
    static const struct {
        const char *script, *wanted, *part;
        rdblens_status code;
    } cases[] = {
        { "dump a/d; dump b; gzip b; tar -c a b.gz", NULL,
          "more than one dump: a/d and b.gz; choose one with --member NAME", RDBLENS_ERR_FOREIGN },
        { "dump a; dump b; zip -q - a b", NULL, "a and b", RDBLENS_ERR_FOREIGN },
        { "dump a; dump b; tar -c a; tar -c b", NULL, "a and b", RDBLENS_ERR_FOREIGN },
        { "dump x/a; dump x/b; tar -c x/a x/b", "x", "x/a and x/b", RDBLENS_ERR_FOREIGN },
        { "dump $'a\\n\\e'; dump $(printf b%.0s {1..200})c; tar -c a* b*", NULL,
          ": a\\x0a\\x1b and ...bbb", RDBLENS_ERR_FOREIGN },
        { "dump a; tar -c a; tar -c a", "a", "holds a twice", RDBLENS_ERR_FOREIGN },
        { "echo hi >a; tar -c a", NULL, "holds no RDB dump", RDBLENS_ERR_FOREIGN },
        { "pyzip 0", NULL, "holds no RDB dump", RDBLENS_ERR_FOREIGN },
        { "dump x/a; dump x/b; dump x/c; tar -c x/?", "a",
          "no RDB dump at a, but it does hold x/a, x/b and 1 more", RDBLENS_ERR_FOREIGN },
        { "dump a; ln a b; tar -c a b", "b", "b in the archive is only a link, to a",
          RDBLENS_ERR_FOREIGN },
        { ": >d.rdb; tar -c d.rdb", NULL,
          "d.rdb in the archive: not an RDB dump: the input is empty", RDBLENS_ERR_FOREIGN },
        { "printf '*1\\r\\n$5\\r\\n' >a.1.base.aof; tar -c a*", NULL, "AOF of commands only",
          RDBLENS_ERR_FOREIGN },
        { "dump d-0000.dfs; dump d-summary.dfs; tar -c .", NULL, "SAVE RDB",
          RDBLENS_ERR_UNSUPPORTED },
        { "dump a; gzip <a | head -c 11 >b.rdb.gz; tar -c a b*", NULL,
          "b.rdb.gz in the archive: the gzip data ends too soon", RDBLENS_ERR_TRUNCATED },
        { "dump a; zip -q -P secret - a", NULL, "a in the archive is encrypted",
          RDBLENS_ERR_UNSUPPORTED },
        { "dump a.rdb; pyzip 14 a.rdb", NULL, "a method other than", RDBLENS_ERR_UNSUPPORTED },
        { "dump a.rdb; zip -q -Z bzip2 - a.rdb | head -c 100", NULL, "truncated",
          RDBLENS_ERR_TRUNCATED },
        { "dump a.rdb; truncate -s 5G a.rdb; tar -cS a.rdb", NULL, "holes above the limit",
          RDBLENS_ERR_UNSUPPORTED },
        { "dump a; tar -cf t a; head -c 1024 t", NULL, "truncated", RDBLENS_ERR_TRUNCATED },
        { "dump a; dump b; tar -cf t a b; dd if=/dev/zero of=t bs=512 seek=2 count=1 conv=notrunc; "
          "cat t",
          NULL, "the tar archive is damaged", RDBLENS_ERR_CORRUPT },
        { "dump a; dump b; zip -q z a b; LC_ALL=C sed -z 's/aPK\\x03/aPK\\x09/' z.zip", NULL,
          "its directory does not match", RDBLENS_ERR_CORRUPT },
        { "dump a; tar -cz a >t; truncate -s -1 t; cat t", NULL, "the gzip data ends too soon",
          RDBLENS_ERR_TRUNCATED },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct taken t = take(packed(cases[i].script), cases[i].wanted);
        cr_expect_eq(t.error.code, cases[i].code, "%s: %s", cases[i].script, t.error.what);
        cr_expect(strstr(t.error.what, cases[i].part), "%s: %s", cases[i].script, t.error.what);
    }
}

/* Python writes what tar itself would not: `code` adds to the open archive t. */
static struct taken take_from_python(const char *code)
{
    char script[512];
    (void)snprintf(script, sizeof script,
                   "dump d; python3 -c 'import sys, tarfile\n"
                   "with tarfile.open(fileobj=sys.stdout.buffer, mode=\"w|\") as t:\n"
                   "    %s\n    t.add(\"d\")'",
                   code);
    return take(packed(script), NULL);
}

Test(archive, refuses_past_its_limits)
{
    struct taken t = take_from_python("for i in range(10001): "
                                      "t.addfile(tarfile.TarInfo(f\"{i}/a.1.incr.aof\"))");
    cr_assert_eq(t.error.code, RDBLENS_ERR_LIMIT);
    assert_contains(t.error.what, "more than 10000 AOFs");
    t = take_from_python("import io; m = b\"999999\\n\" + b\"1\\n1\\n\" * 999999; "
                         "i = tarfile.TarInfo(\"s\"); i.size = len(m); i.pax_headers = "
                         "{\"GNU.sparse.major\": \"1\", \"GNU.sparse.minor\": \"0\"}; "
                         "t.addfile(i, io.BytesIO(m))");
    cr_assert_eq(t.error.code, RDBLENS_ERR_LIMIT, "%s", t.error.what);
    assert_contains(t.error.what, "header above the limit of 2 MiB");
}

/* Its GNU header claims a real size of 2^60 bytes, and lists no holes. */
Test(archive, refuses_a_member_of_endless_zeros)
{
    static const char *const cases[][2] = {
        { "gzip </dev/null", "holes above the limit" },
#if HAVE_ZSTD
        { "printf '\\x28\\xb5\\x2f\\xfd'", "a million empty blocks" },
#endif
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char script[512];
        (void)snprintf(script, sizeof script,
                       "%s >d.rdb; tar -cf t --format=gnu d.rdb; python3 -c 'import sys\n"
                       "t = bytearray(open(\"t\", \"rb\").read())\n"
                       "t[483:495] = (2**95 + 2**60).to_bytes(12, \"big\")\n"
                       "t[148:155] = b\"%%06o\\0\" %% (sum(t[:148] + t[156:512]) + 8 * 32)\n"
                       "sys.stdout.buffer.write(t)'",
                       cases[i][0]);
        struct taken t = take(packed(script), NULL);
        cr_assert_eq(t.error.code, RDBLENS_ERR_LIMIT, "%s", t.error.what);
        assert_contains(t.error.what, cases[i][1]);
    }
}

Test(archive, a_cut_anywhere_is_a_failure)
{
    static const struct {
        const char *script;
        size_t known_from, spare; /* a tar is whole once one block of zeros has followed */
    } cases[] = {
        { "dump d; echo hi >e; tar -c -b 1 d e", 262, 512 },
        { "dump d; echo hi >e; zip -q z d e; cat z.zip", 4, 0 },
        { "dump d; echo hi >e; pyzip 8 d e", 4, 0 },
        { "dump d; echo hi >e; tar -cz d e", 4, 0 },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct slice whole = packed(cases[i].script);
        for (size_t len = cases[i].known_from; len < whole.len - cases[i].spare; len++) {
            struct taken t = take_from_memory((struct slice){ whole.data, len });
            /* The first bytes of a tar, before it can be known as one, are given as they are. */
            cr_assert(t.error.code || (i == 3 && !*t.member), "%s: cut at %zu", cases[i].script,
                      len);
        }
    }
}

Test(archive, a_flipped_bit_in_a_zip_never_gives_other_bytes_without_a_failure)
{
    struct slice good = packed("dump d; seq 50 >>d; echo hi >e; zip -q z e d; cat z.zip");
    struct taken want = take_from_memory(good);
    cr_assert_eq(want.error.code, RDBLENS_OK);
    struct buffer bad = { 0 };
    buffer_add(&bad, good.data, good.len);
    for (size_t at = 4; at < bad.len; at++) {
        bad.data[at] ^= 1U << at % 8;
        struct taken t = take_from_memory(buffer_slice(&bad));
        cr_assert(t.error.code || strcmp(t.text, want.text) == 0, "at %zu: %s", at, t.text);
        bad.data[at] = good.data[at];
    }
    buffer_free(&bad);
}

Test(archive, a_large_member_is_read_whole)
{
    static const char *const commands[] = { "tar -c d", "zip -q - d", "zip -q0 z d; cat z.zip",
                                            "gzip d; tar -cz d.gz" };
    struct buffer dump = { 0 };
    buffer_add_text(&dump, "REDIS0011");
    buffer_add(&dump, sample(600000).data, 600000);
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        char command[64];
        (void)snprintf(command, sizeof command, "cat >d; %s", commands[i]);
        assert_gives(read_memory(filtered(command, buffer_slice(&dump))), buffer_slice(&dump));
    }
    buffer_free(&dump);
}

#else

Test(archive, is_given_as_it_is_for_the_hint)
{
    struct slice stored = filtered("tar -c in", BYTES("REDIS0011"));
    assert_gives(read_memory(stored), stored);
}

#endif
