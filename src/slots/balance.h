/* Finds the few moves of slots that even out the memory of a running cluster's primaries. */
#ifndef SLOTS_BALANCE_H
#define SLOTS_BALANCE_H

#include "server/nodes.h"

/* Primaries that are this near to their share are left alone: the dumps are no more current. */
enum { BALANCED_PERCENT = 1 };

struct slot_range {
    uint16_t first, last;
};

struct slot_move {
    size_t from, to; /* indexes of primaries */
    size_t first_range, range_count;
    uint64_t bytes;
    bool takes_lowest; /* no slot of `from` is lower, once the earlier moves are made */
};

struct balance {
    struct buffer moves, ranges;
    uint16_t owners[CLUSTER_SLOTS]; /* after the moves */
    uint64_t loads[PRIMARY_LIMIT];  /* likewise */
};

/* Failed primaries take no part. With `lowest_only`, every move takes_lowest; otherwise that is
 * only preferred. NULL if memory runs out. */
struct balance *balance_plan(const struct cluster_nodes *nodes,
                             const uint64_t weights[CLUSTER_SLOTS], bool lowest_only);

static inline size_t balance_move_count(const struct balance *b)
{
    return b->moves.len / sizeof(struct slot_move);
}

static inline const struct slot_move *balance_move(const struct balance *b, size_t i)
{
    return (const struct slot_move *)b->moves.data + i;
}

static inline struct slot_range balance_range(const struct balance *b, const struct slot_move *move,
                                              size_t i)
{
    return ((const struct slot_range *)b->ranges.data)[move->first_range + i];
}

void balance_free(struct balance *b);

#endif
