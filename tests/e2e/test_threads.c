#include <criterion/criterion.h>

#include "support/dump.h"
#include "support/scanning.h"
#include "support/shell.h"

/* The demo's keys three times over, around a list and a hash that each span several batches. */
static void save_large_dump(void)
{
    struct buffer demo = fixture_bytes("demo.rdb");
    struct buffer dump = dump_start("REDIS0009", NULL);
    struct slice records = { demo.data + 9, demo.len - 18 };
    buffer_add(&dump, records.data, records.len);
    dump_key(&dump, 14, "giant list");
    dump_length(&dump, 50000);
    for (int i = 0; i < 50000; i++)
        dump_hex(&dump, "0f 0f000000 0c000000 0200 00f3 02f6 ff");
    buffer_add(&dump, records.data, records.len);
    dump_key(&dump, 4, "giant hash");
    dump_length(&dump, 50000);
    for (int i = 0; i < 100000; i++)
        dump_filled_lzf(&dump, 30);
    buffer_add(&dump, records.data, records.len);
    dump_save(&dump, "dump.rdb");
    buffer_free(&demo);
}

static void assert_same_on_any_threads(const char *command, const char *file, int status)
{
    shell_ok("run() { rdblens %s - --threads $1 2>&1; echo \"exit $?\"; }; run 1 <%s >want; "
             "tail -1 want | grep -qx 'exit %d' && for n in 2 7; do cmp want <(cat %s | run $n) || "
             "exit; done",
             command, file, status, file);
}

Test(threads, do_not_change_the_output)
{
    static const char *const commands[] = { "report", "keys", "entries --min-bytes 10kb", "cascade",
                                            "export" };
    save_large_dump();
    assert_text(shell_ok("rdblens keys dump.rdb --match 'giant*' | jq -c '[.length, .data_bytes]'"),
                "[100000,100000]\n[50000,3000000]");
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        assert_same_on_any_threads(commands[i], "dump.rdb", 0);
}

Test(threads, do_not_change_an_error_or_a_partial_result)
{
    save_large_dump();
    shell_ok("head -c 1200000 dump.rdb >cut; cp dump.rdb bad; "
             "for at in 1000000 1800000; do printf 'damage' | dd of=bad bs=1 seek=$at conv=notrunc "
             "status=none; done");
    assert_same_on_any_threads("report --partial", "cut", 3);
    assert_same_on_any_threads("report --partial", "bad", 3);
    assert_same_on_any_threads("entries --type list", "bad", 3);
}
