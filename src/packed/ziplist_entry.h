/* The bytes of a ziplist. Numbers are little-endian, but for the lengths of strings.
 *
 *   zlbytes:u32  zltail:u32   zllen:u16  entries...    end
 *   0f 00 00 00  0c 00 00 00  02 00      00 f3  02 f6  ff
 *   15 bytes     last at 12   2 entries  2      5
 *
 * An entry is prevlen, encoding, payload. The prevlen is the size of the entry before: one byte
 * below 254, or fe and a u32, which may also hold a small value. */
#ifndef PACKED_ZIPLIST_ENTRY_H
#define PACKED_ZIPLIST_ENTRY_H

#include <rdblens/entry.h>

#include "base/bytes.h"

enum {
    ZIPLIST_HEADER_BYTES = 10,
    ZIPLIST_WIDE_PREVLEN = 254,
    PACKED_END = 0xff,
    PACKED_COUNT_UNKNOWN = 65535, /* the 16-bit count saturates; only a walk finds the real one */
};

/* Fills in the encoding and its sizes from the `room` bytes, one or more, at `p`. */
static inline const char *ziplist_decode_encoding(const uint8_t *p, size_t room, rdblens_entry *e)
{
    static const uint8_t header_bytes[] = { 1, 2, 5, 1 };
    e->encoding_bytes = header_bytes[p[0] >> 6];
    if (e->encoding_bytes > room)
        return "entry runs past the end of the ziplist";

#define ENCODED_AS(name, payload) (e->encoding = (name), e->payload_bytes = (payload), NULL)
    if (p[0] < 0x40)
        return ENCODED_AS(RDBLENS_STR6, p[0]);
    if (p[0] < 0x80)
        return ENCODED_AS(RDBLENS_STR14, (p[0] & 63U) << 8 | p[1]);
    switch (p[0]) {
    case 0x80:
        return ENCODED_AS(RDBLENS_STR32, load_be32(p + 1));
    case 0xfe:
        return ENCODED_AS(RDBLENS_INT8, 1);
    case 0xc0:
        return ENCODED_AS(RDBLENS_INT16, 2);
    case 0xf0:
        return ENCODED_AS(RDBLENS_INT24, 3);
    case 0xd0:
        return ENCODED_AS(RDBLENS_INT32, 4);
    case 0xe0:
        return ENCODED_AS(RDBLENS_INT64, 8);
    default:
        if (p[0] > 0xf0 && p[0] < 0xfe)
            return ENCODED_AS(RDBLENS_INT4, 0);
        return "invalid encoding byte in a ziplist entry";
    }
#undef ENCODED_AS
}

/* Decodes the entry at `offset`, which must end before the blob's last byte. Returns NULL, or
 * what is wrong. The prevlen is not held against the entry before. */
static inline const char *ziplist_decode(struct slice blob, size_t offset, rdblens_entry *e)
{
    if (blob.len < 3 || offset > blob.len - 3)
        return "entry runs past the end of the ziplist";
    const uint8_t *p = blob.data + offset;
    size_t room = blob.len - 1 - offset;
    if (p[0] == PACKED_END)
        return "end mark before the end of the ziplist";

    *e = (rdblens_entry){ .offset = offset, .prevlen = p[0], .link_bytes = 1 };
    if (p[0] == ZIPLIST_WIDE_PREVLEN) {
        if (room < 6)
            return "entry runs past the end of the ziplist";
        e->prevlen = load_le32(p + 1);
        e->link_bytes = 5;
    }
    p += e->link_bytes;
    room -= e->link_bytes;
    const char *fault = ziplist_decode_encoding(p, room, e);
    if (fault)
        return fault;
    if (e->payload_bytes > room - e->encoding_bytes)
        return "entry runs past the end of the ziplist";

    e->size = e->payload_bytes + e->link_bytes + e->encoding_bytes;
    if (e->encoding <= RDBLENS_STR32)
        e->text = p + e->encoding_bytes;
    else
        e->integer = e->payload_bytes ? load_signed(p + 1, e->payload_bytes) : p[0] - 0xf1;
    return NULL;
}

/* The encoding and payload that a server spends on a value, without the prevlen. */
static inline size_t ziplist_integer_bytes(int64_t value)
{
    uint64_t size = (uint64_t)(value ^ (value >> 63));
    if (value >= 0 && value <= 12)
        return 1;
    if (size <= INT16_MAX)
        return size <= INT8_MAX ? 2 : 3;
    if (size <= INT32_MAX)
        return size < 1U << 23 ? 4 : 5;
    return 9;
}

static inline uint64_t ziplist_string_bytes(uint64_t len)
{
    if (len < 64)
        return len + 1;
    return len + (len < 16384 ? 2 : 5);
}

static inline size_t ziplist_prevlen_bytes(uint64_t prevlen)
{
    return prevlen < ZIPLIST_WIDE_PREVLEN ? 1 : 5;
}

#endif
