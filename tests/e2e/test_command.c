#include <criterion/criterion.h>

#include "support/shell.h"

#define DEMO " $FIXTURES/demo.rdb "

static void assert_refused(int status, const char *command, const char *says)
{
    struct outcome done = shell("%s", command);
    cr_expect(done.status == status && done.out_len == 0 && strstr(done.err, says) &&
                  strchr(done.err, '\n') == done.err + strlen(done.err) - 1,
              "`%s` exits %d with: %s%.200s", command, done.status, done.err, done.out);
}

Test(command, wrong_usage_is_exit_2_with_a_hint)
{
    static const char *const cases[][2] = {
        { "rdblens kyes" DEMO, "did you mean keys?" },
        { "rdblens --treads 2" DEMO, "did you mean --threads?" },
        { "rdblens --thread 2" DEMO, "unknown flag" },
        { "rdblens --limit 5" DEMO, "did you mean --top?" },
        { "rdblens --sort size" DEMO, "did you mean --top-by?" },
        { "rdblens --frobnicate" DEMO, "`rdblens report --help` lists" },
        { "rdblens -output x" DEMO, "did you mean --output?" },
        { "rdblens --text" DEMO, "did you mean -f text?" },
        { "rdblens" DEMO "text", "did you mean -f text?" },
        { "rdblens -f md" DEMO, "did you mean markdown?" },
        { "rdblens -p 6379", "redis-cli -h HOST -p PORT --rdb dump.rdb" },
        { "rdblens" DEMO "kyes", "did you mean keys?" },
        { "cp" DEMO "d; rdblens keys d 'user:*'", "rdblens keys d --match 'user:*'" },
        { "rdblens s3://bucket/dump.rdb", "not s3:// addresses" },
        { "rdblens --ttl sometimes" DEMO, "use any, none, set or expired" },
        { "rdblens -V", "did you mean --version?" },
        { "rdblens -10" DEMO, "did you mean -n 10?" },
        { "rdblens --maxmemory 1gb" DEMO, "did you mean --set maxmemory=VALUE?" },
        { "rdblens" DEMO "redis.conf", "did you mean --config redis.conf?" },
        { "rdblens" DEMO "\xe2\x80\x94top 5", "long dash" },
        { "rdblens" DEMO "-f csv", "rdblens keys FILE -f csv" },
        { "rdblens" DEMO "--as 7.4", "did you mean redis-7.4?" },
        { "rdblens --values" DEMO, "a flag of entries" },
        { "rdblens" DEMO "--db", "needs a value" },
        { "rdblens --partial=yes" DEMO, "takes no value" },
        { "rdblens keys" DEMO DEMO, "one too many" },
        { "rdblens keys --format html" DEMO, "use json, csv" },
        { "rdblens --type hsah" DEMO, "did you mean hash?" },
        { "rdblens --threads 0" DEMO, "from 1 to 256" },
        { "rdblens cascade --min-run 0" DEMO, "from 1 up" },
        { "rdblens --min-bytes lots" DEMO, "such as" },
        { "rdblens --regex '('" DEMO, "--regex" },
        { "rdblens --regex '\\d+'" DEMO, "[0-9]" },
        { "rdblens --separator a" DEMO, "ASCII signs" },
        { "rdblens --as redis7.4" DEMO, "did you mean redis-7.4?" },
        { "rdblens --allocator glibc" DEMO, "did you mean libc?" },
        { "rdblens --set hash-max-ziplist-entry=5" DEMO, "did you mean hash-max-ziplist-entries?" },
        { "rdblens --set list-max-ziplist-size=-6" DEMO, "from -5" },
        { "rdblens --set cluster-enabled" DEMO, "needs a value" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused(2, cases[i][0], cases[i][1]);
}

Test(command, what_cannot_be_read_is_exit_3_and_one_line)
{
    assert_refused(3, "rdblens nothing.rdb", "nothing.rdb: ");
    assert_refused(3, "rdblens kyes", "did you mean rdblens keys?");
    assert_refused(3, "rdblens cache:6380", "redis-cli -h HOST -p 6380 --rdb");
    assert_refused(3, ": >empty; rdblens empty", "empty: offset 0: ");
    assert_refused(3, "mkdir folder; rdblens folder", "folder: ");
    assert_refused(3, "echo hello | rdblens keys --format csv -", "standard input: offset 0: ");
    assert_refused(3, "head -c 5000" DEMO "| rdblens", "offset 5000: ");
    assert_refused(3, "gzip <" DEMO ">z; head -c -8 z | rdblens", "gzip");
    assert_refused(3, "printf 'REDIS0004\\0\\2\\33\\n\\5' | rdblens", "key \"\\x1b\\x0a\"");
    assert_refused(3, "LC_ALL=C sed 's/$/\\r/'" DEMO ">crlf; rdblens crlf", "CRLF");
}

Test(command, flags_go_anywhere)
{
    shell_ok("cp" DEMO "./--db; cmp <(rdblens --db=1 keys -- --db) <(rdblens keys" DEMO "--db 1)");
    assert_text(shell_ok("rdblens --version"), "rdblens " RDBLENS_VERSION);
    assert_contains(shell_ok("rdblens --help"), "Examples:\n  rdblens dump.rdb");
    assert_contains(shell_ok("rdblens cascade -h"), "--min-run N");
    assert_contains(shell_ok("rdblens help entries"), "--values");
}

Test(command, has_short_flags_and_takes_the_command_after_the_file)
{
    shell_ok("rdblens keys" DEMO "--top 3 --format csv --output want");
    assert_text(shell_ok("rdblens" DEMO "keys -n 3 -f csv -o a; rdblens -n3 -fcsv -ob keys" DEMO
                         "; cmp a want && cmp b want && wc -l <a"),
                "4");
    assert_text(shell_ok("cp" DEMO "keys; rdblens diff keys keys | jq -r .kind"), "diff");
}

Test(command, two_dumps_get_the_commands_that_take_two)
{
    struct outcome done = shell("touch a 'b c'; rdblens a 'b c'");
    cr_assert_eq(done.status, 2);
    assert_contains(done.err, ": rdblens diff a 'b c' -f text\n");
    assert_contains(done.err, ": rdblens merge a 'b c' -f text\n");
}

Test(command, an_address_gets_the_command_for_a_dump_without_its_password)
{
    static const char *const cases[][2] = {
        { "redis://cache.example:6380/2", "-u redis://cache.example:6380 --rdb dump.rdb" },
        { "keys rediss://ann:hunter2@cache.example", "rediss://USER:PASSWORD@cache.example --rdb" },
        { "diff a redis://:a@b/hunter2@[::1]:1", "PASSWORD@[::1]:1 --rdb" },
        { "redis://cache.example?password=hunter2", "redis://cache.example --rdb" },
        { "redis://cache.example?password=a@hunter2", "HOST:PORT --rdb" },
        { "redis://ann:hunter2", "HOST:PORT --rdb" },
        { "redis://ann:hunter2/x", "HOST:PORT --rdb" },
        { "dump.rdb --config redis://:hunter2@cache.example", "CONFIG GET" },
        { "check dump.rdb --budget b --baseline redis://:hunter2@cache.example", "--rdb" },
        { "-u redis://:hunter2@cache.example", "--rdb" },
        { "--url=redis://:hunter2@cache.example", "--rdb" },
        { "-ahunter2", "--rdb" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct outcome done = shell("set -f; rdblens %s", cases[i][0]);
        cr_expect(done.status == 2 && strstr(done.err, cases[i][1]) && !strstr(done.err, "hunter2"),
                  "%s: %s", cases[i][0], done.err);
    }
}

Test(command, a_match_with_no_star_that_selects_nothing_gets_a_hint)
{
    struct outcome done = shell("rdblens keys" DEMO "--match user:");
    cr_assert(done.status == 0 && done.out_len == 0);
    assert_contains(done.err, "--match 'user:*'");
    cr_assert_null(strstr(shell("rdblens" DEMO "--match user: --redact").err, "user:"));
    assert_text(shell("rdblens keys" DEMO "--match user:10417").err, "");
    assert_text(shell("rdblens keys" DEMO "--match 'nothing*'").err, "");
}

Test(command, json_on_a_terminal_ends_with_a_hint)
{
    const char *on_terminal = "script -qec \"rdblens" DEMO "%s\" /dev/null | tail -1";
    assert_contains(shell_ok(on_terminal, ""), "add -f text");
    assert_text(shell_ok(on_terminal, "-f json"), "}\r");
    assert_text(shell_ok(on_terminal, "| cat"), "}\r");
}

Test(command, text_and_messages_fit_the_terminal)
{
    assert_text(shell_ok("script -qec \"stty cols 60; rdblens" DEMO "-f text; rdblens redis://h\" "
                         "/dev/null | tr -d '\\r' >out; LC_ALL=C.UTF-8 grep -E '.{61}' out | grep "
                         "-v '^ *rdblens '; tail -3 out"),
                "  server. On a full one --rdb can evict keys, so give it\n"
                "  room first. Get a dump with:\n"
                "    redis-cli -u redis://h --rdb dump.rdb");
}

Test(command, prints_the_usage_instead_of_reading_a_terminal)
{
    struct outcome done = shell("script -qec rdblens /dev/null");
    cr_assert_eq(done.status, 2);
    assert_contains(done.out, "Usage: rdblens");
}

Test(command, a_closed_pipe_is_silent_and_a_full_disk_is_not)
{
    assert_text(shell("rdblens entries" DEMO "| head -1 >/dev/null").err, "");
    assert_text(shell("trap '' PIPE; rdblens entries" DEMO "| head -1 >/dev/null").err, "");
    assert_refused(3, "rdblens keys" DEMO ">/dev/full", "No space left");
    assert_refused(3, "rdblens" DEMO "--output /dev/full", "No space left");
    assert_refused(3, "rdblens --help >/dev/full", "No space left");
}

Test(command, partial_gives_what_came_before_the_damage)
{
    struct outcome done = shell("head -c 300000" DEMO ">cut; rdblens cut --partial >report");
    cr_assert_eq(done.status, 3);
    shell("rdblens keys cut >keys");
    shell_ok("jq -e --argjson n $(wc -l <keys) '.complete == false and .total.keys == $n and $n > "
             "1000 and "
             ".warnings[0].id == \"incomplete\"' report && cmp -n $(wc -c <keys) keys <(rdblens "
             "keys" DEMO ")");
    assert_refused(3, "echo hello | rdblens --partial", "offset 0");
    assert_refused(3, "rdblens cut", "add --partial");
    cr_assert_null(strstr(done.err, "add --partial"));
    cr_assert_null(strstr(shell("echo hello | rdblens").err, "--partial"));
}

Test(command, output_replaces_its_file_only_on_success)
{
    shell_ok("head -c 300000" DEMO ">cut; echo old >out; chmod 600 out; ln -s out link");
    cr_assert_eq(shell("rdblens keys cut --output out").status, 3);
    cr_assert_eq(shell("ulimit -f 1; rdblens keys" DEMO "--output out").status, 3);
    cr_assert_eq(shell("rdblens cut --partial --output out").status, 3);
    assert_text(shell_ok("cat out; ls | paste -s; jq .complete out.partial"),
                "old\ncut\tlink\tout\tout.partial\nfalse");
    assert_text(shell_ok("rdblens" DEMO "--output link; stat -c %%a out; jq .complete out"),
                "600\ntrue");
    assert_refused(2, "rdblens cut --output ./cut", "never written to");
    assert_refused(2, "rdblens" DEMO "--output cut", "never written to");
    assert_refused(3, "rdblens" DEMO "--output no/such/folder", "cannot write");
}

Test(command, any_name_comes_through_jq_exactly)
{
    assert_text(
        shell_ok("rdblens keys $FIXTURES/good-odd-names.rdb | jq -c '.key_hex // (.key | explode)' "
                 "| sed -n 3,7p"),
        "[27,91,51,49,109,114,101,100,27,91,48,109]\n[116,119,111,13,10,108,105,110,101,115]\n"
        "[110,117,108,0,98,121,116,101]\n\"62726f6b656effc328\"\n[]");
}

Test(command, reads_a_fifo_that_is_fed_in_dribbles)
{
    assert_text(
        shell_ok("f=$FIXTURES/good-all-types.rdb; mkfifo fifo; dd if=$f of=fifo bs=7 status=none & "
                 "rdblens fifo >out && rdblens $f | cmp - out && jq .complete out"),
        "true");
}

Test(progress, shows_only_on_a_terminal_and_after_half_a_second)
{
    shell_ok("echo '{ head -c 300000" DEMO "; sleep 0.8; tail -c +300001" DEMO
             "; } | rdblens --output out \"$@\"' >slow");
    assert_contains(shell_ok("TERM=xterm script -qec 'bash slow' /dev/null"), "/s\033[K");
    assert_text(shell_ok("TERM=xterm script -qec 'bash slow --no-progress' /dev/null"), "");
    assert_text(shell_ok("bash slow 2>&1"), "");
}

Test(command, running_out_of_memory_inside_a_json_file_is_a_clean_error)
{
    if (command_is_sanitized())
        cr_skip_test("a sanitizer cannot start under a cap on the address space");
    shell_ok("{ printf '{\"a\":['; yes '{},' | head -2000000 || true; printf '{}]}'; } >big.json");
    assert_refused(3, "ulimit -v 100000; rdblens big.json --output out", "rdblens: out of memory");
    assert_text(shell_ok("ls"), "big.json");
}

Test(command, a_flame_graph_says_when_the_running_server_needs_more)
{
    /* A lower used_memory would mean that the server has restarted. */
    shell_ok("rdblens --type stream $FIXTURES/good-all-types.rdb | jq '.live_server.used_memory = "
             "1073741824' >saved");
    assert_contains(shell("rdblens saved -f folded").err, "The running server needs");
    assert_text(shell("rdblens" DEMO "--type hash -f folded").err, "");
}
