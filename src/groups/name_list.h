/* Names with their sums, packed in a buffer. Each thread may hold a whole batch of them, so a sum
 * takes only the bytes that it needs. */
#ifndef GROUPS_NAME_LIST_H
#define GROUPS_NAME_LIST_H

#include "base/buffer.h"
#include "groups/db_set.h"
#include "groups/sums.h"

/* A name longer than LONGEST_NAME is listed as its start and a star. */
void name_list_add_in(struct buffer *list, struct slice name, const struct sums *sums,
                      const struct db_set *dbs);

static inline void name_list_add(struct buffer *list, struct slice name, const struct sums *sums)
{
    name_list_add_in(list, name, sums, &(struct db_set){ { 0 } });
}

/* Start it zeroed. */
struct listed_name {
    struct slice name;
    struct sums sums;
    struct db_set dbs;
    size_t next;
};

/* False after the last. */
bool name_list_next(const struct buffer *list, struct listed_name *listed);

#endif
