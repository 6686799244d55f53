/* A table of the report: rows of sums that add up to the total, and are matched by name across
 * reports. */
#ifndef REPORT_SUM_TABLE_H
#define REPORT_SUM_TABLE_H

#include "base/map.h"
#include "groups/sums.h"
#include "report/section.h"

struct table_kind {
    const char *names[2]; /* the fields that name a row; the second may be NULL */
    size_t sum_count;     /* its rows have this many of the sums, from the first */
    bool is_numbered;     /* the name is a number */
    bool has_fixed_order; /* it is not sorted by size */
    bool is_partial;      /* it counts only some of the keys, so it adds up to the total at most */
    bool has_rest;        /* its last row may stand for all the others */
};

/* Writing */

void report_set_sums(json_t **row, const struct sums *sums);

struct numbered_sums {
    uint64_t id; /* orders rows of equal size */
    struct sums sums;
};

/* Sorts them, and gives rows for those that have keys. `name` starts a row. */
json_t *table_build(struct numbered_sums *groups, size_t count, json_t *(*name)(uint64_t id));

json_t *table_rest_row(const struct table_kind *table);

/* Reading back */

/* The index in `map` for a row of this name, added if new; MAP_NONE if memory runs out. */
size_t table_index(struct map *map, const struct table_kind *table, const json_t *row);

/* A new row that has only the name at that index. */
json_t *table_named_row(const struct map *map, const struct table_kind *table, size_t index);

static inline bool table_is_rest(const json_t *row)
{
    return json_is_true(json_object_get(row, "rest"));
}

struct sums table_sums(const json_t *row);

/* Rows of a map, to be put in order of their weight. */
struct table_line {
    const struct map *map;
    size_t index;
    uint64_t weight;
};

/* Heaviest first, and equals by name. */
void table_sort(struct table_line *lines, size_t count);

/* Validating */

/* Whether an object has the first `count` of the sums. */
bool validate_sums(const struct json_at *object, size_t count);

/* Takes each row's count from *left. False if that is not enough. */
bool table_take_counts(const json_t *rows, const char *name, int64_t *left);

bool validate_adds_up(const struct json_at *rows, const char *name, int64_t total);

/* Whether the report has this sum. Those that rdblens 0.1 saved lack one. */
bool table_has_sum(const json_t *report, enum sum sum);

/* What a table of this report adds up to. */
int64_t table_total(const json_t *report, enum sum sum);

bool table_validate(const struct json_at *report, const struct section *section);

/* Merging. No sum can overflow: each is a part of the total, which is checked first. */

struct merged_table {
    struct map rows; /* each starts with struct sums */
    struct sums rest;
};

/* The rows in their order. The caller frees them. NULL if memory runs out. */
struct table_line *table_merged_lines(const struct map *rows, const struct table_kind *table);
json_t *table_merged_row(const struct table_line *line, const struct table_kind *table);

/* Appends a row for `rest`, unless it is all zeros. */
void table_append_rest(json_t **rows, const struct table_kind *table, const struct sums *rest);

json_t *table_merged_rows(const struct merged_table *merged, const struct table_kind *table);

bool table_merge_add(struct merging *m, void *state);
void table_merge_finish(struct merging *m, void *state);
void table_merge_free(void *state);

#define TABLE_MERGER                                                                               \
    {                                                                                              \
        sizeof(struct merged_table), table_merge_add, table_merge_finish, table_merge_free         \
    }

#endif
