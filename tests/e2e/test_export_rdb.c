/* export --format rdb, its changes to keys, --salvage, and keys --digest. */
#include <criterion/criterion.h>
#include <stdlib.h>

#include "support/dump.h"
#include "support/server.h"
#include "support/shell.h"

#define EVERY_RECORD "\"$FIXTURES/good-every-record.rdb\""
#define AS_HEX " | basenc --base16 -w0 | tr A-F a-f"
#define AS_WORDS " --format resp | tr -d '\\r' | sed '/^[$]/d; s/^[*].*/;/' | paste -sd ' '"

static struct buffer dump_of(const char *magic, const char *version, const char *hex)
{
    struct buffer dump = dump_start(magic, version);
    dump_hex(&dump, hex);
    return dump;
}

static void save(const char *name, const char *magic, const char *version, const char *hex)
{
    struct buffer dump = dump_of(magic, version, hex);
    dump_save(&dump, name);
}

/* Exports old.rdb, and compares all of it with want.rdb. Gives the warnings. */
static const char *assert_exports(const char *flags)
{
    struct outcome got = shell("rdblens export old.rdb -f rdb %s" AS_HEX, flags);
    cr_assert_eq(got.status, 0, "%s", got.err);
    assert_text(got.out, shell_ok("cat want.rdb" AS_HEX));
    return got.err;
}

Test(export_rdb, keeps_each_record_with_its_opcodes_and_no_others)
{
    save("old.rdb", "REDIS0013", "8.6.0",
         "fa 07'repl-id' 03'abc' fa 08'used-mem' c007 fa 05'ctime' c001 fa 08'aof-base' c001"
         "f5 03'lib' fe00 fb0502 f4 010101"
         "fc 00d8c32cbb030000 f807 f3 01 01020304 00 00 01'x' 01'v'"
         "00 c007 c3 05 0a 0061e00000"
         "fe01 00 01'x' 01'w'"
         "fe02 fc 01d8c32cbb030000 f905 f3 01 05060708 0209 00 02 01's' 01 01'm'");
    save("want.rdb", "REDIS0013", "8.6.0",
         "fa 05'ctime' c001 f5 03'lib' fe00 00 c007 c3 05 0a 0061e00000"
         "fe02 fc 01d8c32cbb030000 f905 f3 01 05060708 0209 00 02 01's' 01 01'm'");
    assert_text(assert_exports("--exclude x"), "");
    save("want.rdb", "REDIS0013", "8.6.0", "fa 05'ctime' c001 f5 03'lib'");
    assert_exports("--db 5");
    save("want.rdb", "REDIS0008", "4.0.0",
         "fa 05'ctime' c001 fe09 fc 01d8c32cbb030000 02 03'p:s' 01 01'm'");
    const char *warnings = assert_exports("--as redis-4.0 --db 2 --to-db 9 --add-prefix p:");
    assert_contains(warnings, "metadata on keys is not exported (keys: 1)");
    assert_contains(warnings, "Functions are not exported (libraries: 1)");
}

Test(export_rdb, the_oldest_versions_have_seconds_and_no_checksum)
{
    shell_ok(
        "printf 'REDIS0002\\xfe\\0\\xfd\\1\\2\\3\\x7f\\0\\1k\\1v\\xff' | tee old.rdb >want.rdb");
    assert_exports("");
}

Test(export_rdb, modules_records_go_with_modules_keys)
{
#define BEFORE "f7 810000000000000401 0201 0501'b' 00"
#define MODULE_KEY "07 01'm' 810000000000000401 0207 00"
#define AFTER "f7 810000000000000401 0202 0501'a' 00"
    save("old.rdb", "REDIS0009", "6.2.16", BEFORE "fe00 00 01's' 01'v'" MODULE_KEY AFTER);
    shell_ok("cp old.rdb want.rdb");
    assert_text(assert_exports(""), "");
    assert_text(assert_exports("--db 0"), "");
    save("want.rdb", "REDIS0009", "6.2.16", "fe00 00 01's' 01'v'");
    assert_contains(assert_exports("--match s"), "is not exported (records: 2)");
    save("want.rdb", "REDIS0012", "7.4.0", "fe00 00 01's' 01'v'");
    assert_contains(assert_exports("--as redis-7.4"), "names those (keys: 1)");
    save("want.rdb", "REDIS0012", "7.4.0", BEFORE "fe00 00 01's' 01'v'" MODULE_KEY AFTER);
    assert_text(assert_exports("--as redis-7.4 --modules ReJSON-RL,AAAAAAAAB"), "");
    assert_text(
        shell("rdblens verify old.rdb --as redis-4.0 --modules AAAAAAAAB | jq -r .command").out,
        "rdblens export old.rdb --as redis-4.0 --modules AAAAAAAAB -o mended.rdb\n");
}

