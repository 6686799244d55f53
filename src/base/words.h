/* Matching a typed word against the valid ones. */
#ifndef BASE_WORDS_H
#define BASE_WORDS_H

#include "base/bytes.h"

/* A list of words: the first member of each row of a table, or a plain array of strings. Rows
 * whose word is NULL are skipped. */
struct words {
    const void *rows;
    size_t count, row_size;
};

#define WORDS_OF(table) ((struct words){ (table), COUNT_OF(table), sizeof((table)[0]) })

static inline const char *words_at(struct words words, size_t i)
{
    const char *word = NULL;
    memcpy(&word, (const char *)words.rows + i * words.row_size, sizeof word);
    return word;
}

/* The index of `typed` in any letter case, or -1. */
int words_find(struct words words, const char *typed);

/* The valid word that `typed` is a known synonym, a misspelling, the start or the end of; else
 * NULL. */
const char *words_suggest(struct words words, const char *typed);

struct hint {
    char text[256];
};

/* The end of a message about a wrong word: "did you mean hash?" if there is a suggestion, and
 * otherwise "use string, list or hash". */
struct hint words_hint(struct words words, const char *typed);

#endif
