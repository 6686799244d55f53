#include <criterion/criterion.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "base/number.h"
#include "support/random.h"

static void assert_spelled_as_printf(uint64_t bits)
{
    char want[32];
    uint8_t got[NUMBER_MAX_LEN];
    (void)snprintf(want, sizeof want, "%" PRIu64, bits);
    struct slice text = { got, (size_t)(number_put_unsigned(got, bits) - got) };
    cr_assert(slice_equal(text, slice_of(want)), "%s", want);

    (void)snprintf(want, sizeof want, "%" PRId64, (int64_t)bits);
    text.len = (size_t)(number_put(got, (int64_t)bits) - got);
    cr_assert(slice_equal(text, slice_of(want)), "%s", want);
    cr_assert_eq(number_len((int64_t)bits), text.len, "%s", want);
    int64_t back = 0;
    cr_assert(number_parse(text, &back) && back == (int64_t)bits, "%s", want);
}

Test(number, integers_agree_with_printf_at_every_edge)
{
    uint64_t ten = 1;
    for (unsigned i = 0; i < 64; i++, ten *= 10) {
        for (uint64_t less = 0; less < 3; less++) {
            assert_spelled_as_printf((1ULL << i) + 1 - less);
            assert_spelled_as_printf(less - 1 - (1ULL << i));
            assert_spelled_as_printf(ten + 1 - less);
            assert_spelled_as_printf(less - 1 - ten);
        }
    }
}

Test(number, only_one_spelling_is_an_integer)
{
    static const char *const texts[] = {
        "",
        "-",
        "+1",
        "007",
        "00",
        "-0",
        "-01",
        " 1",
        "1 ",
        "1.0",
        "1e3",
        "--1",
        "1:",
        "/",
        "9223372036854775808",
        "-9223372036854775809",
        "18446744073709551617",
    };
    int64_t value = 0;
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        cr_assert_not(number_parse(slice_of(texts[i]), &value), "%s", texts[i]);
}

Test(number, reads_whole_doubles_only)
{
    double value = 0;
    cr_assert(number_parse_double(slice_of("-1.5e3"), &value) && value == -1500);
    cr_assert(number_parse_double(slice_of("-inf"), &value) && value == -INFINITY);
    cr_assert(number_parse_double((struct slice){ (const uint8_t *)"25", 1 }, &value) &&
              value == 2);
    cr_assert_not(number_parse_double(slice_of(""), &value));
    cr_assert_not(number_parse_double(slice_of("1,5"), &value));
    cr_assert_not(number_parse_double((struct slice){ (const uint8_t *)"1", 2 }, &value));
}

Test(number, writes_doubles_in_full_or_short)
{
    static const struct {
        double value;
        const char *full, *shortest;
    } cases[] = {
        { 0.1, "0.10000000000000001", "0.1" },
        { 0.30000000000000004, "0.30000000000000004", "0.30000000000000004" },
        { 100, "100", "100" },
        { -0.0, "-0", "-0" },
        { INFINITY, "inf", "inf" },
        { 5e-324, "4.9406564584124654e-324", "5e-324" },
    };
    char text[DOUBLE_TEXT_SIZE];
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        cr_assert_eq(number_format_double(text, cases[i].value, false), strlen(cases[i].full));
        cr_assert_str_eq(text, cases[i].full);
        number_format_double(text, cases[i].value, true);
        cr_assert_str_eq(text, cases[i].shortest);
    }
}

Test(number, any_double_reads_back_exactly)
{
    uint64_t seed = 4;
    for (int i = 0; i < 5000; i++) {
        uint64_t bits = random_next(&seed);
        double value = 0;
        double back = 0;
        char text[DOUBLE_TEXT_SIZE];
        memcpy(&value, &bits, sizeof value);
        number_format_double(text, value, true);
        cr_assert(number_parse_double(slice_of(text), &back));
        cr_assert(isnan(value) ? isnan(back) : back == value, "%s", text);
    }
}