Test(export_rdb, writes_each_familys_form_of_a_field_that_expires)
{
    save("old.rdb", "REDIS0012", "7.4.0",
         "18 01'h' 00d8c32cbb030000 02 06 01'f' 01'v' 00 01'g' c007");
    struct buffer want = dump_start("VALKEY080", NULL);
    dump_aux(&want, "valkey-ver", "9.1.0");
    dump_hex(&want, "fe00 16 01'h' 02 01'f' 01'v' 05d8c32cbb030000 01'g' c007 ffffffffffffffff");
    dump_save(&want, "want.rdb");
    assert_text(assert_exports("--as valkey-9.1"), "");
    shell_ok("mv want.rdb old.rdb");
    save("want.rdb", "REDIS0014", "8.8.0",
         "fe00 18 01'h' 0000000000000000 02 81000003bb2cc3d806 01'f' 01'v' 00 01'g' c007");
    assert_exports("--as redis-8.8");
    save("want.rdb", "REDIS0011", "7.2.0", "fe00 04 01'h' 02 01'f' 01'v' 01'g' c007");
    assert_contains(assert_exports("--as redis-7.2"), "those fields will stay (keys: 1)");
    assert_text(assert_exports("--as redis-7.2 --no-ttl"), "");
}

Test(export_rdb, scores_are_text_for_the_oldest_servers)
{
    save("old.rdb", "REDIS0009", "6.2.16",
         "05 01'z' 02 01'a' 000000000000f83f 01'b' 000000000000f0ff");
    save("want.rdb", "REDIS0006", NULL, "fe00 03 01'z' 02 01'a' 03'1.5' 01'b' ff");
    assert_exports("--as redis-2.8");
}

Test(export_rdb, a_zipmap_is_unpacked_for_a_named_server)
{
    save("old.rdb", "REDIS0006", NULL, "09 01'h' 07 ff 01'f' 0100'v' ff");
    save("want.rdb", "REDIS0009", "6.2.12", "fe00 04 01'h' 01 01'f' 01'v'");
    assert_exports("--as redis-6.2");
}

Test(export_rdb, a_server_loads_every_record_as_converted)
{
    shell_ok("rdblens export " EVERY_RECORD " --as redis-6.2 --no-ttl --to-db 0 -o dump.rdb");
    server_start("--sanitize-dump-payload yes");
    assert_text(server_cli("XPENDING stream-3 workers"), "1\n2000-0\n2000-0\nalice\n1");
    server_cli("SAVE");
    const char *digests = "jq -c '[.key, .digest]' | sort";
    assert_text(shell_ok("rdblens keys --digest dump.rdb | %s", digests),
                shell_ok("rdblens keys --digest --exclude module --exclude array " EVERY_RECORD
                         " | %s",
                         digests));
}

/* Saved at second 1000: `k` and the field `f` had 100 seconds to live, and `dead` had none. */
static void save_old_backup(void)
{
    save("old.rdb", "REDIS0012", "7.4.0",
         "fa 05'ctime' c1e803 fc e0c8100000000000 00 01'k' 01'v'"
         "fc 0100000000000000 00 04'dead' 01'v'"
         "18 01'h' e0c8100000000000 02 01 01'f' 01'v' 00 01'g' 01'w'");
}

Test(export_rdb, an_old_backup_is_warned_of_and_can_be_revived)
{
    static const char *const formats[] = { "rdb", "resp" };
    save_old_backup();
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        const char *err = shell("rdblens export old.rdb -f %s", formats[i]).err;
        assert_contains(err, "drop them on arrival; --shift-ttl or --no-ttl keeps them (keys: 2)");
        assert_contains(err, "(hashes: 1)");
        assert_text(shell("rdblens export old.rdb -f %s --shift-ttl", formats[i]).err,
                    "rdblens: old.rdb: warning: Some keys had expired by the save, so a server "
                    "will drop them on arrival; --no-ttl keeps them (keys: 1).\n");
        assert_text(shell("rdblens export old.rdb -f %s --no-ttl", formats[i]).err, "");
    }
    assert_text(shell_ok("rdblens export old.rdb --no-ttl --add-prefix 'a '" AS_WORDS),
                "; SELECT 0 ; SET a k v ; SELECT 0 ; SET a dead v "
                "; SELECT 0 ; DEL a h ; HSET a h f v g w");
    assert_text(shell_ok("before=$(date +%%s); rdblens export old.rdb --shift-ttl -o new.rdb; "
                         "at=$(rdblens new.rdb | jq '.source.header.ctime | tonumber'); "
                         "((before <= at && at <= $(date +%%s))) && rdblens export new.rdb | "
                         "jq -sc \"[.. | .expires_at_ms? | values - $at * 1000]\""),
                "[100000,-999999,100000]");
}

