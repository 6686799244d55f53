#include "base/number.h"

#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

const uint64_t number_powers_of_ten[20] = {
    1U,
    10U,
    100U,
    1000U,
    10000U,
    100000U,
    1000000U,
    10000000U,
    100000000U,
    1000000000U,
    10000000000U,
    100000000000U,
    1000000000000U,
    10000000000000U,
    100000000000000U,
    1000000000000000U,
    10000000000000000U,
    100000000000000000U,
    1000000000000000000U,
    10000000000000000000U,
};

static const char digit_pairs[] = "00010203040506070809101112131415161718192021222324"
                                  "25262728293031323334353637383940414243444546474849"
                                  "50515253545556575859606162636465666768697071727374"
                                  "75767778798081828384858687888990919293949596979899";

uint8_t *number_put_unsigned(uint8_t *out, uint64_t value)
{
    uint8_t *end = out + number_len_unsigned(value);
    uint8_t *at = end;
    for (; value >= 100; value /= 100) {
        at -= 2;
        memcpy(at, digit_pairs + value % 100 * 2, 2);
    }
    if (value >= 10)
        memcpy(out, digit_pairs + value * 2, 2);
    else
        *out = (uint8_t)('0' + value);
    return end;
}

uint8_t *number_put(uint8_t *out, int64_t value)
{
    if (value >= 0)
        return number_put_unsigned(out, (uint64_t)value);
    *out = '-';
    return number_put_unsigned(out + 1, 0 - (uint64_t)value);
}

bool number_parse_digits(struct slice text, int64_t *value)
{
    size_t negative = text.data[0] == '-';
    size_t digits = text.len - negative;
    if (digits == 0 || digits > 19 || (text.data[negative] == '0' && text.len > 1))
        return false;
    uint64_t size = 0;
    for (size_t i = negative; i < text.len; i++) {
        unsigned digit = text.data[i] - (unsigned)'0';
        if (digit > 9)
            return false;
        size = size * 10 + digit;
    }
    if (size > (uint64_t)INT64_MAX + negative)
        return false;
    *value = (int64_t)(negative ? 0 - size : size);
    return true;
}

/* A program that embeds the library may have chosen a decimal comma. glibc and musl hand out the
 * C locale without allocating. */
static locale_t enter_c_locale(void)
{
    return uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
}

static void leave_c_locale(locale_t before)
{
    locale_t ours = uselocale(before);
    if (ours != before)
        freelocale(ours);
}

bool number_parse_double(struct slice text, double *value)
{
    char copy[256];
    if (text.len == 0 || text.len >= sizeof copy)
        return false;
    memcpy(copy, text.data, text.len);
    copy[text.len] = 0;
    char *end = NULL;
    locale_t before = enter_c_locale();
    *value = strtod(copy, &end);
    leave_c_locale(before);
    return end == copy + text.len;
}

size_t number_format_double(char out[DOUBLE_TEXT_SIZE], double value, bool shortest)
{
    locale_t before = enter_c_locale();
    int len = 0;
    /* %g drops zeros at the end, so fewer than 15 need a try only where precision is lost. */
    int fewest = fpclassify(value) == FP_SUBNORMAL ? 1 : 15;
    for (int digits = shortest ? fewest : 17; digits <= 17; digits++) {
        len = snprintf(out, DOUBLE_TEXT_SIZE, "%.*g", digits, value);
        if (digits == 17 || strtod(out, NULL) == value)
            break;
    }
    leave_c_locale(before);
    return (size_t)len;
}
