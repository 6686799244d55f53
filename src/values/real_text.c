#include "values/real_text.h"

#include <math.h>
#include <stdlib.h>

static size_t put_real(double value, double whole_limit, uint8_t *room)
{
    bool is_whole = fabs(value) <= whole_limit && (double)(int64_t)value == value;
    if (is_whole && (value != 0 || !signbit(value)))
        return (size_t)(number_put(room, (int64_t)value) - room);
    return number_format_double((char *)room, value, true);
}

struct slice score_text(double score, uint8_t room[REAL_TEXT_SIZE])
{
    return (struct slice){ room, put_real(score, 0x1p53, room) };
}

/* Writes d.ddd times a power of ten that leaves all the digits on one side of the point. */
static uint8_t *put_expanded(uint8_t *out, const char *digits, long exponent)
{
    if (*digits == '-')
        *out++ = (uint8_t)*digits++;
    if (exponent < 0)
        out = bytes_put(out, "0.", 2);
    for (long zeros = -exponent - 1; zeros > 0; zeros--)
        *out++ = '0';
    for (; *digits != 'e'; digits++) {
        if (*digits != '.') {
            *out++ = (uint8_t)*digits;
            exponent--;
        }
    }
    for (; exponent >= 0; exponent--)
        *out++ = '0';
    return out;
}

struct slice array_real_text(double value, uint8_t room[REAL_TEXT_SIZE])
{
    enum { WIDEST_EXPONENT = 24 }; /* past it the server keeps the string */
    char text[DOUBLE_TEXT_SIZE] = "";
    size_t len = put_real(value, 0x1p62, (uint8_t *)text);
    const char *mark = strchr(text, 'e');
    long exponent = mark ? strtol(mark + 1, NULL, 10) : 0;
    bool is_plain = isfinite(value) && labs(exponent) <= WIDEST_EXPONENT;
    uint8_t *end =
        mark && is_plain ? put_expanded(room, text, exponent) : bytes_put(room, text, len);
    if (is_plain && !memchr(room, '.', (size_t)(end - room)))
        end = bytes_put(end, ".0", 2);
    return (struct slice){ room, (size_t)(end - room) };
}
