/* A report's tables, read back: rows of sums that are matched by name across reports. */
#ifndef SAVED_TABLES_H
#define SAVED_TABLES_H

#include "base/map.h"
#include "groups/sums.h"
#include "json/document.h"

enum table_id { TABLE_DB, TABLE_TYPE, TABLE_ENCODING, TABLE_PREFIX, TABLE_EXPIRY, TABLE_COUNT };

struct table_kind {
    const char *field;    /* of the report */
    const char *names[2]; /* the fields that name a row; the second may be NULL */
    size_t sum_count;     /* its rows have this many of the sums, from the first */
};

extern const struct table_kind table_kinds[TABLE_COUNT];

/* The place in `map` for a row of this name, added if new; MAP_NONE if memory runs out. */
size_t table_index(struct map *map, enum table_id table, const json_t *row);

/* A new row that has only the name of that place. */
json_t *table_named_row(const struct map *map, enum table_id table, size_t index);

json_t *table_rest_row(void);

static inline bool table_is_rest(const json_t *row)
{
    return json_is_true(json_object_get(row, "rest"));
}

struct sums table_sums(const json_t *row);

/* Places in an index, to be put in order of their weight. */
struct table_line {
    const struct map *map;
    size_t index;
    uint64_t weight;
};

/* Heaviest first, and equals by name. */
void table_sort(struct table_line *lines, size_t count);

/* The most by which a row of the report's by_prefix may be too low. */
uint64_t table_prefix_error(const json_t *report, const json_t *row);

/* The most that a prefix can hold if the report has no row for it. */
uint64_t table_unlisted_bytes(const json_t *report);

/* A node of a prefix_tree. The root is first, and a parent lies before its children. */
struct tree_entry {
    json_t *node;
    size_t parent, depth;
};

/* Adds an entry for each node, whatever its JSON type. A failure sets `entries->failed`. */
void table_flatten_tree(struct buffer *entries, json_t *root);

#endif
