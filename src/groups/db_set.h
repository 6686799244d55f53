/* The databases that hold a group's keys. */
#ifndef GROUPS_DB_SET_H
#define GROUPS_DB_SET_H

#include "base/bytes.h"

/* A server has 16 databases unless it is told otherwise. The last bit stands for all from here. */
enum { DB_SET_BEYOND = 255 };

/* Start it zeroed. */
struct db_set {
    uint64_t bits[DB_SET_BEYOND / 64 + 1];
};

static inline void db_set_add(struct db_set *set, uint64_t db)
{
    db = min_u64(db, DB_SET_BEYOND);
    set->bits[db / 64] |= (uint64_t)1 << db % 64;
}

static inline bool db_set_has(const struct db_set *set, unsigned db)
{
    return set->bits[db / 64] >> db % 64 & 1;
}

static inline void db_set_join(struct db_set *set, const struct db_set *more)
{
    for (size_t i = 0; i < COUNT_OF(set->bits); i++)
        set->bits[i] |= more->bits[i];
}

#endif
