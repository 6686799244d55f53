#include "rdb/lzf.h"

#if DECODE_WITH_LIBLZF
#include <lzf.h>
#endif

enum { LITERAL_LIMIT = 32, LONG_REFERENCE = 7 << 5, WIDE = 16 };

static inline void copy_wide(uint8_t *to, const uint8_t *from)
{
    uint8_t held[WIDE];
    memcpy(held, from, WIDE);
    memcpy(to, held, WIDE);
}

/* Copies a reference, which may overlap what it writes. */
static inline void copy_back(uint8_t *to, size_t distance, size_t count)
{
    const uint8_t *from = to - distance;
    const uint8_t *end = to + count;
    /* Each copy doubles the pattern, until it is as wide as a copy. */
    while (UNLIKELY(to - from < WIDE) && to < end) {
        copy_wide(to, from);
        to += to - from;
    }
    for (; to < end; to += WIDE, from += WIDE)
        copy_wide(to, from);
}

bool lzf_inflate_builtin(struct slice in, uint8_t *out, size_t len)
{
    size_t read = 0;
    size_t written = 0;
    while (read < in.len) {
        const uint8_t *token = in.data + read;
        size_t control = token[0];
        if (control < LITERAL_LIMIT) {
            copy_wide(out + written, token + 1);
            copy_wide(out + written + WIDE, token + 1 + WIDE);
            read += control + 2;
            written += control + 1;
            if (UNLIKELY(written > len))
                return false;
            continue;
        }
        size_t is_long = control >= LONG_REFERENCE;
        size_t count = (control >> 5) + 2 + (token[1] & (0 - is_long));
        size_t distance = ((control & 31) << 8 | token[1 + is_long]) + 1;
        if (UNLIKELY(distance > written || count > len - written))
            return false;
        if (LIKELY(count <= WIDE && count <= distance))
            copy_wide(out + written, out + written - distance);
        else
            copy_back(out + written, distance, count);
        read += 2 + is_long;
        written += count;
    }
    return read == in.len && written == len;
}

bool lzf_inflate(struct slice in, uint8_t *out, size_t len)
{
#if DECODE_WITH_LIBLZF
    if (in.len == 0 || len == 0)
        return in.len == len;
    return lzf_decompress(in.data, (unsigned)in.len, out, (unsigned)len) == len;
#else
    return lzf_inflate_builtin(in, out, len);
#endif
}

size_t lzf_gauge_feed(struct lzf_gauge *gauge, struct slice piece)
{
    size_t read = gauge->literals_left;
    uint64_t produced = gauge->produced;
    bool broken = gauge->broken;
    while (read < piece.len) {
        const uint8_t *token = piece.data + read;
        size_t control = token[0];
        if (control < LITERAL_LIMIT) {
            read += control + 2;
            produced += control + 1;
            continue;
        }
        size_t is_long = control >= LONG_REFERENCE;
        if (2 + is_long > piece.len - read)
            break;
        broken |= ((control & 31) << 8 | token[1 + is_long]) >= produced;
        produced += (control >> 5) + 2 + (token[1] & (0 - is_long));
        read += 2 + is_long;
    }
    size_t used = min_u64(read, piece.len);
    *gauge = (struct lzf_gauge){ produced, read - used, broken };
    return used;
}
