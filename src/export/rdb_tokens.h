/* Writes the lengths and strings that rdb/tokens.h reads. */
#ifndef EXPORT_RDB_TOKENS_H
#define EXPORT_RDB_TOKENS_H

#include "base/buffer.h"
#include "rdb/tokens.h"

enum { LENGTH_14_BITS = 0x40, LENGTH_32_BITS = 0x80, LENGTH_64_BITS = 0x81 };

static inline void rdb_add_le(struct buffer *out, uint64_t number, size_t width)
{
    uint8_t *room = buffer_extend(out, width);
    if (room)
        store_le(room, number, width);
}

static inline void rdb_add_be(struct buffer *out, uint64_t number, size_t width)
{
    uint8_t *room = buffer_extend(out, width);
    if (room)
        store_be(room, number, width);
}

static inline void rdb_add_length(struct buffer *out, uint64_t length)
{
    if (length < 1 << 6) {
        buffer_add_byte(out, (uint8_t)length);
    } else if (length < 1 << 14) {
        rdb_add_be(out, LENGTH_14_BITS << 8 | length, 2);
    } else {
        buffer_add_byte(out, length <= UINT32_MAX ? LENGTH_32_BITS : LENGTH_64_BITS);
        rdb_add_be(out, length, length <= UINT32_MAX ? 4 : 8);
    }
}

/* As an integer if the text spells a small one, and never compressed. */
static inline void rdb_add_string(struct buffer *out, struct slice text)
{
    int64_t integer = 0;
    if (!number_parse(text, &integer) || integer != (int32_t)integer) {
        rdb_add_length(out, text.len);
        buffer_add(out, text.data, text.len);
        return;
    }
    unsigned step = integer == (int8_t)integer ? 0 : integer == (int16_t)integer ? 1 : 2;
    buffer_add_byte(out, (uint8_t)(STRING_INT8 + step));
    rdb_add_le(out, (uint64_t)integer, (size_t)1 << step);
}

/* `text` is the item's. A string that was compressed stays so. */
static inline void rdb_add_item(struct buffer *out, const struct item *item, struct slice text)
{
    if (item->form != ITEM_LZF) {
        rdb_add_string(out, text);
        return;
    }
    buffer_add_byte(out, STRING_LZF);
    rdb_add_length(out, item->stored_len);
    rdb_add_length(out, item->len);
    buffer_add(out, item->data, item->stored_len);
}

#endif
