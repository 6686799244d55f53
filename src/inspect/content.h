/* Tells what kind of data a value holds, from its first bytes and its last. */
#ifndef INSPECT_CONTENT_H
#define INSPECT_CONTENT_H

#include "base/bytes.h"

enum content {
    CONTENT_INTEGER,
    CONTENT_JSON,
    CONTENT_TEXT,
    CONTENT_COMPRESSED,
    CONTENT_PICKLE,
    CONTENT_JAVA,
    CONTENT_PHP,
    CONTENT_BINARY,
    CONTENT_COUNT
};

extern const char *const content_names[CONTENT_COUNT];

enum { CONTENT_START_BYTES = 256, CONTENT_END_BYTES = 16 };

/* `start` is the value, or more than CONTENT_START_BYTES of it. `end` is the value, or at least its
 * last CONTENT_END_BYTES. */
enum content content_of_ends(struct slice start, struct slice end);

static inline bool content_is_hyperloglog(struct slice start)
{
    return slice_starts_with(start, slice_of("HYLL"));
}

/* Whether a stretch of binary data could be part of a bitmap. */
bool content_may_be_bitmap(struct slice bytes);

/* Two words that hold every byte of a text of up to 16, and the ends of a longer one. */
struct end_words {
    uint64_t first, last;
};

static ALWAYS_INLINE struct end_words end_words_of(struct slice text)
{
    const uint8_t *p = text.data;
    if (text.len >= 8)
        return (struct end_words){ load_le64(p), load_le64(p + text.len - 8) };
    uint64_t word = 0x2020202020000000U;
    if (text.len >= 4)
        word = load_le32(p) | (uint64_t)load_le32(p + text.len - 4) << 32;
    else if (text.len > 0)
        word |= p[0] | (uint64_t)p[text.len / 2] << 8 | (uint64_t)p[text.len - 1] << 16;
    return (struct end_words){ word, word };
}

/* Nonzero if a byte is below a space or above ASCII. */
static inline uint64_t word_has_unusual_byte(uint64_t word)
{
    return (word | (word - 0x2020202020202020U)) & 0x8080808080808080U;
}

/* Most values are a short word, which is settled here. */
static ALWAYS_INLINE enum content content_of(struct slice value)
{
    if (value.len - 3 <= 16 - 3) {
        struct end_words words = end_words_of(value);
        if (!(word_has_unusual_byte(words.first) | word_has_unusual_byte(words.last)) &&
            (value.data[0] | 0x20U) - 'a' < 26 && value.data[value.len - 1] != ';' &&
            value.data[1] != ':')
            return CONTENT_TEXT;
    }
    return content_of_ends(value, value);
}

#endif
