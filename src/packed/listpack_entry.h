/* The bytes of a listpack. Header fields are little-endian.
 *
 *   size:u32     count:u16  entries...       end
 *   0c 00 00 00  02 00      81 61 02  07 01  ff
 *   12 bytes     2 entries  "a"       7
 *
 * An entry is encoding, payload, backlen. The backlen is the size of the other two in seven-bit
 * groups, highest first, with the top bit set in every byte but the first. */
#ifndef PACKED_LISTPACK_ENTRY_H
#define PACKED_LISTPACK_ENTRY_H

#include "base/number.h"
#include "packed/ziplist_entry.h"

enum { LISTPACK_HEADER_BYTES = 6 };

static inline size_t listpack_backlen_bytes(uint64_t len)
{
    return (number_bits(len) + 6) / 7;
}

/* At these lengths servers before Redis 8.8 and Valkey 9.1 write one byte more than needed, a
 * leading zero. No server can read the other kind's entry. */
static inline bool listpack_backlen_may_be_wide(uint64_t len)
{
    return len == 16383 || len == 2097151 || len == 268435455;
}

static inline uint8_t listpack_backlen_byte(uint64_t len, size_t groups, size_t i)
{
    return (uint8_t)((len >> 7 * (groups - 1 - i) & 127) | (i ? 128 : 0));
}

/* Fills in the encoding and its sizes from the `room` bytes, one or more, at `p`. */
static inline const char *listpack_decode_encoding(const uint8_t *p, size_t room, rdblens_entry *e)
{
    static const uint8_t integer_bytes[] = { 2, 3, 4, 8 };
    e->encoding_bytes = p[0] >> 4 == 0xe ? 2 : 1 + 4 * (p[0] == 0xf0);
    if (e->encoding_bytes > room)
        return "entry runs past the end of the listpack";

#define ENCODED_AS(name, payload) (e->encoding = (name), e->payload_bytes = (payload), NULL)
    if (p[0] < 0x80)
        return ENCODED_AS(RDBLENS_UINT7, 0);
    if (p[0] < 0xc0)
        return ENCODED_AS(RDBLENS_STR6, p[0] & 63U);
    if (p[0] < 0xe0)
        return ENCODED_AS(RDBLENS_INT13, 1);
    if (p[0] < 0xf0)
        return ENCODED_AS(RDBLENS_STR12, (p[0] & 15U) << 8 | p[1]);
    if (p[0] == 0xf0)
        return ENCODED_AS(RDBLENS_STR32, load_le32(p + 1));
    if (p[0] <= 0xf4)
        return ENCODED_AS((rdblens_entry_encoding)(RDBLENS_INT16 + p[0] - 0xf1),
                          integer_bytes[p[0] - 0xf1]);
#undef ENCODED_AS
    return p[0] == PACKED_END ? "end mark before the end of the listpack"
                              : "invalid encoding byte in a listpack entry";
}

/* Decodes the entry at `offset`, which must end before the blob's last byte. Returns NULL, or
 * what is wrong. */
static inline const char *listpack_decode(struct slice blob, size_t offset, rdblens_entry *e)
{
    if (blob.len < 2 || offset > blob.len - 2)
        return "entry runs past the end of the listpack";
    const uint8_t *p = blob.data + offset;
    size_t room = blob.len - 1 - offset;
    *e = (rdblens_entry){ .offset = offset };
    const char *fault = listpack_decode_encoding(p, room, e);
    if (fault)
        return fault;
    if (e->payload_bytes >= room - e->encoding_bytes)
        return "entry runs past the end of the listpack";

    size_t len = e->encoding_bytes + e->payload_bytes;
    size_t groups = listpack_backlen_bytes(len) + (listpack_backlen_may_be_wide(len) && !p[len]);
    if (groups > room - len)
        return "entry runs past the end of the listpack";
    for (size_t i = 0; i < groups; i++)
        if (p[len + i] != listpack_backlen_byte(len, groups, i))
            return "backlen is not the size of its listpack entry";
    e->link_bytes = (uint8_t)groups;
    e->size = len + groups;

    if (e->encoding <= RDBLENS_STR32)
        e->text = p + e->encoding_bytes;
    else if (e->encoding == RDBLENS_UINT7)
        e->integer = p[0];
    else if (e->encoding == RDBLENS_INT13)
        e->integer = (((p[0] & 31) << 8 | p[1]) ^ 4096) - 4096;
    else
        e->integer = load_signed(p + 1, e->payload_bytes);
    return NULL;
}

/* The whole entry that a server makes for a value. */
static inline uint64_t listpack_integer_bytes(int64_t value)
{
    /* By the bits of the value, less its sign. */
    static const uint8_t sizes[] =
        "\0\3\3\3\3\3\3\3\3\3\3\3\3\4\4\4\5\5\5\5\5\5\5\5\6\6\6\6\6\6\6\6\12";
    unsigned bits = number_bits((uint64_t)(value ^ (value >> 63)));
    return sizes[bits < 32 ? bits : 32] - (size_t)((uint64_t)value < 128);
}

static inline uint64_t listpack_string_bytes(uint64_t len)
{
    if (len < 64)
        return len + 2;
    len += len < 4096 ? 2 : 5;
    return len + listpack_backlen_bytes(len) + listpack_backlen_may_be_wide(len);
}

#endif
