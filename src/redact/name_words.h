/* Cuts a name into words, and says which of them the vocabulary allows. */
#ifndef REDACT_NAME_WORDS_H
#define REDACT_NAME_WORDS_H

#include "redact/vocabulary.h"

enum word_kind {
    WORD_KNOWN,   /* letters that are in the vocabulary */
    WORD_DIGITS,  /* one or two digits after a known word, as in v1 */
    WORD_INTEGER, /* one or two digits on their own */
    WORD_UNKNOWN, /* other letters */
    WORD_NUMBER,  /* other digits */
    WORD_JUMBLE,  /* letters and digits that make no words, such as a token */
};

struct name_word {
    enum word_kind kind;
    size_t start, end;
};

/* Start it zeroed, but for the first three. */
struct name_words {
    struct slice name, revealed;
    const struct vocabulary *vocabulary;
    struct name_word word; /* the current one */

    size_t run_end; /* of the letters and digits that it is part of */
    bool run_is_known;
};

/* Whether the byte is ASCII punctuation or a space. All others belong to words. */
static inline bool is_sign(uint8_t byte)
{
    return byte >= ' ' && byte <= '~' && (unsigned)(byte - '0') > 9 &&
           (unsigned)((byte | 32) - 'a') >= 26;
}

/* The end of the IPv6 or MAC address that starts here, or else `start`. It is one word. */
size_t name_address_end(struct slice name, size_t start);

/* Moves to the next word. False at the end. */
bool name_words_next(struct name_words *words);

/* Adds the words of `text` to a list for `revealed`. False if it has none, or one is too long. */
bool name_words_reveal(struct buffer *revealed, struct slice text);

#endif
