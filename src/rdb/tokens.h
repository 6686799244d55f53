/* The dump's lengths and strings, read from a window that may end anywhere.
 *
 *   00xxxxxx       6-bit length          c0, c1, c2   a string: the text of an int8, 16, 32
 *   01xxxxxx +1    14-bit, big-endian    c3           a string: stored length, length, LZF data
 *   80 +4, 81 +8   32, 64-bit, likewise
 */
#ifndef RDB_TOKENS_H
#define RDB_TOKENS_H

#include "base/error.h"
#include "base/number.h"
#include "rdb/lzf.h"
#include "rdb/record.h"

/* Nothing that is held whole may be larger. A ziplist's or listpack's own size has 32 bits. */
#define HELD_BYTES_LIMIT ((uint64_t)UINT32_MAX)
#define KEY_BYTES_LIMIT ((uint64_t)1 << 30)

enum { STRING_INT8 = 0xc0, STRING_INT16, STRING_INT32, STRING_LZF };

enum progress {
    TOOK,
    SHORT, /* the window ends too soon */
    FAILED,
    PAUSED, /* a batch must end here, though the window goes on */
};

struct window {
    struct cursor bytes;
    uint64_t offset; /* in the dump, of the window's first byte */
    uint64_t need;   /* after SHORT: the size of window that would let the read go further */
    rdblens_error *error;
};

static inline uint64_t window_offset(const struct window *w)
{
    return w->offset + w->bytes.pos;
}

static ALWAYS_INLINE enum progress take_bytes(struct window *w, uint64_t count, const uint8_t **p)
{
    if (UNLIKELY(count > w->bytes.len - w->bytes.pos)) {
        w->need = w->bytes.pos + min_u64(count, INT64_MAX);
        return SHORT;
    }
    *p = w->bytes.data + w->bytes.pos;
    w->bytes.pos += (size_t)count;
    return TOOK;
}

enum progress take_long_length(struct window *w, uint64_t *length);

static ALWAYS_INLINE enum progress take_length(struct window *w, uint64_t *length)
{
    struct cursor *c = &w->bytes;
    if (LIKELY(c->pos < c->len && c->data[c->pos] < 0x40)) {
        *length = c->data[c->pos++];
        return TOOK;
    }
    return take_long_length(w, length);
}

/* Reads a string up to its data, and gives the size of that: none for an integer. */
enum progress take_string_head(struct window *w, struct item *item, uint64_t *stored_len);

enum progress take_long_string(struct window *w, struct item *item, uint64_t limit);

/* Reads the `width` bytes of an integer string. A batch has slack after its end. */
static ALWAYS_INLINE void read_integer_string(const uint8_t *p, unsigned width, struct item *item)
{
    item->integer = (int32_t)(load_le32(p) << (32 - 8 * width)) >> (32 - 8 * width);
    item->len = number_len(item->integer);
    item->form = ITEM_INTEGER;
}

/* Takes an integer or a string under 64 bytes that is well inside the window, or else nothing. */
static ALWAYS_INLINE bool take_short_string(struct cursor *c, struct item *item)
{
    if (UNLIKELY(c->len - c->pos <= 0x40))
        return false;
    const uint8_t *p = c->data + c->pos;
    size_t first = *p;
    if (LIKELY(first < 0x40)) {
        item->len = first;
        item->data = p + 1;
        item->form = ITEM_BYTES;
        c->pos += 1 + first;
        return true;
    }
    if (first < STRING_INT8 || first > STRING_INT32)
        return false;
    unsigned width = 1U << (first - STRING_INT8);
    read_integer_string(p + 1, width, item);
    c->pos += 1 + width;
    return true;
}

/* Reads a length of 6 or 14 bits, from bytes that may be slack. Any other form gives 2^14 or more.
 */
static ALWAYS_INLINE const uint8_t *read_short_length(const uint8_t *p, size_t *length)
{
    bool is_wide = p[0] >= 0x40;
    *length = is_wide ? (p[0] - (size_t)0x40) << 8 | p[1] : p[0];
    return p + 1 + is_wide;
}

/* Takes a string under 16 KiB that lies inside the window, or else nothing. It reports no damage,
 * and leaves that to take_long_string. */
static ALWAYS_INLINE bool take_held_string(struct cursor *c, struct item *item)
{
    enum { SHORT_LENGTH_LIMIT = 1 << 14 };
    if (LIKELY(take_short_string(c, item)))
        return true;
    const uint8_t *start = c->data + c->pos;
    bool is_lzf = *start == STRING_LZF;
    size_t stored_len = 0;
    const uint8_t *p = read_short_length(start + is_lzf, &stored_len);
    size_t len = stored_len;
    if (is_lzf)
        p = read_short_length(p, &len);
    size_t size = (size_t)(p - start) + stored_len;
    if ((len | stored_len) >= SHORT_LENGTH_LIMIT || size > c->len - c->pos ||
        len > stored_len * LZF_MAX_RATIO)
        return false;
    *item = (struct item){ .data = p,
                           .len = len,
                           .stored_len = (uint32_t)stored_len,
                           .form = is_lzf ? ITEM_LZF : ITEM_BYTES };
    c->pos += size;
    return true;
}

/* Reads a whole string of at most `limit` bytes, which must be 63 or more. Leaves the role. */
static ALWAYS_INLINE enum progress take_string(struct window *w, struct item *item, uint64_t limit)
{
    return take_short_string(&w->bytes, item) ? TOOK : take_long_string(w, item, limit);
}

/* Whether a string that was taken is the text of an integer. No server compresses one. */
static inline bool string_as_integer(const struct item *item, int64_t *value)
{
    *value = item->integer;
    return item->form == ITEM_INTEGER ||
           (item->form == ITEM_BYTES &&
            number_parse((struct slice){ item->data, (size_t)item->len }, value));
}

/* Reads a score as RDB 7 and older store it: a length byte and text, or a mark. */
enum progress take_text_double(struct window *w, double *value);

#define window_fail(w, code, offset, ...)                                                          \
    (error_record((w)->error, code, offset, __VA_ARGS__), FAILED)

#endif
