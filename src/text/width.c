#include "text/width.h"

#include <stdlib.h>

#include "base/text.h"

/* Combining marks take no column; East Asian scripts and emoji take two. */
static const struct range {
    uint32_t first, last;
    uint8_t width;
} ranges[] = {
#include "text/width_table.h"
};

static int compare_with_range(const void *key, const void *row)
{
    uint32_t code = *(const uint32_t *)key;
    const struct range *range = row;
    return (code > range->last) - (code < range->first);
}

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
    const struct range *range =
        bsearch(&code, ranges, COUNT_OF(ranges), sizeof *ranges, compare_with_range);
    return range ? range->width : 1;
}

size_t width_fitting_len(struct slice text, size_t most)
{
    size_t at = 0;
    for (size_t next = 0, width = 0; at < text.len; at = next) {
        width += take_char(text, &next);
        if (width > most)
            break;
    }
    return at;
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
