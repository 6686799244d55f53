#include "trend/points.h"

#include <stdlib.h>

#include "report/live/live.h"
#include "report/show.h"
#include "report/warnings/warnings.h"
#include "saved/comparable.h"

enum { MS_PER_HOUR = 3600000 };

static const int64_t YEAR_10000_MS = 253402300800000;

/* Gives 0 if the dump does not say, or says something that no calendar has. */
static int64_t time_of(const json_t *holder)
{
    int64_t ms = doc_integer(json_object_get(holder, "source"), "saved_at_ms");
    return ms > 0 && ms < YEAR_10000_MS ? ms : 0;
}

/* `sums` has the keys' figures, and `server` the used_memory, or is NULL if that is another's. */
static void add_server(struct trend_point *point, const json_t *sums, const json_t *server)
{
    uint64_t bytes = doc_unsigned(sums, "bytes");
    int64_t used = doc_integer(server, "used_memory");
    uint64_t all = max_u64(bytes, used > 0 ? (uint64_t)used : doc_unsigned(sums, "live_bytes"));
    if (all > point->server_bytes + point->overhead) {
        point->server_bytes = bytes;
        point->overhead = all - bytes;
    }
}

/* A merged report has the time of its latest shard. */
static struct trend_point point_of(const json_t *report)
{
    const json_t *total = json_object_get(report, "total");
    const json_t *shards = json_object_get(report, "shards");
    const json_t *live = json_object_get(report, "live_server");
    const json_t *settings = json_object_get(json_object_get(report, "model"), "settings");
    struct trend_point point = { .saved_at_ms = time_of(report),
                                 .keys = doc_unsigned(total, "keys"),
                                 .bytes = doc_unsigned(total, "bytes"),
                                 .maxmemory = doc_integer(settings, "maxmemory"),
                                 .is_complete = json_is_true(json_object_get(report, "complete")),
                                 .is_merged = json_array_size(shards) > 1 };
    if (!shards)
        add_server(&point, total,
                   json_is_integer(json_object_get(live, "gap_bytes")) ? live : NULL);
    for (size_t i = 0; i < json_array_size(shards); i++) {
        const json_t *shard = json_array_get(shards, i);
        add_server(&point, shard, shard);
        point.saved_at_ms = time_of(shard) > point.saved_at_ms ? time_of(shard) : point.saved_at_ms;
    }
    return point;
}

/* A raised maxmemory changes no size. Most reports are made alike, and share one context. */
static json_t *context_of(const struct trend *trend, json_t *report)
{
    json_t *model = json_object_get(report, "model");
    json_object_del(json_object_get(model, "settings"), "maxmemory");
    json_t *context =
        json_pack("{sOsOsO}", "model", model, "filters", json_object_get(report, "filters"),
                  "options", json_object_get(report, "options"));
    json_t *last = trend_count(trend) ? trend_at(trend, trend_count(trend) - 1)->context : NULL;
    if (!json_equal(context, last))
        return context;
    json_decref(context);
    return json_incref(last);
}

bool trend_add(struct trend *trend, json_t *report, const char *name, rdblens_error *error)
{
    struct trend_point point = point_of(report);
    if (point.saved_at_ms == 0)
        return error_set(error, RDBLENS_ERR_ARGUMENT, RDBLENS_NO_OFFSET,
                         "its dump does not say when it was saved, as none from before Redis 3.2 "
                         "does, so it has no place in a trend");
    point.arrival = trend_count(trend);
    point.name = doc_text(slice_of(name));
    point.context = context_of(trend, report);
    buffer_add(&trend->points, &point, sizeof point);
    if (trend->points.failed) {
        json_decref(point.name);
        json_decref(point.context);
        return error_no_memory(error);
    }
    return (point.name && point.context && series_add(&trend->series, report)) ||
           error_no_memory(error);
}

