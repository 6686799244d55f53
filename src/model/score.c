#include "model/score.h"

#include <math.h>
#include <stdlib.h>

/* A positive number as d.ddd * 10^exponent, without trailing zeros. Only its length matters. */
struct decimal {
    int digits, exponent;
};

static struct decimal decimal_by_printf(double value, bool shortest)
{
    char text[DOUBLE_TEXT_SIZE];
    number_format_double(text, value, shortest);
    size_t end = strcspn(text, "e");
    size_t point = min_u64(strcspn(text, "."), end);
    size_t first = strspn(text, "0.");
    size_t last = end - 1;
    while (text[last] == '0' || text[last] == '.')
        last--;
    int exponent = text[end] ? (int)strtol(text + end + 1, NULL, 10) : 0;
    return (struct decimal){
        .digits = (int)(last - first + 1) - (first < point && point < last),
        .exponent = exponent + (int)point - (int)first - (first < point),
    };
}

#ifdef __SIZEOF_INT128__
__extension__ typedef unsigned __int128 uint128;

/* printf takes most of the time of a dump of sorted sets. For a fraction of ordinary size, the
 * 17 digits are exact in 128 bits. */
static struct decimal decimal_of_fraction(double value, bool shortest)
{
    enum { MANTISSA_BITS = 52, BIAS = 1023, DIGITS = 17 };
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    uint64_t mantissa = (bits & ((1ULL << MANTISSA_BITS) - 1)) | 1ULL << MANTISSA_BITS;
    unsigned shift = BIAS + MANTISSA_BITS - (unsigned)(bits >> MANTISSA_BITS);
    int exponent = value >= 1 ? (int)number_len_unsigned((uint64_t)value) - 1
                              : -1 - (value < 0.1) - (value < 0.01);
    uint128 step = number_powers_of_ten[DIGITS - 1 - exponent]; /* to the next double */
    uint128 scaled = mantissa * step;

    /* Digits can go while a rounder number lies in (low, high]. */
    uint64_t high = (uint64_t)((2 * scaled + step) >> (shift + 1));
    uint64_t low = (uint64_t)((2 * scaled - step) >> (shift + 1));
    if (!shortest) {
        uint64_t odd = (uint64_t)(scaled >> shift) & 1;
        high = (uint64_t)((scaled + ((uint128)1 << (shift - 1)) - 1 + odd) >> shift);
        low = high - 1;
    }
    struct decimal d = { DIGITS, exponent };
    for (; d.digits > 1 && low / 10 < high / 10; d.digits--) {
        low /= 10;
        high /= 10;
    }
    return d;
}
#else
#define decimal_of_fraction decimal_by_printf
#endif

static int decimal_len(struct decimal d, bool shortest)
{
    int decimals = d.digits - 1 - d.exponent;
    int size = abs(d.exponent);
    bool is_plain = d.exponent >= -4 && d.exponent < 17;
    if (shortest)
        is_plain = decimals <= 0 ? size < d.digits + 7 : decimals < 7 || size < 4;
    if (is_plain)
        return (d.exponent < 0 ? 1 : d.exponent + 1) + (decimals > 0 ? 1 + decimals : 0);
    int exponent_len = (int)number_len(size);
    return d.digits + (d.digits > 1) + 2 + (shortest || exponent_len > 2 ? exponent_len : 2);
}

struct element score_element(double score, bool shortest)
{
    double size = fabs(score);
    uint64_t sign = signbit(score) != 0;
    if (!isfinite(score))
        return (struct element){ .len = sign + 3 };
    if (size == 0 && sign && !shortest)
        return (struct element){ .len = 2 };
    if (size < (shortest ? 0x1p62 : 1e17) && (double)(int64_t)score == score)
        return element_of_integer((int64_t)score);
    struct decimal d = size >= 0.001 && size < 0x1p52 ? decimal_of_fraction(size, shortest)
                                                      : decimal_by_printf(size, shortest);
    /* fpconv writes a large whole number of many digits in full, and it is then an integer too. */
    if (shortest && size >= 0x1p62 && size < 0x1p63 && d.exponent < d.digits + 7)
        return element_of_integer((int64_t)score);
    return (struct element){ .len = sign + (uint64_t)decimal_len(d, shortest) };
}
