/* The lists of the keys or runs that rank highest. */
#ifndef REPORT_KEY_ROWS_H
#define REPORT_KEY_ROWS_H

#include "report/section.h"
#include "report/top.h"

/* A row that says where a key is: its database and name. */
json_t *report_key_name(const struct key *key);

json_t *report_key(const struct key *key, const struct model *model);

/* Sorts the list. */
json_t *report_key_rows(struct top *top, const struct model *model);

/* clang-format off */
#define KEY_NAME_FIELDS \
    { "db", IS_INTEGER }, { "key", IS_TEXT }, { "key_hex", IS_TEXT | IS_ABSENT }, \
    { "shard", IS_TEXT | IS_ABSENT }
/* clang-format on */

bool validate_key_rows(const struct json_at *holder, const char *name);

/* Leaves in `kept` the best of it and of the input's list `more`, by two of their fields. */
bool merge_key_rows(struct merging *m, json_t *kept, json_t *more, const char *rank,
                    const char *second_rank);

#endif
