/* Cuts a name into words, signs, and values that show by their form alone that they vary. */
#ifndef GROUPS_TOKEN_H
#define GROUPS_TOKEN_H

#include "groups/pattern.h"

enum token_kind {
    TOKEN_END,
    TOKEN_DIVIDER, /* one byte of BYTE_DIVIDER */
    TOKEN_SIGN,    /* any other one byte that is no letter or digit */
    TOKEN_WORD,

    /* These always become a star. */
    TOKEN_NUMBER,
    TOKEN_ID,        /* a UUID, a hex digest, a time, an IPv6 or MAC address */
    TOKEN_OPAQUE,    /* a jumble of letters, binary bytes, a URL, or the word before an @ */
    TOKEN_ID_STAR,   /* a star that stands for the three above */
    TOKEN_TEXT_STAR, /* a star that stands for words too */
};

struct token {
    enum token_kind kind;
    unsigned len;
};

static inline bool token_varies(struct token token)
{
    return token.kind >= TOKEN_NUMBER;
}

static inline bool token_is_id(struct token token)
{
    return token.kind == TOKEN_ID || token.kind == TOKEN_OPAQUE;
}

/* A name or a pattern, of up to LONGEST_NAME bytes. */
struct name_text {
    const uint8_t *data;
    unsigned len;
    uint32_t text_stars; /* a bit for each star, from the first, that is a TOKEN_TEXT_STAR */
    unsigned binary_start, binary_end; /* equal if all is text */
};

struct name_text name_text_of(const struct pattern_rules *rules, struct slice text,
                              uint32_t text_stars);

static inline uint32_t star_bit(size_t index)
{
    return index < 32 ? (uint32_t)1 << index : 0;
}

struct token token_at(const struct pattern_rules *rules, const struct name_text *name, unsigned at);

/* Whether any of its tokens from `at` on varies. */
bool name_has_value(const struct pattern_rules *rules, const struct name_text *name, unsigned at);

#endif
