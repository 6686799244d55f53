/* The reports of a trend, in the order of time. */
#ifndef TREND_POINTS_H
#define TREND_POINTS_H

#include "trend/trend.h"

/* Sorts the points, and finishes the series. */
bool points_finish(struct trend *trend, rdblens_error *error);

/* These give NULL if memory runs out. */
json_t *points_rows(const struct trend *trend);
json_t *points_warnings(const struct trend *trend);

#endif
