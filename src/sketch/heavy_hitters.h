/* Finds the heaviest of any number of names, in bounded memory. */
#ifndef SKETCH_HEAVY_HITTERS_H
#define SKETCH_HEAVY_HITTERS_H

#include "base/map.h"

/* The start of each row. The name's true weight is from `weight` to `weight + missed`. */
struct heavy_row {
    uint64_t weight, missed;
    uint64_t count; /* of the additions that make up `weight` */
};

struct heavy_hitters {
    struct map rows;
    struct buffer spare;
    size_t row_limit;
    uint64_t dropped; /* no name without a row weighs more; 0 while every name has one */
};

/* `row_size` is that of a struct that starts with a struct heavy_row. */
struct heavy_hitters heavy_hitters_new(size_t row_size, size_t row_limit);

/* Gives the row, which lasts until the next call, or NULL if memory runs out. */
void *heavy_hitters_add(struct heavy_hitters *h, uint64_t tag, struct slice name, uint64_t weight);

struct heavy_rank {
    uint64_t weight;
    size_t index;
};

/* Heaviest first, and the lower index first among equals. */
void heavy_ranks_sort(struct heavy_rank *ranks, size_t count);

/* The sorted ranks of all rows, for the caller to free; NULL if memory runs out. */
struct heavy_rank *heavy_hitters_ranks(const struct heavy_hitters *h);

void heavy_hitters_free(struct heavy_hitters *h);

#endif
