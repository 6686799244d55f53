#include "base/words.h"

#include <strings.h>

enum { COMPARED_LEN = 64 };

static const char *word_at(struct words words, size_t i)
{
    const char *word = NULL;
    memcpy(&word, (const char *)words.rows + i * words.row_size, sizeof word);
    return word;
}

int words_find(struct words words, const char *typed)
{
    for (size_t i = 0; i < words.count; i++)
        if (word_at(words, i) && strcasecmp(word_at(words, i), typed) == 0)
            return (int)i;
    return -1;
}

/* Insertions and deletions cost 2 and a replacement 3, so that a word with letters swapped or
 * left out is nearer than an unrelated word of the same length. */
static size_t edit_cost(const char *a, const char *b)
{
    size_t a_len = strnlen(a, COMPARED_LEN);
    size_t b_len = strnlen(b, COMPARED_LEN);
    size_t row[COMPARED_LEN + 1];
    for (size_t j = 0; j <= COMPARED_LEN; j++)
        row[j] = 2 * j;
    for (size_t i = 1; i <= a_len; i++) {
        size_t diagonal = row[0];
        row[0] = 2 * i;
        for (size_t j = 1; j <= b_len; j++) {
            size_t replaced = diagonal + (strncasecmp(a + i - 1, b + j - 1, 1) ? 3 : 0);
            diagonal = row[j];
            row[j] = min_u64(replaced, min_u64(row[j], row[j - 1]) + 2);
        }
    }
    return row[b_len];
}

const char *words_nearest(struct words words, const char *typed)
{
    const char *best = "";
    size_t best_cost = SIZE_MAX;
    for (size_t i = 0; i < words.count; i++) {
        const char *word = word_at(words, i);
        size_t cost = word ? edit_cost(typed, word) : SIZE_MAX;
        if (cost < best_cost) {
            best = word;
            best_cost = cost;
        }
    }
    return best;
}
