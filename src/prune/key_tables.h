/* Counts keys by the table that holds them: a database's, or in newer clusters a slot's. What a
 * table gives back when keys go depends on how many stay. */
#ifndef PRUNE_KEY_TABLES_H
#define PRUNE_KEY_TABLES_H

#include "base/map.h"
#include "model/model.h"
#include "rdb/batch.h"

/* Start it with key_tables_new. The functions that return bool return false if memory runs out. */
struct key_tables {
    struct map rows;
    struct table_place {
        uint64_t db;
        uint16_t slot;
    } last; /* where the row `last_index` is, since neighbours in a dump share a table */
    size_t last_index;
    uint64_t keys;
};

struct key_tables key_tables_new(void);

/* `batch` is the one that holds the key. */
bool key_tables_add(struct key_tables *t, const struct batch *batch, const struct record *record,
                    struct slice name);

/* Adds every key of a batch, whatever the filters. */
bool key_tables_add_batch(struct key_tables *t, const struct batch *batch, struct buffer *scratch);

/* Empties `from`. */
bool key_tables_merge(struct key_tables *t, struct key_tables *from);

/* What the tables of `all` give back when the keys of `gone` are deleted. */
bool key_tables_frees(struct key_tables *all, const struct key_tables *gone, const struct model *m,
                      uint64_t *bytes);

void key_tables_free(struct key_tables *t);

#endif
