/* Finds the row that a name belongs to, from the rows' patterns alone. */
#ifndef GROUPS_ROW_INDEX_H
#define GROUPS_ROW_INDEX_H

#include "base/buffer.h"
#include "match/automaton.h"

/* Start it zeroed. */
struct row_index {
    struct buffer entries;
    size_t plain_count;          /* the first entries, which have no star */
    struct automaton *automaton; /* of the others */
};

/* The pattern must outlive the index. */
void row_index_add(struct row_index *index, struct slice pattern, size_t row);

/* After the last add. False if memory ran out. */
bool row_index_finish(struct row_index *index);

/* Of the patterns that fit, the row of the first by pattern_compare_ranks; or MATCH_NONE. Rows that
 * end in PATTERN_REST come last. */
size_t row_index_find(const struct row_index *index, struct slice name);

/* The row with just this pattern, or MATCH_NONE. */
size_t row_index_named(const struct row_index *index, struct slice pattern);

void row_index_free(struct row_index *index);

#endif
