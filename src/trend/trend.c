#include "trend/trend.h"

#include <math.h>
#include <stdlib.h>

#include "base/units.h"
#include "report/show.h"
#include "trend/forecast.h"
#include "trend/points.h"

enum { SHOWN_PREFIX_BYTES = 200 };

struct trend_row {
    const struct series *series;
    struct fit bytes;
    double latest_bytes;
};

struct trend_builder {
    const struct trend *trend;
    const struct trend_options *options;
    size_t count; /* of points */
    double *days, *values;
    struct fit_scratch *scratch;
    struct trend_row *rows;
};

/* A sum of saved rows, or a slope over a few milliseconds, can be past what jq keeps whole. */
static json_t *whole_number(double value)
{
    return json_integer(llround(fmax(fmin(value, SAVED_COUNT_LIMIT), -SAVED_COUNT_LIMIT)));
}

static int compare_rows(const void *a, const void *b)
{
    const struct trend_row *left = a;
    const struct trend_row *right = b;
    if (left->bytes.is_steady != right->bytes.is_steady)
        return left->bytes.is_steady ? -1 : 1;
    double more = left->bytes.is_steady ? right->bytes.slope - left->bytes.slope
                                        : right->latest_bytes - left->latest_bytes;
    if (more != 0)
        return more > 0 ? 1 : -1;
    return left->series < right->series ? -1 : 1;
}

static void fit_rows(struct trend_builder *b)
{
    const struct series_set *set = &b->trend->series;
    for (size_t i = 0; i < set->count; i++) {
        const struct series *series = &set->rows[i];
        struct fit_input in = { b->days, series->bytes, series->errors, b->count };
        b->rows[i] =
            (struct trend_row){ series, fit_growth(b->scratch, in), series->bytes[b->count - 1] };
    }
    qsort(b->rows, set->count, sizeof *b->rows, compare_rows);
}

static json_t *shown_prefix(const struct trend_builder *b, struct slice prefix)
{
    if (!b->options->key)
        return doc_text(prefix);
    struct buffer text = { 0 };
    redaction_add_name(&text, &(struct redaction){ &b->trend->series.rules, b->options->key, NULL },
                       prefix);
    json_t *shown = text.failed ? NULL : doc_text(buffer_slice(&text));
    buffer_free(&text);
    return shown;
}

static void set_growth(json_t **object, const struct trend_builder *b, struct fit fit)
{
    doc_set(object, "bytes_per_day", whole_number(fit.slope));
    doc_set(object, "steady", json_boolean(fit.is_steady));
    if (fit.is_steady)
        doc_set(object, "steady_since_ms",
                json_integer(trend_at(b->trend, fit.first)->saved_at_ms));
}

/* More keys are the cause if, at their mean size, they make up half of the growth. */
static void set_cause(json_t **row, const struct trend_builder *b, const struct trend_row *from)
{
    struct fit_input in = { b->days, from->series->keys, NULL, b->count };
    struct fit keys = fit_line(b->scratch, in, from->bytes.first);
    double half_span = (b->days[b->count - 1] - b->days[from->bytes.first]) / 2;
    double mean_size = (from->bytes.level - from->bytes.slope * half_span) /
                       fmax(1, keys.level - keys.slope * half_span);
    bool has_more_keys = 2 * keys.slope * mean_size >= from->bytes.slope;
    doc_set(row, "cause", json_string(has_more_keys ? "more-keys" : "bigger-keys"));
    doc_set(row, "keys_per_day", whole_number(keys.slope));
}

static json_t *prefix_row(const struct trend_builder *b, const struct trend_row *from)
{
    const struct series *series = from->series;
    json_t *row = json_pack("{so}", "prefix", shown_prefix(b, series->prefix));
    json_t *bytes = json_array();
    double error = 0;
    for (size_t i = 0; i < b->count; i++) {
        doc_append(&bytes, whole_number(series->bytes[i]));
        error = fmax(error, series->errors[i]);
    }
    set_growth(&row, b, from->bytes);
    if (from->bytes.is_steady)
        set_cause(&row, b, from);
    doc_set(&row, "keys", whole_number(series->keys[b->count - 1]));
    doc_set(&row, "error_bytes", whole_number(error));
    doc_set(&row, "bytes", bytes);
    return row;
}

