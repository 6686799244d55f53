/* A hash table from a number and a name to a row of the caller's. Rows are numbered in the order
 * of their arrival, so nothing that is read from it depends on the hash's seed. */
#ifndef BASE_MAP_H
#define BASE_MAP_H

#include "base/buffer.h"

struct map {
    size_t row_size, count;
    struct buffer rows, keys, names;
    uint64_t *slots; /* a hash's high half, and a row's number plus 1 */
    size_t slot_count;
    uint64_t seed; /* random, so that a file cannot be made to collide */
};

#define MAP_NONE SIZE_MAX

struct map map_new(size_t row_size);

/* The number of the row for this key, which is added as zeros if new; MAP_NONE if memory runs
 * out. Adding may move the rows. */
size_t map_index(struct map *map, uint64_t tag, struct slice name);

static inline void *map_row(const struct map *map, size_t index)
{
    return map->rows.data + index * map->row_size;
}

/* As map_index, but gives the row, or NULL. */
void *map_get(struct map *map, uint64_t tag, struct slice name);

uint64_t map_tag(const struct map *map, size_t index);
struct slice map_name(const struct map *map, size_t index);

/* Removes every row, and keeps the memory. */
void map_clear(struct map *map);

void map_free(struct map *map);

#endif