void trend_free(struct trend *trend)
{
    for (size_t i = 0; i < trend_count(trend); i++) {
        json_decref(trend_at(trend, i)->name);
        json_decref(trend_at(trend, i)->context);
    }
    buffer_free(&trend->points);
    series_free(&trend->series);
}

static int compare_points(const void *a, const void *b)
{
    const struct trend_point *left = a;
    const struct trend_point *right = b;
    if (left->saved_at_ms != right->saved_at_ms)
        return left->saved_at_ms < right->saved_at_ms ? -1 : 1;
    return left->arrival < right->arrival ? -1 : 1;
}

static const char *name_at(const struct trend *trend, size_t i)
{
    return json_string_value(trend_at(trend, i)->name);
}

bool points_finish(struct trend *trend, rdblens_error *error)
{
    size_t count = trend_count(trend);
    qsort(trend->points.data, count, sizeof(struct trend_point), compare_points);
    for (size_t i = 1; i < count; i++)
        if (trend_at(trend, i)->saved_at_ms == trend_at(trend, i - 1)->saved_at_ms)
            return error_set(error, RDBLENS_ERR_ARGUMENT, RDBLENS_NO_OFFSET,
                             "%.100s and %.100s were saved at the same time, %s. If they are of "
                             "one dump, leave one out. If they are shards, merge them first",
                             name_at(trend, i - 1), name_at(trend, i),
                             show_time(trend_at(trend, i)->saved_at_ms).text);
    size_t *places = calloc(count + 1, sizeof *places);
    for (size_t i = 0; places && i < count; i++)
        places[trend_at(trend, i)->arrival] = i;
    bool ok = places && series_finish(&trend->series, places);
    free(places);
    return ok || error_no_memory(error);
}

json_t *points_rows(const struct trend *trend)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < trend_count(trend); i++) {
        const struct trend_point *point = trend_at(trend, i);
        json_t *row =
            json_pack("{sOsI}", "file", point->name, "saved_at_ms", (json_int_t)point->saved_at_ms);
        doc_set(&row, "keys", doc_count(point->keys));
        doc_set(&row, "bytes", doc_count(point->bytes));
        doc_append(&rows, row);
    }
    return rows;
}

static bool has_id(const json_t *warnings, const char *id)
{
    for (size_t i = 0; i < json_array_size(warnings); i++)
        if (strcmp(doc_string(json_array_get(warnings, i), "id"), id) == 0)
            return true;
    return false;
}

static json_t *warnings_at(const struct trend *trend, size_t i)
{
    const struct trend_point *point = trend_at(trend, i);
    json_t *warnings = json_array();
    if (i > 0)
        comparable_warn(
            &warnings,
            (struct named_report){ name_at(trend, i - 1), trend_at(trend, i - 1)->context },
            (struct named_report){ name_at(trend, i), point->context });
    if (!point->is_complete)
        report_add_warning(&warnings, "incomplete",
                           doc_format("%.200s is of a damaged dump, so its figures are too low.",
                                      name_at(trend, i)));
    return warnings;
}

/* Of each kind, only the latest. */
json_t *points_warnings(const struct trend *trend)
{
    size_t count = trend_count(trend);
    json_t *warnings = json_array();
    for (size_t i = count; i-- > 0;) {
        json_t *more = warnings_at(trend, i);
        for (size_t at = 0; at < json_array_size(more); at++)
            if (!has_id(warnings, doc_string(json_array_get(more, at), "id")))
                doc_append(&warnings, json_incref(json_array_get(more, at)));
        if (!more)
            doc_append(&warnings, NULL);
        json_decref(more);
    }
    if (trend_at(trend, count - 1)->saved_at_ms - trend_at(trend, 0)->saved_at_ms < MS_PER_HOUR)
        report_add_warning(&warnings, "short-span",
                           json_string("All were saved within an hour, which says little about a "
                                       "day. If they are shards of one cluster, use merge."));
    return warnings;
}
