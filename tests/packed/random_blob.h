/* Makes sound ziplists and listpacks at random, in every form that the formats allow: encodings
 * and links longer than needed too. */
#ifndef TESTS_PACKED_RANDOM_BLOB_H
#define TESTS_PACKED_RANDOM_BLOB_H

#include "../support/random.h"
#include "blobs.h"

/* `tag` fills the `tag_bytes` of the encoding, highest first, around the length or the value. */
struct form {
    rdblens_entry_encoding encoding;
    uint8_t tag_bytes, bits;
    uint64_t tag;
};

static const struct form ziplist_forms[] = {
    { RDBLENS_STR6, 1, 6, 0x00 },           { RDBLENS_STR14, 2, 14, 0x4000 },
    { RDBLENS_STR32, 5, 32, 0x8000000000 }, { RDBLENS_INT4, 1, 0, 0xf1 },
    { RDBLENS_INT8, 1, 8, 0xfe },           { RDBLENS_INT16, 1, 16, 0xc0 },
    { RDBLENS_INT24, 1, 24, 0xf0 },         { RDBLENS_INT32, 1, 32, 0xd0 },
    { RDBLENS_INT64, 1, 64, 0xe0 },
};

static const struct form listpack_forms[] = {
    { RDBLENS_STR6, 1, 6, 0x80 },           { RDBLENS_STR12, 2, 12, 0xe000 },
    { RDBLENS_STR32, 5, 32, 0xf000000000 }, { RDBLENS_UINT7, 1, 0, 0x00 },
    { RDBLENS_INT13, 1, 13, 0xc000 },       { RDBLENS_INT16, 1, 16, 0xf1 },
    { RDBLENS_INT24, 1, 24, 0xf2 },         { RDBLENS_INT32, 1, 32, 0xf3 },
    { RDBLENS_INT64, 1, 64, 0xf4 },
};

static inline void add_be(struct buffer *b, uint64_t value, size_t width)
{
    while (width-- > 0)
        buffer_add_byte(b, (uint8_t)(value >> 8 * width));
}

/* Mostly short, else near a length at which an encoding, a link or a run changes. */
static inline size_t random_len(uint64_t *seed, unsigned bits)
{
    static const size_t edges[] = { 58, 119, 240, 245, 245, 245, 4090, 16374 };
    size_t len = random_below(seed, 64);
    if (bits > 6 && random_below(seed, 2))
        len = edges[random_below(seed, random_below(seed, 8) ? 6 : 8)] + random_below(seed, 12);
    return min_u64(len, ((uint64_t)1 << bits) - 1);
}

/* Of any magnitude, and often next to a power of two or of ten. */
static inline int64_t random_integer(uint64_t *seed, unsigned bits)
{
    uint64_t value = random_next(seed);
    value >>= 64 - bits + random_below(seed, bits);
    uint64_t base = random_below(seed, 3) ? 2 + 8 * random_below(seed, 2) : 0;
    if (base) {
        value = 1;
        for (size_t n = random_below(seed, base == 2 ? bits : bits * 3 / 10 + 1); n > 0; n--)
            value *= base;
        value += random_below(seed, 3) - 1;
    }
    if (random_below(seed, 2))
        value = 0 - value;
    return (int64_t)(value << (64 - bits)) >> (64 - bits);
}

static inline void add_string(uint64_t *seed, const struct form *f, bool ziplist, struct buffer *b,
                              rdblens_entry *e)
{
    e->payload_bytes = random_len(seed, f->bits);
    uint32_t len = (uint32_t)e->payload_bytes;
    add_be(b, f->tag | (f->bits == 32 && !ziplist ? __builtin_bswap32(len) : len), f->tag_bytes);
    for (size_t left = len; left > 0; left -= min_u64(left, 8)) {
        uint64_t bytes = random_next(seed);
        buffer_add(b, &bytes, min_u64(left, 8));
    }
}

static inline void add_integer(uint64_t *seed, const struct form *f, bool ziplist, struct buffer *b,
                               rdblens_entry *e)
{
    e->payload_bytes = f->bits / 8;
    e->integer =
        f->bits ? random_integer(seed, f->bits) : (int64_t)random_below(seed, ziplist ? 13 : 128);
    if (f->bits == 13) {
        add_be(b, f->tag | ((uint64_t)e->integer & 0x1fff), 2);
        return;
    }
    add_be(b, f->tag + (f->bits ? 0 : (uint64_t)e->integer), 1);
    dump_le(b, (uint64_t)e->integer, e->payload_bytes);
}

static inline void add_backlen(uint64_t *seed, struct buffer *b, size_t len)
{
    bool three = len > 16383 || (len == 16383 && random_below(seed, 2));
    size_t groups = three ? 3 : 1 + (len > 127);
    for (size_t i = groups; i-- > 0;)
        buffer_add_byte(b, (uint8_t)((len >> 7 * i & 127) | (i + 1 < groups ? 128 : 0)));
}

/* Fills `entries` with what it wrote, but for `text`. Half of the blobs keep to two encodings, so
 * that long rows of like entries occur. */
static inline struct blob random_blob(uint64_t *seed, bool ziplist, rdblens_entry *entries,
                                      size_t count)
{
    const struct form *forms = ziplist ? ziplist_forms : listpack_forms;
    size_t favoured[2];
    favoured[0] = random_below(seed, 9);
    favoured[1] = random_below(seed, 9);
    bool mixed = count < 5000 && random_below(seed, 2);
    bool stray_wide = random_below(seed, 2);
    struct buffer b = { 0 };
    size_t prevlen = 0;
    for (size_t i = 0; i < count; i++) {
        const struct form *f = &forms[mixed ? random_below(seed, 9) : favoured[i % 2]];
        rdblens_entry *e = &entries[i];
        size_t start = b.len;
        *e = (rdblens_entry){
            .offset = start + (ziplist ? 10 : 6),
            .prevlen = ziplist ? (uint32_t)prevlen : 0,
            .encoding = f->encoding,
            .encoding_bytes = f->tag_bytes,
        };
        if (ziplist)
            add_prevlen(&b, prevlen, stray_wide && random_below(seed, 8) == 0);
        (f < forms + 3 ? add_string : add_integer)(seed, f, ziplist, &b, e);
        if (!ziplist)
            add_backlen(seed, &b, b.len - start);
        e->size = prevlen = b.len - start;
        e->link_bytes = (uint8_t)(e->size - e->encoding_bytes - e->payload_bytes);
    }
    size_t stated = count < 65535 && random_below(seed, 8) ? count : 65535;
    return ziplist ? ziplist_around(&b, prevlen, stated) : listpack_around(&b, stated);
}

#endif