Test(export_rdb, slots_go_by_the_new_name)
{
    save("old.rdb", "REDIS0009", "6.2.16", "00 02'oo' 01'v' 00 03'foo' 01'w'");
    /* CLUSTER KEYSLOT foo */
    assert_text(shell_ok("rdblens export old.rdb --add-prefix f --slots 12182" AS_WORDS),
                "; SELECT 0 ; SET foo v");
}

Test(export_rdb, other_databases_are_warned_of_and_joined_only_if_no_names_meet)
{
    save("old.rdb", "REDIS0009", "6.2.16",
         "00 01'a' 01'v' 00 c007 01'v' fe03 00 01'b' 01'w' fe10 00 01'7' 01'w'");
    assert_contains(shell("rdblens export old.rdb -f resp").err, "--to-db 0 (keys: 2)");
    assert_contains(shell("rdblens export old.rdb -f rdb").err, "--to-db moves them (keys: 1)");
    struct outcome got = shell("gzip <old.rdb | rdblens export --to-db 0 -f resp");
    cr_assert_eq(got.status, 2);
    assert_text(got.out, "");
    assert_contains(got.err, "offset 46: key \"7\": it is in database 16");
    assert_text(shell("rdblens export old.rdb --to-db 0 -o new.rdb; ls").out, "old.rdb\n");
    got = shell("gzip <old.rdb | rdblens export --to-db 0 --exclude 7" AS_WORDS);
    assert_text(got.out, "; SELECT 0 ; SET a v ; SELECT 0 ; SET b w\n");
    assert_text(got.err, "");
}

Test(export_rdb, refusals)
{
    static const char *const cases[][2] = {
        { "rdblens export old.rdb -o old.rdb", "never written to" },
        { "rdblens export old.rdb -o copy.rdb", "never written to" },
        { "rdblens export old.rdb --no-ttl --shift-ttl", "not both" },
        { "rdblens export old.rdb --shift-ttl -o new.rdb", "does not record" },
        { "rdblens export old.rdb --to-db -1", "--to-db" },
        { "script -qec 'rdblens export old.rdb -f rdb' /dev/null </dev/null >&2", "--output" },
        { "rdblens keys old.rdb --digest --redact", "can be guessed" },
        { "rdblens keys old.rdb --digest -n 5", "no --top" },
    };
    save("old.rdb", "REDIS0009", "6.2.16", "00 01'k' 01'v'");
    shell_ok("cp old.rdb copy.rdb");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct outcome got = shell("%s", cases[i][0]);
        cr_assert_eq(got.status, 2, "%s", cases[i][0]);
        assert_text(got.out, "");
        assert_contains(got.err, cases[i][1]);
    }
    assert_text(shell_ok("cmp old.rdb copy.rdb && ls"), "copy.rdb\nold.rdb");
}

Test(export_rdb, a_damaged_dump_gives_no_file_or_a_whole_one)
{
    shell_ok("head -c 400000 \"$FIXTURES/demo.rdb\" >cut");
    assert_text(shell("rdblens export cut -o new.rdb; echo $?; ls").out, "3\ncut\n");
    cr_assert_eq(shell("rdblens export cut --partial -o new.rdb").status, 3);
    assert_text(shell_ok("rdblens export new.rdb | cksum"),
                shell_ok("{ rdblens export cut --partial || true; } | cksum"));
}

