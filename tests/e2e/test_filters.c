/* Filters, as the command takes them. */
#include <criterion/criterion.h>

#include "support/dump.h"
#include "support/shell.h"

/* A server gives the slots 12182, 5061 and 12182 for these. */
static void save_three_keys(bool with_idle_times)
{
    static const char *const names[] = { "foo", "bar", "{foo}.x" };
    static const uint64_t idle[] = { 0, 3599, 3600 };
    struct buffer dump = dump_start("REDIS0009", "6.2.0");
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (with_idle_times) {
            DUMP_RAW(&dump, "\xf8");
            dump_length(&dump, idle[i]);
        }
        dump_key(&dump, 0, names[i]);
        dump_text(&dump, "v");
    }
    dump_save(&dump, "d.rdb");
}

Test(filters, idle_selects_from_the_duration_on)
{
    save_three_keys(true);
    assert_text(shell_ok("rdblens keys d.rdb --idle 1h | jq -r .key"), "{foo}.x");
    assert_text(shell_ok("rdblens d.rdb --idle 60m | jq -r '.filters[].value'"), "1h");
    assert_contains(shell("rdblens d.rdb --idle 60").err, "such as 90s");
}

Test(filters, idle_needs_idle_times)
{
    save_three_keys(false);
    struct outcome done = shell("rdblens keys d.rdb --match bar --idle 1s --partial");
    cr_assert_eq(done.status, 2);
    assert_contains(done.err, "LRU");
    assert_text(done.out, "");
}

Test(filters, slots_select_by_name_or_tag)
{
    save_three_keys(false);
    assert_text(shell_ok("rdblens keys d.rdb --slots 0-5060,12182 | jq -r .key"), "foo\n{foo}.x");
    assert_text(shell_ok("rdblens d.rdb --slots '16383, 7,5061,0-6' | "
                         "jq -r '.total.keys, .filters[].value'"),
                "1\n0-7,5061,16383");
    static const char *const bad[] = { "", "16384", "5-4", "1,", "1-", "a", "1 2", "4294967297" };
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_contains(shell("rdblens d.rdb --slots '%s'", bad[i]).err, "0 to 16383");
}

Test(filters, db_reads_a_dump_of_too_many_databases)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.0");
    for (uint64_t db = 0; db <= 16384; db++) {
        DUMP_RAW(&dump, "\xfe");
        dump_length(&dump, db);
        dump_key(&dump, 0, db > 0 ? "k" : "first");
        dump_text(&dump, "v");
    }
    dump_save(&dump, "d.rdb");
    struct outcome done = shell("rdblens d.rdb");
    cr_assert_eq(done.status, 3);
    assert_contains(done.err, "more than 16384 databases");
    assert_text(shell_ok("rdblens keys d.rdb --exclude first | wc -l"), "16384");
    assert_text(shell_ok("rdblens d.rdb --db 16384 | jq .total.keys"), "1");
}
