#include "packed/append.h"

/* Adds a first byte, then `width` bytes of a number. */
static void put(struct buffer *out, uint64_t first, uint64_t number, size_t width,
                void (*store)(uint8_t *, uint64_t, size_t))
{
    uint8_t bytes[9] = { (uint8_t)first };
    width = min_u64(width, sizeof number); /* it never is more, but GCC for ARM cannot tell */
    store(bytes + 1, number, width);
    buffer_add(out, bytes, 1 + width);
}

void append_prevlen(struct buffer *out, size_t prevlen, size_t width)
{
    put(out, width == 1 ? prevlen : ZIPLIST_WIDE_PREVLEN, prevlen, width == 1 ? 0 : 4, store_le);
}

void append_ziplist_value(struct buffer *out, struct slice value)
{
    static const uint8_t by_width[] = {
        [1] = 0xfe, [2] = 0xc0, [3] = 0xf0, [4] = 0xd0, [8] = 0xe0
    };
    int64_t integer = 0;
    if (number_parse(value, &integer)) {
        size_t width = ziplist_integer_bytes(integer) - 1;
        put(out, width ? by_width[width] : 0xf1 + (uint64_t)integer, (uint64_t)integer, width,
            store_le);
        return;
    }
    size_t width = (size_t)(ziplist_string_bytes(value.len) - value.len) - 1;
    put(out, width == 4 ? 0x80 : width << 6 | value.len >> 8 * width, value.len, width, store_be);
    buffer_add(out, value.data, value.len);
}

static void put_listpack_integer(struct buffer *out, int64_t integer)
{
    static const uint8_t by_width[] = { [2] = 0xf1, [3] = 0xf2, [4] = 0xf3, [8] = 0xf4 };
    uint64_t bits = (uint64_t)integer;
    size_t width = (size_t)listpack_integer_bytes(integer) - 2;
    if (width == 1)
        put(out, 0xc0 | (bits >> 8 & 31), bits, 1, store_le);
    else
        put(out, width ? by_width[width] : bits, bits, width, store_le);
}

static void put_backlen(struct buffer *out, uint64_t len, enum backlen_form form)
{
    size_t groups =
        listpack_backlen_bytes(len) + (form == BACKLEN_WIDE && listpack_backlen_may_be_wide(len));
    for (size_t i = 0; i < groups; i++)
        buffer_add_byte(out, listpack_backlen_byte(len, groups, i));
}

bool listpack_replace_backlens(struct buffer *out, struct slice listpack, enum backlen_form form)
{
    enum { SMALLEST_WITH_TWO_FORMS = 16383 };
    struct survey survey;
    if (listpack.len < SMALLEST_WITH_TWO_FORMS ||
        !survey_container(CONTAINER_LISTPACK, listpack, &survey, NULL) || !survey.backlens[form])
        return false;
    rdblens_entry e;
    out->len = 0;
    buffer_add(out, listpack.data, LISTPACK_HEADER_BYTES);
    for (size_t at = LISTPACK_HEADER_BYTES;
         at < listpack.len - 1 && !listpack_decode(listpack, at, &e); at += e.size) {
        size_t len = e.size - e.link_bytes;
        buffer_add(out, listpack.data + at, len);
        put_backlen(out, len, form == BACKLEN_WIDE ? BACKLEN_NARROW : BACKLEN_WIDE);
    }
    buffer_add_byte(out, PACKED_END);
    if (!out->failed)
        store_le(out->data, out->len, 4);
    return true;
}

static void put_listpack_entry(struct buffer *out, struct slice value)
{
    size_t start = out->len;
    int64_t integer = 0;
    if (number_parse(value, &integer)) {
        put_listpack_integer(out, integer);
    } else {
        if (value.len < 64)
            put(out, 0x80 | value.len, 0, 0, store_le);
        else if (value.len < 4096)
            put(out, 0xe0 | value.len >> 8, value.len, 1, store_le);
        else
            put(out, 0xf0, value.len, 4, store_le);
        buffer_add(out, value.data, value.len);
    }
    put_backlen(out, out->len - start, BACKLEN_WIDE);
}

void builder_start(struct builder *b, enum container container)
{
    b->container = container;
    b->count = 0;
    b->last_offset = container_header_bytes(container);
    b->bytes.len = 0;
    buffer_extend(&b->bytes, b->last_offset);
}

void builder_add(struct builder *b, struct slice value)
{
    size_t prevlen = b->bytes.len - b->last_offset;
    b->last_offset = b->bytes.len;
    b->count++;
    if (b->container == CONTAINER_LISTPACK) {
        put_listpack_entry(&b->bytes, value);
        return;
    }
    append_prevlen(&b->bytes, prevlen, ziplist_prevlen_bytes(prevlen));
    append_ziplist_value(&b->bytes, value);
}

bool builder_finish(struct builder *b)
{
    buffer_add_byte(&b->bytes, PACKED_END);
    if (b->bytes.failed)
        return false;
    uint8_t *header = b->bytes.data;
    store_le(header, b->bytes.len, 4);
    if (b->container == CONTAINER_ZIPLIST)
        store_le(header + 4, b->last_offset, 4);
    store_le(header + container_header_bytes(b->container) - 2,
             min_u64(b->count, PACKED_COUNT_UNKNOWN), 2);
    return true;
}