/* Its body is past the megabyte that is staged in memory, so its counts are filled in on disk. */
Test(export_rdb, a_giant_group_is_converted_through_a_temporary_file)
{
    enum { PENDING = 60000 };
    struct buffer dump =
        dump_of("REDIS0011", "7.2.0", "15 01's' 00 00 0000 0000 0000 00 01 01'g' 0000 00");
    for (int pass = 0; pass < 2; pass++) {
        dump_length(&dump, PENDING);
        for (uint64_t i = 0; i < PENDING; i++) {
            dump_le(&dump, i + 1, 8);
            dump_hex(&dump, pass ? "0000000000000000" : "0000000000000000 0100000000000000 01");
        }
        if (pass == 0)
            dump_hex(&dump, "01 01'c' 0100000000000000 0100000000000000");
    }
    dump_save(&dump, "old.rdb");
    shell_ok("rdblens export old.rdb --as redis-6.2 -o dump.rdb");
    server_start("--sanitize-dump-payload yes");
    assert_contains(server_cli("XPENDING s g"), "\nc\n60000");
    struct outcome got = shell("TMPDIR=none rdblens export old.rdb --as redis-6.2 -o new.rdb");
    cr_assert_eq(got.status, 3);
    assert_contains(got.err, "see TMPDIR");
}

Test(export_salvage, keeps_the_first_of_each_repeat)
{
    save("old.rdb", "REDIS0012", "7.4.0",
         "00 01'k' 01'1' 18 01'h' 00d8c32cbb030000 03 00 01'f' 01'1' 02 01'f' 01'2' 01 01'g' 01'3'"
         "fc 00d8c32cbb030000 00 01'k' 01'2' 02 01's' 04 c007 01'7' 01'7' 01'8'"
         "11 01'z' 11 11000000 0400 81'm'02 0101 81'm'02 0201 ff fe01 00 01'k' 01'3'");
    struct outcome got = shell("rdblens export old.rdb --salvage -o new.rdb");
    cr_assert_eq(got.status, 3);
    assert_contains(got.err, "offset 67: key \"k\": database 0 has this name already");
    assert_contains(got.err, "offset 31: key \"h\": the field \"f\" comes again as number 2");
    assert_contains(got.err, "key \"s\": the member \"7\" comes again as number 3");
    const char *want = "; SELECT 0 ; SET k 1 ; SELECT 0 ; DEL h ; HSET h f 1 g 3 "
                       "; HPEXPIREAT h 4102444800000 FIELDS 1 g ; SELECT 0 ; DEL s ; SADD s 7 8 "
                       "; SELECT 0 ; DEL z ; ZADD z 1 m ; SELECT 1 ; SET k 3\n";
    got = shell("rdblens export new.rdb --salvage" AS_WORDS);
    cr_assert_eq(got.status, 0);
    assert_text(got.out, want);
    assert_text(shell("cat old.rdb | rdblens export --salvage" AS_WORDS).out, want);

    got = shell("rdblens export old.rdb --as redis-8.8 -f rdb");
    cr_assert(got.status == 3 && got.out_len == 0, "--as must not write a dump that won't load");
    assert_contains(got.err, "--salvage keeps the first");

    got = shell("rdblens export old.rdb --salvage --to-db 0");
    cr_assert_eq(got.status, 2);
    assert_contains(got.err, "it is in database 1");
    cr_assert_null(strstr(got.err, "it is in database 0"));
}

Test(export_salvage, many_repeats_and_giant_ones)
{
    enum { NAMES = 30000 };
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    char name[16];
    for (int copy = 0; copy < 2; copy++) {
        dump_key(&dump, 2, "giant");
        dump_length(&dump, (uint64_t)2 * NAMES);
        for (int i = 0; i < 2 * NAMES; i++) {
            (void)snprintf(name, sizeof name, "%d:%d", copy, i / 2);
            dump_text(&dump, name);
        }
        for (int i = 0; i < NAMES; i++) {
            (void)snprintf(name, sizeof name, "k%d", i);
            dump_key(&dump, 0, name);
            dump_text(&dump, copy ? "later" : "first");
        }
    }
    dump_save(&dump, "old.rdb");
    struct outcome got = shell("rdblens export old.rdb --salvage -o dump.rdb");
    cr_assert_eq(got.status, 3);
    assert_contains(got.err, "and 29,901 more such keys");
    server_start("--sanitize-dump-payload yes");
    assert_text(server_cli("DBSIZE"), "30001");
    assert_text(server_cli("MGET k0 k29999"), "first\nfirst");
    assert_text(server_cli("SCARD giant"), "30000");
    assert_text(server_cli("SISMEMBER giant 0:29999"), "1");
}

