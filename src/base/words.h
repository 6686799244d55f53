/* Matching a typed word against the valid ones. */
#ifndef BASE_WORDS_H
#define BASE_WORDS_H

#include "base/bytes.h"

/* A list of words: the first member of each row of a table, or a plain array of strings. Rows
 * whose word is NULL are passed over. */
struct words {
    const void *rows;
    size_t count, row_size;
};

#define WORDS_OF(table) ((struct words){ (table), COUNT_OF(table), sizeof((table)[0]) })

/* The index of `typed` in any letter case, or -1. */
int words_find(struct words words, const char *typed);

/* The valid word that the fewest edits turn `typed` into. */
const char *words_nearest(struct words words, const char *typed);

#endif
