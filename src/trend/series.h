/* The by_prefix rows of many reports, as one series for each group. It keeps three numbers of each
 * row, and none of the reports. */
#ifndef TREND_SERIES_H
#define TREND_SERIES_H

#include "report/prefixes/regroup.h"

/* Each array has a number for each point. */
struct series {
    struct slice prefix;
    double *bytes, *keys;
    double *errors; /* by how much `bytes` may be too low */
};

/* Start it zeroed. */
struct series_set {
    struct regrouping *regrouping;
    struct pattern_rules rules;
    struct map names;       /* of all rows; each holds the index of its group */
    struct buffer samples;  /* a row of a report */
    struct buffer unlisted; /* for each report, the most that a group with no row can hold */

    /* Once it is finished: */
    struct series *rows; /* the largest groups */
    size_t count;
    double *numbers;
};

/* Takes a valid report, and may change it. These return false if memory runs out. */
bool series_add(struct series_set *set, json_t *report);

/* `places` gives each report's place in time, in the order in which they were added. */
bool series_finish(struct series_set *set, const size_t *places);

void series_free(struct series_set *set);

#endif