Test(export_salvage, a_stream_keeps_its_entries_when_its_groups_are_faulty)
{
#define NODE                                                                                       \
    "10 0000000000000001 0000000000000000 1d 1d000000 0a00"                                        \
    "0101 0001 0101 81'f'02 0001 0201 0001 0001 81'v'02 0401 ff"
    save("old.rdb", "REDIS0009", "6.2.16",
         "0f 01's' 02" NODE NODE "02 0100 02 01'g' 0000 00 00 01'g' 0000 00 00");
    struct outcome got = shell("rdblens export old.rdb --salvage -o dump.rdb");
    cr_assert_eq(got.status, 3);
    assert_contains(got.err, "they are left out; its entries are kept");
    server_start("--sanitize-dump-payload yes");
    assert_text(server_cli("XRANGE s - +"), "1-0\nf\nv");
    assert_text(server_cli("XLEN s"), "1");
}

Test(export_salvage, a_hole_costs_the_keys_in_it_and_a_server_loads_the_rest)
{
    enum { KEYS = 5000, RECORD_BYTES = 32, HOLE_BYTES = 4096 };
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    char name[16];
    for (int i = 0; i < KEYS; i++) {
        (void)snprintf(name, sizeof name, "key:%05d", i);
        dump_key(&dump, 0, name);
        dump_filled(&dump, RECORD_BYTES - 12);
    }
    dump_save(&dump, "old.rdb");
    shell_ok("dd if=/dev/zero of=old.rdb bs=%d seek=9 count=1 conv=notrunc", HOLE_BYTES);
    struct outcome got = shell("rdblens export old.rdb --salvage -o dump.rdb");
    cr_assert_eq(got.status, 3);
    assert_contains(got.err, "Skipped ");
    server_start("--sanitize-dump-payload yes");
    /* It touches 129 keys, and may cost one more on each side. */
    long lost = KEYS - strtol(server_cli("DBSIZE"), NULL, 10);
    cr_assert(lost >= 129 && lost <= 131, "%ld", lost);
}

Test(digest, tells_unlike_contents_apart)
{
#define GROUP(last, rest) "00 00" last "00 01 01'g' 0000 01 00000000000000010000000000000000" rest
#define OWNER(name) "01 01'" name "' 0000000000000000 01 00000000000000010000000000000000"
    save("old.rdb", "REDIS0009", "6.2.16",
         "00 0101 01'a'  01 0102 01 01'a'  02 0103 01 01'a'  00 0104 00"
         "01 0105 02 01'a' 01'b'  01 0106 02 01'b' 01'a'  01 0107 02 02'ab' 00"
         "04 0108 02 01'a' 01'1' 01'b' 01'2'  04 0109 02 01'a' 01'2' 01'b' 01'1'"
         "04 010a 02 01'1' 01'a' 01'2' 01'b'"
         "03 010b 01 01'a' 01'1'  03 010c 01 01'a' 12'1.0000000000000002'"
         "07 010d 01 0201 00  07 010e 01 0202 00  07 010f 01 0501'a' 00"
         "0f 0110" GROUP("01", "0000000000000000 01" OWNER("c")) "0f 0111" GROUP(
             "02",
             "0000000000000000 01" OWNER(
                 "c")) "0f 0112" GROUP("01",
                                       "0000000000000000 02" OWNER(
                                           "c")) "0f 0113" GROUP("01",
                                                                 "0000000000000000 01" OWNER("d")));
    assert_text(shell_ok("rdblens keys --digest old.rdb | jq -r .digest | sort -u | "
                         "grep -cE '^[0-9a-f]{32}$'"),
                "19");
}

/* Users keep digests, so these must hold in every later release. */
Test(digest, never_changes)
{
    assert_text(shell_ok("rdblens keys --digest -f csv " EVERY_RECORD " | sed -n '1s/.*,//p; "
                         "2s/.*,//p' | tr -d '\\r'"),
                "digest\n3f5dc6c77e92edd888144cd717d6cfef");
    assert_text(shell_ok("rdblens keys --digest " EVERY_RECORD " | jq -r .digest | cksum"),
                "101796714 1221");
}

Test(digest, the_manuals_recipe_lists_what_differs)
{
    save("old.rdb", "REDIS0009", "6.2.16", "00 01'a' 01'v' 02 01'b' 02 01'x' 01'y' 00 01'c' 01'v'");
    save("new.rdb", "REDIS0011", "7.2.0", "02 01'b' 02 01'y' 01'x' 00 01'a' 01'w' 00 01'd' 01'v'");
    assert_text(shell_ok("grep '^digests' $ROOT/docs/export.md | bash | cut -d, -f1,2 | "
                         "LC_ALL=C sort"),
                "\t[0,\"a\"\n\t[0,\"d\"\n[0,\"a\"\n[0,\"c\"");
}
