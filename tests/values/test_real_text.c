#include <criterion/criterion.h>
#include <math.h>

#include "values/real_text.h"

Test(real_text, scores_and_array_values)
{
    static const struct {
        double value;
        const char *score, *in_array;
    } cases[] = {
        { 0, "0", "0.0" },
        { -0.0, "-0", "-0.0" },
        { 0.1, "0.1", "0.1" },
        { -3, "-3", "-3.0" },
        { 0.1 + 0.2, "0.30000000000000004", "0.30000000000000004" },
        { 1e15, "1000000000000000", "1000000000000000.0" },
        { 0x1p60, "1.152921504606847e+18", "1152921504606846976.0" },
        { 1.234567890123456e20, "1.234567890123456e+20", "123456789012345600000.0" },
        { -1.5e-5, "-1.5e-05", "-0.000015" },
        { 1e300, "1e+300", "1e+300" },
        { -INFINITY, "-inf", "-inf" },
    };
    uint8_t room[REAL_TEXT_SIZE];
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        cr_assert(slice_equal(score_text(cases[i].value, room), slice_of(cases[i].score)), "%s",
                  cases[i].score);
        cr_assert(slice_equal(array_real_text(cases[i].value, room), slice_of(cases[i].in_array)),
                  "%s", cases[i].in_array);
    }
}
