/* The slope is Theil and Sen's: the median of the slopes between all pairs of points. An odd day
 * spoils only its own pairs.
 *
 *   100 102 104 900 108     pairs: -792 2 2 2 2 2 2 267 399 796     slope 2
 *
 * Growth is steady if that slope is many times its standard error, with the odd days left out. A
 * single jump passes that test too, so each half of the series must also rise by itself, and its
 * last stretch must not have gone flat. If the whole series fails, its later half is tried, and so
 * on, which finds a leak that began lately. */
#include "trend/fit.h"

#include <math.h>
#include <stdlib.h>

enum {
    /* A slope must be over SURE + SURE_FOR_FEW / (points - 2) standard errors. That follows
     * Student's t at about 1 in 10,000, since a report has 200 rows that could rise by chance. It
     * is milder for three or four points, which could otherwise never show growth. */
    SURE = 5,
    SURE_FOR_FEW = 20,

    CORRELATION_BIAS = 10, /* found on random walks of 14 to 112 days */
    MOST_CORRELATION_PERCENT = 98,

    ODD_SCATTERS = 5,      /* a point so far off the line is an odd day */
    POINTS_FOR_ODD = 5,    /* with fewer, any one could be called odd */
    POINTS_PER_ODD = 10,   /* and so many more allow for another */
    POINTS_FOR_HALVES = 6, /* each half has three */
    PART_SLOPE_SHARE = 4,  /* a part that rises has over a quarter of the whole slope */
    LAST_STRETCH = 7,      /* a week, so that a weekend does not look like the end of growth */
    STRETCH_SHARE = 8,     /* or an eighth of a long series */
    FLAT_ERRORS = 3,       /* standard errors by which a stretch is surely flat */
    SHORTEST_LATE_START = 10,
    LEAST_RISE_PERCENT = 1, /* less, over the whole series, is flat */
};

static void swap(double *a, double *b)
{
    double was = *a;
    *a = *b;
    *b = was;
}

