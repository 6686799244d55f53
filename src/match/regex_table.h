/* A POSIX extended expression as a table, which searches a name with one look-up a byte. Any number
 * of threads can share one. */
#ifndef MATCH_REGEX_TABLE_H
#define MATCH_REGEX_TABLE_H

#include "base/bytes.h"

enum { REGEX_FAILED, REGEX_MATCHED, REGEX_START, REGEX_STATE_LIMIT = 256 };

struct regex_table {
    uint8_t moves[REGEX_STATE_LIMIT][256];
    bool matches_at_end[REGEX_STATE_LIMIT];
};

/* `expression` is one that regcomp accepts. False if it is too large for a table, or has a part
 * that is rare or that C libraries differ on, such as \1, \b or a**: regexec must then take it. */
bool regex_table_build(struct regex_table *table, const char *expression);

static inline bool regex_table_finds(const struct regex_table *table, struct slice name)
{
    size_t state = REGEX_START;
    for (size_t i = 0; i < name.len && state >= REGEX_START; i++)
        state = table->moves[state][name.data[i]];
    return table->matches_at_end[state];
}

#endif
