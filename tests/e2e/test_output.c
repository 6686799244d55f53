/* --output never destroys data. */
#include <criterion/criterion.h>
#include <unistd.h>

#include "support/shell.h"

#define DUMP " $FIXTURES/good-all-types.rdb "

/* The command is refused, and every file in the folder stays as it was. */
static void assert_kept(const char *command, const char *says)
{
    static const char sums[] = "find . -type f ! -name '.*' -exec cksum {} + | sort";
    const char *before = shell_ok(sums);
    struct outcome done = shell("%s", command);
    cr_expect(done.status == 2 && strstr(done.err, says), "`%s` exits %d with: %s", command,
              done.status, done.err);
    assert_text(shell_ok(sums), before);
}

Test(output, never_replaces_a_dump_however_it_is_packed)
{
    shell_ok("cp" DUMP "plain; gzip <plain >d.gz; gzip <d.gz >twice; tar cf backup plain; "
             "head -c 20 d.gz >cut; ln -s d.gz link; mkdir b; cp d.gz b/dump.rdb.gz");
    assert_kept("rdblens" DUMP "-o plain", "is a dump");
    assert_kept("rdblens" DUMP "-o d.gz", "is a dump");
    assert_kept("rdblens keys" DUMP "-o link", "is a dump");
    assert_kept("rdblens merge" DUMP "-o twice", "a dump");
    assert_kept("rdblens diff" DUMP DUMP "-o backup", "a dump");
    assert_kept("rdblens" DUMP "-o cut", "a dump");
    assert_kept("rdblens" DUMP "-o /dev/fd/3 3<>plain", "is a dump");
    assert_kept("rdblens --output d.gz <d.gz", "is also an input");
    assert_kept("rdblens b --output b/dump.rdb.gz", "is also an input");
}

Test(output, never_replaces_part_of_an_aof)
{
    shell_ok("mkdir a; cd a; cp" DUMP "base; printf '*1\\r\\n$4\\r\\nPING\\r\\n' | tee later "
             "old ../x.aof >free; printf 'file base seq 2 type b\\nfile old seq 1 type h\\n"
             "file later seq 2 type i\\n' | tee m.manifest >copy; : >../empty.AOF; "
             "gzip -k ../x.aof; ln -s a/later ../link; ln -s a/free ../link.aof");
    assert_kept("rdblens a -o a/m.manifest", "manifest");
    assert_kept("rdblens" DUMP "-o a/copy", "manifest");
    assert_kept("rdblens" DUMP "-o a/later", "part of an AOF");
    assert_kept("cd a; rdblens" DUMP "-o old", "part of an AOF");
    assert_kept("rdblens" DUMP "-o link", "an AOF");
    assert_kept("rdblens export" DUMP "-f resp -o x.aof", "as an AOF");
    assert_kept("rdblens" DUMP "-o x.aof.gz", "as an AOF");
    assert_kept("rdblens" DUMP "-o empty.AOF", "as an AOF");
    assert_kept("rdblens" DUMP "-o link.aof", "as an AOF");
    assert_kept("rdblens" DUMP "-o a/free", "may be an AOF");
}

Test(output, replaces_only_text)
{
    shell_ok("{ echo 'SYNC sent to master'; cat" DUMP "; } >message; "
             "{ seq 100000; cat" DUMP "; } >long; { head -c 9000 /dev/zero; cat" DUMP "; } >zeros; "
             "xz --format=lzma <" DUMP ">d.rdb.lzma; echo text | gzip >t.gz; cp zeros zeros.resp; "
             "printf '#TS:1\\r\\n*1\\r\\n$4\\r\\nPING\\r\\n' | tee appendonly.aof.bak | "
             "tr -d '\\r' >feeds; ln -s appendonly.aof.bak link.resp");
    static const char *const spared[] = {
        "message", "long",     "zeros", "d.rdb.lzma", "t.gz", "zeros.resp", "appendonly.aof.bak",
        "feeds",   "link.resp"
    };
    for (size_t i = 0; i < COUNT_OF(spared); i++) {
        char command[100];
        (void)snprintf(command, sizeof command, "rdblens" DUMP "-o %s", spared[i]);
        assert_kept(command, "never written to");
    }
    assert_text(shell_ok(": >empty; seq 100000 >lines; printf 'caf\\351 *1\\r\\n' >latin; "
                         "for f in empty lines latin; do rdblens" DUMP "-o $f; done; "
                         "jq .complete empty lines latin | paste -s"),
                "true\ttrue\ttrue");
}

Test(output, never_replaces_an_input_of_the_run)
{
    shell_ok("rdblens" DUMP ">saved; rdblens check --init" DUMP
             ">budget; echo maxmemory 1gb >conf; "
             "mkdir f; echo damaged >f/dump.rdb; ln saved hard");
    assert_kept("rdblens -f text -o saved <saved", "an input");
    assert_kept("rdblens saved -o hard", "an input");
    assert_kept("rdblens merge" DUMP "saved -o saved", "an input");
    assert_kept("rdblens diff - saved -o ./saved <" DUMP, "an input");
    assert_kept("rdblens" DUMP "--config conf -o conf", "an input");
    assert_kept("rdblens check" DUMP "--budget budget -o budget", "never written to");
    assert_kept("rdblens f -o f/dump.rdb", "an input");
    assert_kept("rdblens saved -o /dev/fd/3 3<>saved", "an input");
}