static void add_cause(struct buffer *text, const json_t *row, double latest_bytes)
{
    uint64_t keys = doc_unsigned(row, "keys");
    struct label each = units_size((uint64_t)(latest_bytes / (double)max_u64(keys, 1)));
    if (strcmp(doc_string(row, "cause"), "more-keys") != 0 && keys == 1)
        buffer_printf(text, " It is one key, which gets bigger.");
    else if (strcmp(doc_string(row, "cause"), "more-keys") != 0)
        buffer_printf(text, " Its %s keys get bigger, and now take about %s each.",
                      units_count(keys).text, each.text);
    else if (doc_integer(row, "keys_per_day") > 0)
        buffer_printf(text, " It gets more keys: %s a day, of about %s each.",
                      show_count(row, "keys_per_day").text, each.text);
    else
        buffer_printf(text, " It gets more keys, of about %s each.", each.text);
}

static json_t *lead_text(const struct trend_builder *b, const json_t *row, bool is_total_steady)
{
    if (!json_is_true(json_object_get(row, "steady")))
        return json_string(is_total_steady ? "The total grows steadily, but no one group does."
                                           : "No group grows steadily.");
    const struct trend_row *first = &b->rows[0];
    struct slice prefix = doc_slice(json_object_get(row, "prefix"));
    struct buffer text = { 0 };
    buffer_add(&text, prefix.data, (size_t)min_u64(prefix.len, SHOWN_PREFIX_BYTES));
    buffer_printf(&text, "%s grows steadily by %s a day, and now takes %s.",
                  prefix.len > SHOWN_PREFIX_BYTES ? "..." : "",
                  show_size(row, "bytes_per_day").text,
                  units_size((uint64_t)fmin(first->latest_bytes, SAVED_COUNT_LIMIT)).text);
    add_cause(&text, row, fmin(first->latest_bytes, SAVED_COUNT_LIMIT));
    if (first->bytes.first > 0)
        buffer_printf(&text, " That is its rate since %.10s.",
                      show_time(doc_integer(row, "steady_since_ms")).text);
    json_t *sentences = text.failed ? NULL : doc_text(buffer_slice(&text));
    buffer_free(&text);
    return sentences;
}

static void set_forecast(json_t **document, const struct trend_builder *b)
{
    int64_t limit = b->options->maxmemory >= 0 ? b->options->maxmemory
                                               : trend_at(b->trend, b->count - 1)->maxmemory;
    struct forecast_input in = { b->trend, b->days, b->values, b->scratch,
                                 .maxmemory = limit > 0 ? (uint64_t)limit : 0 };
    for (size_t i = 0; i < b->trend->series.count && b->rows[i].bytes.is_steady; i++) {
        in.steady_slope += b->rows[i].bytes.slope;
        in.steady_error += b->rows[i].bytes.slope_error;
    }
    forecast_set(document, &in);
}

static json_t *build(struct trend_builder *b)
{
    bool is_complete = true;
    for (size_t i = 0; i < b->count; i++) {
        const struct trend_point *point = trend_at(b->trend, i);
        b->days[i] = (double)(point->saved_at_ms - trend_at(b->trend, 0)->saved_at_ms) / MS_PER_DAY;
        b->values[i] = (double)point->bytes;
        is_complete &= point->is_complete;
    }
    struct fit total =
        fit_growth(b->scratch, (struct fit_input){ b->days, b->values, NULL, b->count });
    fit_rows(b);
    json_t *rows = json_array();
    for (size_t i = 0; i < min_u64(b->trend->series.count, b->options->rows); i++)
        doc_append(&rows, prefix_row(b, &b->rows[i]));
    const json_t *context = trend_at(b->trend, b->count - 1)->context;
    json_t *document = json_pack("{sisssb}", "schema", TREND_SCHEMA, "kind", "trend", "complete",
                                 (int)is_complete);
    doc_set(&document, "text", lead_text(b, json_array_get(rows, 0), total.is_steady));
    set_growth(&document, b, total);
    set_forecast(&document, b);
    doc_set(&document, "model", json_incref(json_object_get(context, "model")));
    doc_set(&document, "filters", json_incref(json_object_get(context, "filters")));
    doc_set(&document, "warnings", points_warnings(b->trend));
    doc_set(&document, "points", points_rows(b->trend));
    doc_set(&document, "by_prefix", rows);
    return document;
}

json_t *trend_build(struct trend *trend, const struct trend_options *options, rdblens_error *error)
{
    if (!points_finish(trend, error))
        return NULL;
    size_t count = trend_count(trend);
    struct trend_builder b = { .trend = trend,
                               .options = options,
                               .count = count,
                               .days = calloc(count + 1, sizeof *b.days),
                               .values = calloc(count + 1, sizeof *b.values),
                               .scratch = malloc(sizeof *b.scratch),
                               .rows = calloc(trend->series.count + 1, sizeof *b.rows) };
    json_t *document = b.days && b.values && b.scratch && b.rows ? build(&b) : NULL;
    free(b.days);
    free(b.values);
    free(b.scratch);
    free(b.rows);
    if (!document)
        error_no_memory(error);
    return document;
}
