/* A hash table from a number and a name to a row of the caller's. Rows are numbered in the order
 * of their arrival, so nothing that is read from it depends on the hash's seed. */
#ifndef BASE_MAP_H
#define BASE_MAP_H

#include "base/buffer.h"

struct index {
    size_t row_size, count;
    struct buffer rows, keys, names;
    uint64_t *slots; /* a hash's high half, and a row's number plus 1 */
    size_t slot_count;
    uint64_t seed; /* random, so that a file cannot be made to collide */
};

#define INDEX_NONE SIZE_MAX

struct index index_new(size_t row_size);

/* The number of the row for this key, which is added as zeros if new; INDEX_NONE if memory runs
 * out. Adding may move the rows. */
size_t index_place(struct index *index, uint64_t tag, struct slice name);

static inline void *index_row(const struct index *index, size_t place)
{
    return index->rows.data + place * index->row_size;
}

/* As index_place, but gives the row, or NULL. */
void *index_get(struct index *index, uint64_t tag, struct slice name);

uint64_t index_tag(const struct index *index, size_t place);
struct slice index_name(const struct index *index, size_t place);

/* Removes every row, and keeps the memory. */
void index_clear(struct index *index);

void index_free(struct index *index);

#endif
