/* Numbers as decimal text, spelled as the servers spell them, in any locale. */
#ifndef BASE_NUMBER_H
#define BASE_NUMBER_H

#include "base/bytes.h"

enum {
    NUMBER_MAX_LEN = 20, /* of a 64-bit integer, signed or not */
    DOUBLE_TEXT_SIZE = 32,
};

extern const uint64_t number_powers_of_ten[20];

static inline unsigned number_bits(uint64_t value)
{
    return 64 - (unsigned)__builtin_clzll(value | 1);
}

/* The least power of two that is `least` or more, up to 2^63. */
static inline uint64_t number_power_of_two(uint64_t least)
{
    return least <= 1 ? 1 : (uint64_t)1 << number_bits(min_u64(least - 1, INT64_MAX));
}

static inline unsigned number_len_unsigned(uint64_t value)
{
    unsigned guess = number_bits(value) * 1233 >> 12; /* 1233 / 4096 is log10(2) */
    return guess + ((value | 1) >= number_powers_of_ten[guess]);
}

static inline unsigned number_len(int64_t value)
{
    uint64_t sign = (uint64_t)(value >> 63);
    return number_len_unsigned(((uint64_t)value ^ sign) - sign) + (value < 0);
}

/* Write at most NUMBER_MAX_LEN bytes, no terminator, and return the end. */
uint8_t *number_put_unsigned(uint8_t *out, uint64_t value);
uint8_t *number_put(uint8_t *out, int64_t value);

bool number_parse_digits(struct slice text, int64_t *value);

/* True only for the one spelling that number_put gives: no "+", "007", "-0" or spaces. */
static inline bool number_parse(struct slice text, int64_t *value)
{
    if (text.len - 1 >= NUMBER_MAX_LEN || text.data[0] > '9')
        return false;
    return number_parse_digits(text, value);
}

/* Reads what strtod reads in the C locale, "inf" included. False unless all of it is a number. */
bool number_parse_double(struct slice text, double *value);

/* As "%.17g", or with the fewest digits that read back exactly. Returns the length. */
size_t number_format_double(char out[DOUBLE_TEXT_SIZE], double value, bool shortest);

#endif
