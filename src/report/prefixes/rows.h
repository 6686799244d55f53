/* The rows of by_prefix in JSON, and how far those of a saved report can be trusted. */
#ifndef REPORT_PREFIXES_ROWS_H
#define REPORT_PREFIXES_ROWS_H

#include "groups/db_set.h"
#include "groups/pattern.h"
#include "report/sum_table.h"

enum { OLD_DEFAULT_DEPTH = 6 }; /* of rdblens 0.1 */

void prefix_row_set_varies(json_t **row, uint32_t text_stars);

static inline struct slice prefix_of_row(const json_t *row)
{
    return doc_slice(json_object_get(row, "prefix"));
}

uint32_t prefix_row_text_stars(const json_t *row);

/* Sets no `dbs` if some of them are not known. */
void prefix_row_set_dbs(json_t **row, const struct db_set *dbs);

/* Adds the row's `dbs`, or DB_SET_BEYOND if it has none. */
void prefix_row_add_dbs(struct db_set *dbs, const json_t *row);

/* Whether `--row PREFIX`, on the dump or dumps of this report, selects just the keys of this row.
 * Only then may a command that we suggest use it. A report that is being built will do. */
bool prefix_can_select_row(const json_t *report, struct slice prefix);

/* False for a report of rdblens 0.1, which judged each name alone. */
bool prefix_rows_are_learned(const json_t *report);

/* The report's separators, and no cut. */
void prefix_rules_of(struct pattern_rules *rules, const json_t *report);

/* The most by which a row of the report's by_prefix may be too low. */
uint64_t table_prefix_error(const json_t *report, const json_t *row);

/* The most that a prefix can hold if the report has no row for it. */
uint64_t table_unlisted_bytes(const json_t *report);

#endif