Test(output, replaces_an_earlier_result)
{
    shell_ok("rdblens export" DUMP "-o o.resp && rdblens export" DUMP "-o o.resp && "
             "echo '{\"key\": \"file a seq 1 type b\"}' >quotes && "
             "rdblens" DUMP "-o quotes && rdblens check --init" DUMP ">budget && rdblens check" DUMP
             "--budget budget -o base && "
             "rdblens check" DUMP "--budget budget --baseline base -o base");
    assert_text(shell_ok("jq -r .kind quotes base; head -c 1 o.resp"), "report\ncheck\n*");
}

Test(output, a_partial_result_does_not_replace_a_dump_either)
{
    struct outcome done = shell("head -c 300000 $FIXTURES/demo.rdb >cut; echo old >out; "
                                "cp cut out.partial; rdblens cut --partial -o out");
    cr_assert_eq(done.status, 3);
    assert_contains(done.err, "out.partial is a dump");
    assert_text(shell_ok("cmp cut out.partial && ls | paste -s"), "cut\tout\tout.partial");
}

/* Leaves `rdblens -o out` waiting for the end of its input, with its process in $p. */
#define START_AND_HOLD                                                                             \
    "set -m; ulimit -c 0; mkfifo in; env --default-signal rdblens -o out <in & p=$!; exec 5>in; "  \
    "cat "                                                                                         \
    "$FIXTURES/demo.rdb >&5 || exit; "                                                             \
    "for i in $(seq 500); do compgen -G 'temp-*' >/dev/null && break; sleep 0.02; done; "

Test(output, a_dump_that_is_saved_during_the_run_is_kept)
{
    struct outcome done = shell(START_AND_HOLD "cp" DUMP "out; exec 5>&-; wait $p");
    assert_contains(done.err, "out is a dump");
    cr_assert_eq(done.status, 3);
    assert_text(shell_ok("cmp" DUMP "out && ls | paste -s"), "in\tout");
}

Test(output, a_signal_leaves_no_temporary_file)
{
    static const char *const signals[][2] = { { "QUIT", "131" },
                                              { "TERM", "143" },
                                              { "ALRM", "142" } };
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        struct outcome done = shell(
            START_AND_HOLD "kill -%s $p; exec 5>&-; wait $p; echo -n $?; rm in; ls", signals[i][0]);
        assert_text(done.out, signals[i][1]);
    }
}

Test(output, adds_to_a_descriptor_that_the_shell_opened)
{
    static const char *const ways[] = { "/dev/stderr 2>>log", "/dev/fd/3 3>>log",
                                        "/dev/stdout >>log", "/proc/self/fd/7 7>>log",
                                        "link 2>>log" };
    shell_ok("ln -s /dev/stderr link");
    for (size_t i = 0; i < COUNT_OF(ways); i++)
        assert_text(shell_ok("echo first >log; rdblens" DUMP "-o %s; head -2 log", ways[i]),
                    "first\n{");
}

Test(output, a_closed_descriptor_does_not_lead_into_the_file)
{
    const char *dump = "printf 'REDIS0009\\0\\1k\\1v\\377\\0\\0\\0\\0\\0\\0\\0\\0'";
    assert_contains(shell("%s | rdblens keys - -o f", dump).err, "warning");
    assert_text(shell_ok("%s | rdblens keys - -o f 2>&- && jq -r .key f", dump), "k");
    cr_assert_eq(shell("rdblens keys" DUMP ">&-").status, 3);
    cr_assert_eq(shell("rdblens keys - -o f <&-").status, 3);
}

Test(output, follows_a_link_to_a_file_that_is_not_there_yet)
{
    assert_text(shell_ok("mkdir d; ln -s d/second first; ln -s ../real d/second; rdblens" DUMP
                         "-o first && test -L first && test -L d/second && jq .complete real"),
                "true");
    assert_contains(shell("ln -s loop loop; rdblens" DUMP "-o loop").err, "cannot write to loop");
}

Test(output, keeps_the_owner_and_the_mode)
{
    const char *owner = geteuid() == 0 ? "1234:4321" : "$(id -u):$(id -g)";
    assert_text(shell_ok("echo old >out; chown %s out; chmod 640 out; rdblens" DUMP "-o out && "
                         "test $(stat -c %%u:%%g out) = %s && stat -c %%a out && jq .complete out",
                         owner, owner),
                "640\ntrue");
}

Test(output, a_name_for_compressed_data_gets_a_warning)
{
    assert_contains(shell("rdblens export" DUMP "-o new.rdb.gz").err, "writes plain json");
}

Test(output, its_name_chooses_the_format)
{
    static const char *const cases[][3] = {
        { "report", "r.html", "<!d" },       { "report", "R.MD", "#" },
        { "report", "r.csv", "{" },          { "report", "r.txt", "{" },
        { "report -f json", "r.html", "{" }, { "keys", "k.csv", "db," },
        { "export", "x.resp", "*" },         { "keys", "k.html", "{" },
        { "check --init", "b.md", "{" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_text(shell_ok("rdblens %s" DUMP "-o %s && head -c %zu %s | tr A-Z a-z", cases[i][0],
                             cases[i][1], strlen(cases[i][2]), cases[i][1]),
                    cases[i][2]);
}
