#include "text/width.h"

#include "base/text.h"

/* Whole blocks of Unicode, in order: combining marks take no column, East Asian scripts and emoji
 * take two. Terminals disagree among themselves on what is left out. */
static const struct {
    uint32_t first, last;
    uint8_t width;
} blocks[] = {
    { 0x0300, 0x036f, 0 },   { 0x0483, 0x0489, 0 },   { 0x0591, 0x05bd, 0 },
    { 0x064b, 0x065f, 0 },   { 0x0e31, 0x0e31, 0 },   { 0x0e34, 0x0e3a, 0 },
    { 0x0e47, 0x0e4e, 0 },   { 0x1100, 0x115f, 2 },   { 0x1160, 0x11ff, 0 },
    { 0x1ab0, 0x1aff, 0 },   { 0x1dc0, 0x1dff, 0 },   { 0x200b, 0x200f, 0 },
    { 0x2060, 0x2064, 0 },   { 0x20d0, 0x20ff, 0 },   { 0x26a1, 0x26a1, 2 },
    { 0x2705, 0x2705, 2 },   { 0x2728, 0x2728, 2 },   { 0x274c, 0x274c, 2 },
    { 0x2b50, 0x2b50, 2 },   { 0x2e80, 0x303e, 2 },   { 0x3041, 0x3096, 2 },
    { 0x3099, 0x309a, 0 },   { 0x309b, 0xa4cf, 2 },   { 0xac00, 0xd7a3, 2 },
    { 0xf900, 0xfaff, 2 },   { 0xfe00, 0xfe0f, 0 },   { 0xfe20, 0xfe2f, 0 },
    { 0xfe30, 0xfe6f, 2 },   { 0xfeff, 0xfeff, 0 },   { 0xff01, 0xff60, 2 },
    { 0xffe0, 0xffe6, 2 },   { 0x1f300, 0x1f64f, 2 }, { 0x1f680, 0x1f6ff, 2 },
    { 0x1f7e0, 0x1f7f0, 2 }, { 0x1f90c, 0x1f9ff, 2 }, { 0x1fa70, 0x1faff, 2 },
    { 0x20000, 0x3fffd, 2 }, { 0xe0000, 0xe01ef, 0 },
};

/* Steps over the character at *at, and returns its width. */
static size_t take_char(struct slice text, size_t *at)
{
    const uint8_t *p = text.data + *at;
    size_t len = text_char_len((struct slice){ p, text.len - *at });
    *at += len ? len : 1;
    if (len < 2)
        return 1;
    uint32_t code = p[0] & (0x7fU >> len);
    for (size_t i = 1; i < len; i++)
        code = code << 6 | (p[i] & 63U);
    for (size_t i = 0; i < COUNT_OF(blocks) && blocks[i].first <= code; i++)
        if (code <= blocks[i].last)
            return blocks[i].width;
    return 1;
}

size_t width_of(struct slice text)
{
    size_t width = 0;
    for (size_t at = 0; at < text.len;)
        width += take_char(text, &at);
    return width;
}

void width_add_fitted(struct buffer *out, struct slice text, size_t most)
{
    /* Marks of no width could make a name of any length fit. */
    size_t most_len = 4 * most;
    size_t left = width_of(text);
    if (left <= most && text.len <= 2 * most_len) {
        buffer_add(out, text.data, text.len);
        return;
    }
    size_t tail = most / 3;
    size_t room = most - tail - 1;
    size_t at = 0;
    for (size_t next = 0; at < text.len && at < most_len; at = next) {
        size_t width = take_char(text, &next);
        if (width > room)
            break;
        room -= width;
        left -= width;
    }
    buffer_add(out, text.data, at);
    buffer_add_text(out, "\u2026");
    while (left > tail || text.len - at > most_len)
        left -= take_char(text, &at);
    buffer_add(out, text.data + at, text.len - at);
}
