#include "rdb/tokens.h"

#include <inttypes.h>
#include <math.h>

enum progress take_long_length(struct window *w, uint64_t *length)
{
    const uint8_t *first = NULL;
    const uint8_t *rest = NULL;
    if (take_bytes(w, 1, &first))
        return SHORT;
    if (*first < 0x40) {
        *length = *first;
    } else if (*first < 0x80) {
        if (take_bytes(w, 1, &rest))
            return SHORT;
        *length = (*first & 63U) << 8 | *rest;
    } else if (*first <= 0x81) {
        if (take_bytes(w, *first == 0x80 ? 4 : 8, &rest))
            return SHORT;
        *length = *first == 0x80 ? load_be32(rest) : load_be64(rest);
    } else {
        return window_fail(w, RDBLENS_ERR_CORRUPT, window_offset(w) - 1,
                           "byte 0x%02x does not start a length", *first);
    }
    return TOOK;
}

static enum progress take_lzf_head(struct window *w, struct item *item, uint64_t *stored_len)
{
    uint64_t at = window_offset(w) - 1;
    enum progress got = take_length(w, stored_len);
    if (got || (got = take_length(w, &item->len)))
        return got;
    item->form = ITEM_LZF;
    item->job = 0;
    if (item->len / LZF_MAX_RATIO > *stored_len)
        return window_fail(w, RDBLENS_ERR_CORRUPT, at,
                           "%" PRIu64 " bytes of LZF data cannot inflate to %" PRIu64, *stored_len,
                           item->len);
    return TOOK;
}

static ALWAYS_INLINE enum progress string_head(struct window *w, struct item *item,
                                               uint64_t *stored_len)
{
    struct cursor *c = &w->bytes;
    uint8_t first = c->pos < c->len ? c->data[c->pos] : 0;
    if (first < STRING_INT8 || first > STRING_LZF) {
        enum progress got = take_length(w, stored_len);
        item->form = ITEM_BYTES;
        item->len = *stored_len;
        return got;
    }
    c->pos++;
    if (first == STRING_LZF)
        return take_lzf_head(w, item, stored_len);

    const uint8_t *p = NULL;
    unsigned width = 1U << (first - STRING_INT8);
    if (take_bytes(w, width, &p))
        return SHORT;
    read_integer_string(p, width, item);
    *stored_len = 0;
    return TOOK;
}

enum progress take_string_head(struct window *w, struct item *item, uint64_t *stored_len)
{
    return string_head(w, item, stored_len);
}

enum progress take_long_string(struct window *w, struct item *item, uint64_t limit)
{
    uint64_t at = window_offset(w);
    uint64_t stored_len = 0;
    enum progress got = string_head(w, item, &stored_len);
    if (got || item->form == ITEM_INTEGER)
        return got;
    if (UNLIKELY(item->len > limit || stored_len > limit))
        return window_fail(w, RDBLENS_ERR_LIMIT, at,
                           "a string of %" PRIu64 " bytes is past the limit of %" PRIu64,
                           max_u64(item->len, stored_len), limit);
    item->stored_len = (uint32_t)stored_len;
    return take_bytes(w, stored_len, &item->data);
}

enum progress take_text_double(struct window *w, double *value)
{
    static const double marked[] = { NAN, INFINITY, -INFINITY };
    enum { FIRST_MARK = 253 };
    uint64_t at = window_offset(w);
    const uint8_t *len = NULL;
    const uint8_t *text = NULL;
    if (take_bytes(w, 1, &len))
        return SHORT;
    if (*len >= FIRST_MARK) {
        *value = marked[*len - FIRST_MARK];
        return TOOK;
    }
    if (take_bytes(w, *len, &text))
        return SHORT;
    int64_t whole = 0;
    if (number_parse((struct slice){ text, *len }, &whole))
        *value = (double)whole;
    else if (!number_parse_double((struct slice){ text, *len }, value))
        return window_fail(w, RDBLENS_ERR_CORRUPT, at, "a score is not a number");
    return TOOK;
}
