#include "inspect/inspect.h"

#include <math.h>
#include <stdlib.h>

#include "base/text.h"
#include "base/units.h"
#include "inspect/changes.h"
#include "inspect/field_rows.h"
#include "report/report.h"

static json_t *percentiles(const struct spread *s)
{
    return json_pack("{sosososo}", "p50", doc_count(spread_percentile(s, 50)), "p90",
                     doc_count(spread_percentile(s, 90)), "p99",
                     doc_count(spread_percentile(s, 99)), "max", doc_count(s->max));
}

static json_t *field_row(struct slice name, const struct sums *sums)
{
    uint64_t value_bytes = sums->of[FIELD_VALUE_BYTES];
    return json_pack("{sosososo}", "field", doc_text(name), "count",
                     doc_count(sums->of[FIELD_COUNT]), "name_bytes",
                     doc_count(sums->of[FIELD_BYTES] - value_bytes), "value_bytes",
                     doc_count(value_bytes));
}

static json_t *field_rows(const struct groups *fields, size_t most)
{
    json_t *rows = json_array();
    struct sums rest = { 0 };
    for (size_t i = 0; i < fields->count; i++)
        if (i < most)
            doc_append(&rows, field_row(fields->rows[i].prefix, &fields->rows[i].sums));
        else
            sums_add(&rest, &fields->rows[i].sums);
    if (fields->count > most) {
        json_t *row = field_row(slice_of(REPORT_REST_NAME), &rest);
        doc_set(&row, "rest", json_true());
        doc_append(&rows, row);
    }
    return rows;
}

static json_t *content_rows(const struct amount contents[CONTENT_COUNT])
{
    struct heavy_rank ranks[CONTENT_COUNT];
    for (size_t i = 0; i < CONTENT_COUNT; i++)
        ranks[i] = (struct heavy_rank){ contents[i].bytes, i };
    heavy_ranks_sort(ranks, CONTENT_COUNT);
    json_t *rows = json_array();
    for (size_t i = 0; i < CONTENT_COUNT; i++) {
        struct amount amount = contents[ranks[i].index];
        if (amount.count > 0)
            doc_append(&rows, json_pack("{sssoso}", "kind", content_names[ranks[i].index], "values",
                                        doc_count(amount.count), "bytes", doc_count(amount.bytes)));
    }
    return rows;
}

/* Only of text, and without a last character that is cut in two. */
static json_t *preview(const struct fingerprint *value)
{
    struct slice start = { value->start, sizeof value->start };
    if (value->content != CONTENT_JSON && value->content != CONTENT_TEXT &&
        value->content != CONTENT_PHP)
        return json_null();
    while (start.len > sizeof value->start - 3 && !text_is_utf8(start))
        start.len--;
    return doc_text(start);
}

static json_t *duplicate_rows(const struct duplicates *d, const struct scan_options *options)
{
    struct heavy_rank *ranks = heavy_hitters_ranks(&d->top);
    json_t *rows = ranks ? json_array() : NULL;
    for (size_t i = 0; rows && i < min_u64(options->top, d->top.rows.count); i++) {
        const struct duplicate_row *found = map_row(&d->top.rows, ranks[i].index);
        json_t *row = json_pack("{so}", "db", doc_count(found->db));
        doc_set_short_label(&row, &found->key);
        doc_set(&row, "kind", json_string(content_names[found->value.content]));
        doc_set(&row, "length", doc_count(found->value.len));
        doc_set(&row, "values", doc_count(found->heavy.count));
        doc_set(&row, "bytes", doc_count(found->heavy.weight));
        doc_set(&row, "preview", options->redact ? json_null() : preview(&found->value));
        doc_append(&rows, row);
    }
    free(ranks);
    return rows;
}

static json_t *rounded(double amount)
{
    return doc_count((uint64_t)llround(amount));
}

static json_t *duplicates_section(const struct duplicates *d, const struct scan_options *options)
{
    return json_pack("{sosososo}", "values", rounded(d->values), "bytes", rounded(d->bytes),
                     "margin_bytes", rounded(2 * sqrt(d->bytes_variance)), "top",
                     duplicate_rows(d, options));
}