static int compare_values(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Hoare's selection. It leaves no larger value before `rank`. Should a series be made to defeat it,
 * a sort takes over. */
static void select_rank(double *values, size_t count, size_t rank)
{
    enum { MOST_ROUNDS = 64 };
    size_t low = 0;
    size_t end = count;
    for (int round = 0; round < MOST_ROUNDS && end - low > 1; round++) {
        double pivot = values[low + (end - low) / 2];
        size_t less = low;
        size_t more = end;
        for (size_t at = low; at < more;) {
            if (values[at] < pivot)
                swap(&values[at++], &values[less++]);
            else if (values[at] > pivot)
                swap(&values[at], &values[--more]);
            else
                at++;
        }
        if (rank >= less && rank < more)
            return;
        end = rank < less ? less : end;
        low = rank < less ? low : more;
    }
    qsort(values + low, end - low, sizeof *values, compare_values);
}

double fit_median(double *values, size_t count)
{
    select_rank(values, count, count / 2);
    double below = values[count % 2 ? count / 2 : 0];
    for (size_t i = 0; count % 2 == 0 && i < count / 2; i++)
        below = fmax(below, values[i]);
    return (below + values[count / 2]) / 2;
}

/* Copies the points into the scratch, with the last at day 0. Returns how many. */
static size_t take_points(struct fit_scratch *s, struct fit_input in, size_t first)
{
    size_t all = in.count - first;
    size_t count = all < FIT_MOST_POINTS ? all : FIT_MOST_POINTS;
    for (size_t i = 0; i < count; i++) {
        size_t at = first + i * (all - 1) / (count - 1);
        s->days[i] = in.days[at] - in.days[in.count - 1];
        s->values[i] = in.values[at];
    }
    return count;
}

/* Sets the scatter from the squared misses, less those of the odd days. Returns how many count. */
static size_t measure_scatter(struct fit *fit, double *squares, size_t count)
{
    size_t kept = count - (count < POINTS_FOR_ODD ? 0 : 1 + count / POINTS_PER_ODD);
    qsort(squares, count, sizeof *squares, compare_values);
    double sum = 0;
    for (size_t i = 0; i < kept; i++)
        sum += squares[i];
    while (kept < count && squares[kept] * (double)(kept - 2) <= ODD_SCATTERS * ODD_SCATTERS * sum)
        sum += squares[kept++];
    fit->scatter = kept > 2 ? sqrt(sum / (double)(kept - 2)) : 0;
    return kept;
}

/* A size that wanders, as a random walk does, stays on one side of any line for days on end, and
 * often seems to rise. Its points then tell less than as many independent ones: the standard error
 * is sqrt((1 + r) / (1 - r)) times as large, where r is the correlation of each miss with the next.
 * A series that never falls does not wander. */
static double wandering_factor(const struct fit_scratch *s, size_t count, struct fit fit)
{
    double most = ODD_SCATTERS * fit.scatter;
    double squares = 0;
    double products = 0;
    double last = 0;
    size_t falls = 0;
    for (size_t i = 0; i < count; i++) {
        double miss = s->values[i] - fit.level - fit.slope * s->days[i];
        miss = fabs(miss) > most ? 0 : miss;
        squares += miss * miss;
        products += miss * last;
        last = miss;
        falls += i > 0 && s->values[i] < s->values[i - 1];
    }
    double r = squares > 0 && falls > count / POINTS_PER_ODD ? fmax(0, products / squares) : 0;
    /* The line has taken up some of it, and the more so the fewer the points. */
    r = fmin(r * (1 + CORRELATION_BIAS / (double)count), MOST_CORRELATION_PERCENT / 100.0);
    return sqrt((1 + r) / (1 - r));
}

struct fit fit_line(struct fit_scratch *s, struct fit_input in, size_t first)
{
    size_t count = take_points(s, in, first);
    size_t pairs = 0;
    double mean_day = 0;
    for (size_t i = 0; i < count; i++) {
        mean_day += s->days[i] / (double)count;
        for (size_t j = 0; j < i; j++)
            s->slopes[pairs++] = (s->values[i] - s->values[j]) / (s->days[i] - s->days[j]);
    }
    struct fit fit = { .first = first, .slope = fit_median(s->slopes, pairs) };
    for (size_t i = 0; i < count; i++)
        s->misses[i] = s->values[i] - fit.slope * s->days[i];
    fit.level = fit_median(s->misses, count);
    double spread = 0;
    for (size_t i = 0; i < count; i++) {
        s->misses[i] = (s->misses[i] - fit.level) * (s->misses[i] - fit.level);
        spread += (s->days[i] - mean_day) * (s->days[i] - mean_day);
    }
    size_t kept = measure_scatter(&fit, s->misses, count);
    double sure = SURE + SURE_FOR_FEW / fmax(1, (double)kept - 2);
    fit.slope_error = fit.scatter / sqrt(spread * (double)kept / (double)count);
    fit.is_steady =
        kept > 2 && fit.slope > sure * wandering_factor(s, count, fit) * fit.slope_error;
    return fit;
}

/* A rise within the error of the early values is no rise. One odd day's error does not count. */
static double early_error(struct fit_input in, size_t first)
{
    double largest[2] = { 0, 0 };
    for (size_t i = first; in.errors && i <= first + (in.count - first) / 2; i++) {
        largest[1] = fmax(largest[1], fmin(largest[0], in.errors[i]));
        largest[0] = fmax(largest[0], in.errors[i]);
    }
    return largest[in.count - first >= POINTS_FOR_ODD];
}

/* Three points with an odd one among them have any slope, so a short half may rise by either of its
 * steps. */
static bool half_rises(struct fit_scratch *s, struct fit_input in, size_t first, size_t end,
                       double least)
{
    in.count = end;
    for (size_t i = first + 1; end - first < POINTS_FOR_ODD && i < end; i++)
        if (in.values[i] - in.values[i - 1] > least * (in.days[i] - in.days[i - 1]))
            return true;
    return fit_line(s, in, first).slope > least;
}

static bool is_steady(struct fit_scratch *s, struct fit_input in, struct fit fit)
{
    size_t count = in.count - fit.first;
    double rise = fit.slope * (in.days[in.count - 1] - in.days[fit.first]);
    double least = fit.slope / PART_SLOPE_SHARE;
    if (!fit.is_steady || rise * 100 < fit.level * LEAST_RISE_PERCENT ||
        rise <= early_error(in, fit.first))
        return false;
    size_t middle = fit.first + count / 2;
    if (count >= POINTS_FOR_HALVES && !(half_rises(s, in, fit.first, middle, least) &&
                                        half_rises(s, in, middle, in.count, least)))
        return false;
    size_t stretch = count / STRETCH_SHARE > LAST_STRETCH ? count / STRETCH_SHARE : LAST_STRETCH;
    if (count < 2 * stretch)
        return true;
    struct fit last = fit_line(s, in, in.count - stretch);
    return last.slope + FLAT_ERRORS * last.slope_error > least;
}

/* A cache that fills and is flushed also rises for a while, but no further than it has swung. */
static bool stands_out(struct fit_scratch *s, struct fit_input in, struct fit late)
{
    double rise = late.slope * (in.days[in.count - 1] - in.days[late.first]);
    in.count = late.first;
    return rise > ODD_SCATTERS * fit_line(s, in, 0).scatter;
}

struct fit fit_growth(struct fit_scratch *s, struct fit_input in)
{
    struct fit whole = fit_line(s, in, 0);
    if (is_steady(s, in, whole))
        return whole;
    for (size_t count = in.count / 2; count >= SHORTEST_LATE_START; count /= 2) {
        struct fit late = fit_line(s, in, in.count - count);
        if (is_steady(s, in, late) && stands_out(s, in, late))
            return late;
    }
    whole.is_steady = false;
    return whole;
}
