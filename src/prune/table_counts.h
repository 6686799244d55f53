/* Counts keys by the table that holds them: a database's, or in newer clusters a slot's. What a
 * table gives back when keys go depends on how many stay. */
#ifndef PRUNE_TABLE_COUNTS_H
#define PRUNE_TABLE_COUNTS_H

#include "base/map.h"
#include "model/model.h"
#include "rdb/batch.h"

/* Start it with table_counts_new. The functions that return bool return false if memory runs out.
 */
struct table_counts {
    struct map rows;
    struct table_place {
        uint64_t db;
        uint16_t slot;
    } last; /* where the row `last_index` is, since neighbours in a dump share a table */
    size_t last_index;
    uint64_t keys;
};

struct table_counts table_counts_new(void);

/* `batch` is the one that holds the key. */
bool table_counts_add(struct table_counts *t, const struct batch *batch,
                      const struct record *record, struct slice name);

/* Adds every key of a batch, whatever the filters. */
bool table_counts_add_batch(struct table_counts *t, const struct batch *batch,
                            struct buffer *scratch);

/* Empties `from`. */
bool table_counts_merge(struct table_counts *t, struct table_counts *from);

/* What the tables of `all` give back when the keys of `gone` are deleted. */
bool table_counts_frees(struct table_counts *all, const struct table_counts *gone,
                        const struct model *m, uint64_t *bytes);

void table_counts_free(struct table_counts *t);

#endif