static json_t *compression_section(struct amount values, const struct compression_estimate *e)
{
    return json_pack("{sosososososo}", "saves_bytes", doc_count(e->saves_bytes), "margin_bytes",
                     doc_count(e->margin_bytes), "values", doc_count(values.count), "bytes",
                     doc_count(values.bytes), "compressed_bytes",
                     doc_count(values.bytes - min_u64(values.bytes, e->data_saved)),
                     "sampled_bytes", doc_count(e->sampled_bytes));
}

static json_t *age_rows(const struct counters *c)
{
    json_t *rows = json_array();
    for (size_t i = 0; c->keys_with_times > 0 && i < MOST_CUTOFFS; i++)
        doc_append(&rows, json_pack("{sososo}", "older_than_seconds", doc_count(age_seconds[i]),
                                    "elements", doc_count(c->ages[i].count), "bytes",
                                    doc_count(c->ages[i].bytes)));
    return rows;
}

static json_t *estimated_fields(const struct inspection *in, const struct groups *groups)
{
    const struct duplicates *d = &in->duplicates;
    const struct {
        const char *field;
        bool is_estimated;
    } fields[] = {
        { "spread", in->counters.keys.of[SUM_KEYS] > 0 },
        { "parts", in->counters.keys_with_estimated_payload > 0 },
        { "fields", groups->most_missed > 0 || in->rare_fields > in->rare_field_limit },
        { "duplicates", d->is_sampled },
        { "duplicates.top", d->is_sampled || d->top.dropped > 0 },
        { "compression", in->counters.long_values.count > 0 },
        { "ages", in->counters.keys_with_times > 0 },
        { "advice", true },
    };
    json_t *names = json_array();
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        if (fields[i].is_estimated)
            doc_append(&names, json_string(fields[i].field));
    return names;
}

static json_t *document_of(struct inspection *in, const struct scan_view *view,
                           const struct groups *fields, const struct compression_estimate *estimate)
{
    const struct counters *c = &in->counters;
    json_t *warnings = report_warnings(view);
    json_t *parts = json_object();
    for (size_t i = 0; i < PART_COUNT; i++)
        doc_set(&parts, cost_part_names[i], doc_count(c->parts[i]));
    if (c->modules.count > 0)
        report_add_warning(
            &warnings, "modules-not-inspected",
            doc_format("The values of modules (%s) are not looked into. They count in the "
                       "memory, but not in the contents, duplicates or compression.",
                       units_size(c->modules.bytes).text));
    json_t *d = json_pack("{sisssb}", "schema", INSPECT_SCHEMA, "kind", "inspect", "complete",
                          (int)view->complete);
    doc_set(&d, "source", report_source(view));
    doc_set(&d, "model", report_model(view));
    doc_set(&d, "filters", report_filters(view->options));
    doc_set(&d, "total", report_total(view, c->keys, &warnings));
    doc_set(
        &d, "spread",
        json_pack("{soso}", "bytes", percentiles(&in->bytes), "length", percentiles(&in->length)));
    doc_set(&d, "parts", parts);
    doc_set(&d, "fields",
            field_rows(fields, (size_t)max_u64(view->options->top, INSPECT_FIELD_ROWS)));
    doc_set(&d, "consumer_groups", largest_groups_rows(&in->consumer_groups, view));
    doc_set(&d, "ages", age_rows(c));
    doc_set(&d, "contents", content_rows(c->contents));
    doc_set(&d, "duplicates", duplicates_section(&in->duplicates, view->options));
    doc_set(&d, "compression", compression_section(c->long_values, estimate));
    doc_set(&d, "advice", inspect_changes(d, in, fields, view));
    doc_set(&d, "estimated", estimated_fields(in, fields));
    doc_set(&d, "warnings", warnings);
    return d;
}

json_t *inspect_build(struct inspection *in, const struct scan_view *view)
{
    struct groups fields = { 0 };
    struct compression_estimate estimate;
    bool ok = compression_estimate(&in->compression, &view->pricing.models[0],
                                   in->counters.chunk_weight, &estimate) &&
              field_rows_finish(in, view, &fields);
    /* A sample can overshoot, but nothing saves more than the keys take. */
    estimate.saves_bytes = min_u64(estimate.saves_bytes, in->counters.keys.of[SUM_BYTES]);
    json_t *document = ok ? document_of(in, view, &fields, &estimate) : NULL;
    groups_free(&fields);
    return document;
}
