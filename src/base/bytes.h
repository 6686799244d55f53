/* Byte slices, a bounds-checked cursor, and fixed-width numbers in either byte order. */
#ifndef BASE_BYTES_H
#define BASE_BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define ALWAYS_INLINE inline __attribute__((always_inline))
#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

/* For tables: row(n), row(n + 1) and so on. */
#define TIMES_4(row, n) row(n), row((n) + 1), row((n) + 2), row((n) + 3)
#define TIMES_16(row, n)                                                                           \
    TIMES_4(row, n), TIMES_4(row, (n) + 4), TIMES_4(row, (n) + 8), TIMES_4(row, (n) + 12)
#define TIMES_32(row, n) TIMES_16(row, n), TIMES_16(row, (n) + 16)

struct slice {
    const uint8_t *data;
    size_t len;
};

static inline struct slice slice_of(const char *text)
{
    return (struct slice){ (const uint8_t *)text, strlen(text) };
}

static inline bool slice_starts_with(struct slice s, struct slice start)
{
    return s.len >= start.len && (start.len == 0 || memcmp(s.data, start.data, start.len) == 0);
}

static inline bool slice_equal(struct slice a, struct slice b)
{
    return a.len == b.len && slice_starts_with(a, b);
}

/* Orders as memcmp does, the shorter first among equals. */
static inline int slice_compare(struct slice a, struct slice b)
{
    size_t shared = a.len < b.len ? a.len : b.len;
    int order = shared ? memcmp(a.data, b.data, shared) : 0;
    return order ? order : (a.len > b.len) - (a.len < b.len);
}

static inline int slice_compare_for_qsort(const void *a, const void *b)
{
    return slice_compare(*(const struct slice *)a, *(const struct slice *)b);
}

/* Copies, and returns the end of the copy. */
static ALWAYS_INLINE void *bytes_put(void *to, const void *from, size_t len)
{
    memcpy(to, from, len);
    return (uint8_t *)to + len;
}

struct cursor {
    const uint8_t *data;
    size_t len, pos; /* pos <= len */
};

/* Returns the next n bytes, or NULL if fewer remain. */
static inline const uint8_t *cursor_take(struct cursor *c, uint64_t n)
{
    if (n > c->len - c->pos) /* pos + n could wrap */
        return NULL;
    c->pos += (size_t)n;
    return c->data + c->pos - n;
}

static inline uint16_t load_le16(const uint8_t *p)
{
    return (uint16_t)(p[0] | p[1] << 8);
}

static inline uint32_t load_le32(const uint8_t *p)
{
    return p[0] | (uint32_t)p[1] << 8 | (uint32_t)p[2] << 16 | (uint32_t)p[3] << 24;
}

static inline uint64_t load_le64(const uint8_t *p)
{
    uint64_t value;
    memcpy(&value, p, sizeof value);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    value = __builtin_bswap64(value);
#endif
    return value;
}

static inline uint32_t load_be32(const uint8_t *p)
{
    return __builtin_bswap32(load_le32(p));
}

static inline uint64_t load_be64(const uint8_t *p)
{
    return __builtin_bswap64(load_le64(p));
}

/* A little-endian two's-complement integer of 1 to 8 bytes. */
static inline int64_t load_signed(const uint8_t *p, size_t width)
{
    uint64_t value = 0;
    for (size_t i = 0; i < width; i++)
        value = value >> 8 | (uint64_t)p[i] << 56;
    return (int64_t)value >> ((64 - 8 * width) & 63);
}

static inline void store_le(uint8_t *p, uint64_t value, size_t width)
{
    for (size_t i = 0; i < width; i++)
        p[i] = (uint8_t)(value >> 8 * i);
}

static inline void store_be(uint8_t *p, uint64_t value, size_t width)
{
    for (size_t i = 0; i < width; i++)
        p[width - 1 - i] = (uint8_t)(value >> 8 * i);
}

static inline uint64_t min_u64(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static inline uint64_t max_u64(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

#if SIZE_MAX < UINT64_MAX
/* The smaller of a size_t and any number fits a size_t, as does the larger of two size_t. The mask
 * changes no value. It tells -Wconversion so, which then warns only where bits can be lost. */
#define FITS_SIZE(number) (sizeof(number) <= sizeof(size_t))
#define min_u64(a, b) (min_u64(a, b) & (FITS_SIZE(a) || FITS_SIZE(b) ? SIZE_MAX : UINT64_MAX))
#define max_u64(a, b) (max_u64(a, b) & (FITS_SIZE(a) && FITS_SIZE(b) ? SIZE_MAX : UINT64_MAX))
#endif

#endif
