/* The only words that --redact can show. */
#ifndef REDACT_VOCABULARY_H
#define REDACT_VOCABULARY_H

#include "base/buffer.h"

enum { LONGEST_REVEALED_WORD = 64 };

/* Whether the word, in any letter case, is in vocabulary.c, is the plural of one that is, or is in
 * `revealed`, which has a space after each of its words. */
bool vocabulary_has(struct slice revealed, struct slice word);

#endif
