/* maxmemory limits used_memory, so the room that is left is
 *
 *   maxmemory - the keys, by their line - what else the server has lately used
 *
 * and the date is that room over the slope. The early end of the range takes a steeper slope and a
 * high day, and the late end a flatter slope and a low day.
 *
 * A cache that swings can hide the total's growth. The slope is then that of the steady groups,
 * unless the total shows that something else makes up for them. */
#include "trend/forecast.h"

#include <math.h>

#include "report/show.h"

enum {
    RANGE_ERRORS = 2,         /* standard errors to each side */
    LEAST_DOUBT_PERCENT = 10, /* of the slope: no growth goes on exactly as it was */
    MOST_DOUBT_PERCENT = 50,
    RECENT_POINTS = 5, /* their median gives the server's overhead */
    HORIZON_YEARS = 10,
    HORIZON_DAYS = HORIZON_YEARS * 365,
};

static double recent_overhead(const struct trend *trend)
{
    double overheads[RECENT_POINTS];
    size_t count = (size_t)min_u64(trend_count(trend), RECENT_POINTS);
    for (size_t i = 0; i < count; i++)
        overheads[i] = (double)trend_at(trend, trend_count(trend) - 1 - i)->overhead;
    return fit_median(overheads, count);
}

static struct fit server_line(const struct forecast_input *in)
{
    size_t count = trend_count(in->trend);
    const struct trend_point *last = trend_at(in->trend, count - 1);
    for (size_t i = 0; i < count; i++)
        in->values[i] = (double)trend_at(in->trend, i)->server_bytes;
    struct fit_input series = { in->days, in->values, NULL, count };
    struct fit line = fit_growth(in->scratch, series);
    double share = (double)last->server_bytes / (double)max_u64(last->bytes, 1);
    double slope = in->steady_slope * share;
    if (line.is_steady || slope <= 0 || line.slope + RANGE_ERRORS * line.slope_error < slope / 2)
        return line;
    for (size_t i = 0; i < count; i++)
        in->values[i] += slope * (in->days[count - 1] - in->days[i]);
    line.level = fit_median(in->values + count / 2, count - count / 2);
    line.slope = slope;
    line.slope_error = in->steady_error * share;
    line.is_steady = true;
    return line;
}

static struct label show_day(int64_t ms)
{
    struct label day = show_time(ms);
    day.text[strcspn(day.text, " ")] = 0;
    return day;
}

static void set_no_date(json_t **document, json_t *text)
{
    doc_set(document, "full_at_ms", json_null());
    doc_set(document, "full_between_ms", json_null());
    doc_set(document, "full_text", text);
}

static void set_date(json_t **document, const struct forecast_input *in, struct fit line)
{
    const struct trend_point *last = trend_at(in->trend, trend_count(in->trend) - 1);
    const char *server = last->is_merged ? "fullest shard" : "server";
    struct label limit = units_size(in->maxmemory);
    double room = (double)in->maxmemory - line.level - recent_overhead(in->trend);
    double doubt =
        fmin(fmax(RANGE_ERRORS * line.slope_error, line.slope * LEAST_DOUBT_PERCENT / 100),
             line.slope * MOST_DOUBT_PERCENT / 100);
    double days[] = { (room - RANGE_ERRORS * line.scatter) / (line.slope + doubt),
                      room / line.slope,
                      (room + RANGE_ERRORS * line.scatter) / (line.slope - doubt) };
    if (days[1] > HORIZON_DAYS) {
        set_no_date(document,
                    doc_format("At this rate, the %s stays under its maxmemory of %s for over %d "
                               "years.",
                               server, limit.text, HORIZON_YEARS));
        return;
    }
    json_int_t ms[COUNT_OF(days)];
    for (size_t i = 0; i < COUNT_OF(days); i++)
        ms[i] = last->saved_at_ms + llround(fmin(fmax(days[i], 0), 3 * HORIZON_DAYS) * MS_PER_DAY);
    doc_set(document, "full_at_ms", json_integer(ms[1]));
    doc_set(document, "full_between_ms", json_pack("[II]", ms[0], ms[2]));
    doc_set(document, "full_text",
            room <= 0
                ? doc_format("The %s has reached its maxmemory of %s.", server, limit.text)
                : doc_format("At this rate, the %s reaches its maxmemory of %s between %s and "
                             "%s, most likely around %s.",
                             server, limit.text, show_day(ms[0]).text, show_day(ms[2]).text,
                             show_day(ms[1]).text));
}

void forecast_set(json_t **document, const struct forecast_input *in)
{
    const struct trend_point *last = trend_at(in->trend, trend_count(in->trend) - 1);
    struct fit line = server_line(in);
    uint64_t used = last->server_bytes + last->overhead;
    doc_set(document, "merged", json_boolean(last->is_merged));
    doc_set(document, "maxmemory", in->maxmemory > 0 ? doc_count(in->maxmemory) : json_null());
    if (json_array_size(json_object_get(last->context, "filters")) > 0)
        set_no_date(document, json_string("A filter leaves keys out, so there is no date for when "
                                          "the server will be full."));
    else if (in->maxmemory == 0)
        set_no_date(document, json_string(line.is_steady ? "To see when the server will be full, "
                                                           "add --set maxmemory=SIZE."
                                                         : ""));
    else if (!line.is_steady)
        set_no_date(document,
                    doc_format("The total does not grow steadily, so there is no date for when it "
                               "is full. The %s last used %s of its maxmemory of %s.",
                               last->is_merged ? "fullest shard" : "server",
                               show_share(used, in->maxmemory).text,
                               units_size(in->maxmemory).text));
    else
        set_date(document, in, line);
}
