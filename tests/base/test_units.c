#include <criterion/criterion.h>

#include "base/units.h"

Test(units, reads_sizes_as_redis_conf_does)
{
    static const struct {
        const char *text;
        uint64_t bytes;
    } cases[] = {
        { "0", 0 },
        { "12b", 12 },
        { "1k", 1000 },
        { "1kb", 1024 },
        { "1KiB", 1024 },
        { " 2 GB ", 2147483648 },
        { "1.5mb", 1572864 },
        { ".5k", 500 },
        { "0.1g", 100000000 },
        { "3T", 3000000000000 },
        { "9223372036854775807", INT64_MAX },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        uint64_t bytes = 1;
        cr_assert(units_parse_size(cases[i].text, &bytes), "%s", cases[i].text);
        cr_assert_eq(bytes, cases[i].bytes, "%s", cases[i].text);
    }
}

Test(units, refuses_what_is_no_size)
{
    static const char *const texts[] = {
        "",
        ".",
        "kb",
        "-1",
        "1,000",
        "1.000",
        "1 000",
        "1e3",
        "1kbs",
        "1 k b",
        "1.2.3k",
        "5%",
        "9223372036854775808",
        "18446744073709551617",
        "8388608tb",
    };
    uint64_t bytes = 0;
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        cr_assert_not(units_parse_size(texts[i], &bytes), "%s", texts[i]);
}

#define assert_label(call, want)                                                                   \
    do {                                                                                           \
        struct label got = (call);                                                                 \
        cr_assert_str_eq(got.text, want);                                                          \
    } while (0)

Test(units, rounds_sizes_to_three_digits)
{
    assert_label(units_size(1023), "1023 B");
    assert_label(units_size(1024), "1.00 KiB");
    assert_label(units_size(1536), "1.50 KiB");
    assert_label(units_size(10239), "10.0 KiB");
    assert_label(units_size(102399), "100 KiB");
    assert_label(units_size(1048575), "1.00 MiB");
    assert_label(units_size(UINT64_MAX), "16.0 EiB");
}

Test(units, signs_changes_and_groups_counts)
{
    assert_label(units_size_change(0), "0 B");
    assert_label(units_size_change(1536), "+1.50 KiB");
    assert_label(units_size_change(INT64_MIN), "-8.00 EiB");
    assert_label(units_count(0), "0");
    assert_label(units_count(999), "999");
    assert_label(units_count(1000), "1,000");
    assert_label(units_count(UINT64_MAX), "18,446,744,073,709,551,615");
}

Test(units, durations)
{
    static const char *const good[][2] = { { "90s", "90s" },
                                           { "120s", "2m" },
                                           { " 48 h ", "2d" },
                                           { "007d", "7d" },
                                           { "36525d", "36525d" } };
    static const char *const bad[] = { "",   "7",   "d",     "1.5h",   "-1s",
                                       "1M", "1ms", "1h30m", "36526d", "18446744073709551617s" };
    uint64_t seconds = 0;
    for (size_t i = 0; i < COUNT_OF(good); i++) {
        cr_assert(units_parse_duration(good[i][0], &seconds), "%s", good[i][0]);
        cr_assert_eq(strcmp(units_duration(seconds).text, good[i][1]), 0, "%s", good[i][0]);
    }
    cr_assert(units_parse_duration("15m", &seconds) && seconds == 900);
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        cr_assert_not(units_parse_duration(bad[i], &seconds), "%s", bad[i]);
}
