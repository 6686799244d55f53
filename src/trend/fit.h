/* A straight line through a series, and whether the series grows steadily along it. */
#ifndef TREND_FIT_H
#define TREND_FIT_H

#include <stdbool.h>
#include <stddef.h>

/* A longer series is thinned out evenly: each pair of points is compared. */
enum { FIT_MOST_POINTS = 200 };

/* Room for the work. It holds nothing from one call to the next. */
struct fit_scratch {
    double slopes[FIT_MOST_POINTS * (FIT_MOST_POINTS - 1) / 2];
    double days[FIT_MOST_POINTS], values[FIT_MOST_POINTS], misses[FIT_MOST_POINTS];
};

struct fit_input {
    const double *days; /* rising */
    const double *values;
    const double *errors; /* by how much each value may be too low; or NULL */
    size_t count;         /* at least 2 */
};

struct fit {
    size_t first;       /* the line is through the points from this one on */
    double slope;       /* for each day */
    double slope_error; /* its standard error */
    double level;       /* of the line, at the last point */
    double scatter;     /* how far a usual point is off the line */
    bool is_steady;
};

/* The line through the points from `first` on. It does not judge them. */
struct fit fit_line(struct fit_scratch *scratch, struct fit_input in, size_t first);

/* The line through the longest last stretch that grows steadily, or else through all points. */
struct fit fit_growth(struct fit_scratch *scratch, struct fit_input in);

/* Changes the order of the values, of which there is at least one. */
double fit_median(double *values, size_t count);

#endif
