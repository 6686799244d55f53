/* The only words that --redact can show. */
#ifndef REDACT_VOCABULARY_H
#define REDACT_VOCABULARY_H

#include "base/buffer.h"

enum {
    LONGEST_REVEALED_WORD = 64,
    VOCABULARY_SLOTS = 2048, /* about three times the words, so that a search soon ends */
};

/* A hash table of the words in vocabulary.c. */
struct vocabulary {
    uint16_t slots[VOCABULARY_SLOTS]; /* a word's offset in the list, plus 1 */
};

void vocabulary_init(struct vocabulary *v);

/* Whether the word, in any letter case, is in vocabulary.c, is the plural of one that is, or is in
 * `revealed`, which has a space after each of its words. */
bool vocabulary_has(const struct vocabulary *v, struct slice revealed, struct slice word);

#endif
