/* When a server that grows steadily will reach its maxmemory. */
#ifndef TREND_FORECAST_H
#define TREND_FORECAST_H

#include "trend/fit.h"
#include "trend/trend.h"

struct forecast_input {
    const struct trend *trend;
    const double *days;
    double *values; /* room for a number for each point */
    struct fit_scratch *scratch;
    uint64_t maxmemory;                /* 0 if it is not known */
    double steady_slope, steady_error; /* the sums of the groups that grow steadily */
};

/* Sets `merged`, `maxmemory`, `full_at_ms`, `full_between_ms` and `full_text`. */
void forecast_set(json_t **document, const struct forecast_input *in);

#endif
