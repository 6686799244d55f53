/* Brings the by_prefix rows of several reports to the same groups, for a diff or a merge. */
#ifndef REPORT_PREFIXES_REGROUP_H
#define REPORT_PREFIXES_REGROUP_H

#include "groups/groups.h"
#include "report/sum_table.h"

enum { MOST_SIDES = 2 }; /* a merge adds all its reports to the first */

struct group_side {
    struct sums sums;
    uint64_t error_bytes; /* how much too low `sums` may be */
    bool is_listed;
    bool is_estimated; /* some of its sums but keys and bytes are shares of a rest row's */
};

struct common_group {
    struct group_side sides[MOST_SIDES]; /* first, so that it starts with a struct sums */
    uint32_t text_stars;
    bool spans_parts;
    struct db_set dbs;
    json_t *example, *library; /* or NULL; they live as long as the regrouping */
};

struct regrouped {
    struct map groups; /* struct common_group, named by prefix */
    struct sums rest[MOST_SIDES];
    uint64_t unlisted_bytes[MOST_SIDES]; /* the most that a prefix with no row can hold */
};

struct regrouping;

/* NULL if memory runs out. The others then give false or NULL. */
struct regrouping *regrouping_new(size_t side_count);

/* With one side, for reports of one data set over time. Rows join wider ones as in a diff. */
struct regrouping *regrouping_new_series(void);

/* The report is valid. */
bool regrouping_add(struct regrouping *r, const json_t *report, size_t side);

const struct regrouped *regrouping_finish(struct regrouping *r);

/* Sets a row's `example`, `library` and `estimated`, where it has them. */
void regrouping_describe(json_t **row, const struct common_group *group);

void regrouping_warn_of_estimates(json_t **warnings);

void regrouping_free(struct regrouping *r);

#endif
