/* The minutes in which most keys expire. */
#include "report/expiry/peaks.h"

#include <stdlib.h>

#include "base/units.h"
#include "report/show.h"
#include "report/sum_table.h"
#include "report/warnings/warnings.h"

enum { FEW_PEAKS = 3, LEAST_SHOWN_KEYS = 1000 };

static const struct table_kind table = {
    { "at_ms" }, SUM_BYTES + 1, .is_numbered = true, .is_partial = true
};

struct expiries {
    struct expiry_log log;         /* of a batch */
    struct expiry_minutes minutes; /* of the whole dump */
};

static bool gather_keys(void *batch, const struct scan_view *view, const struct key *keys,
                        size_t count)
{
    return expiry_log_keys(&((struct expiries *)batch)->log, keys, count, view->now_ms);
}

static bool gather_batch(void *whole, void *batch, const struct scan_view *view)
{
    return expiry_minutes_add(&((struct expiries *)whole)->minutes,
                              &((struct expiries *)batch)->log, view->now_ms);
}

static void gather_end(void *state)
{
    expiry_log_free(&((struct expiries *)state)->log);
    expiry_minutes_free(&((struct expiries *)state)->minutes);
}

const struct expiry_minutes *summary_expiry_minutes(const struct summary *summary)
{
    return &((const struct expiries *)summary->gathered.states[SECTION_expiry_peaks])->minutes;
}

static void build(struct building *b)
{
    const struct expiry_minutes *minutes = summary_expiry_minutes(b->summary);
    struct minute *sorted = expiry_minutes_sorted(minutes);
    json_t *rows = sorted ? json_array() : NULL;
    for (size_t i = 0; sorted && i < min_u64(minutes->count, b->view->options->top); i++) {
        /* The earliest minute of all starts before INT64_MIN. */
        int64_t at_ms =
            sorted[i].number < INT64_MIN / MINUTE_MS ? INT64_MIN : sorted[i].number * MINUTE_MS;
        doc_append(&rows,
                   json_pack("{sIsoso}", "at_ms", (json_int_t)at_ms, "keys",
                             doc_count(sorted[i].keys), "bytes", doc_count(sorted[i].bytes)));
    }
    free(sorted);
    doc_set(&b->report, b->section->name, rows);
    if (minutes->most_missed > 0)
        report_add_warning(&b->warnings, "expiry-peaks-estimated",
                           doc_format("Keys expire in over %s different minutes, so a row of "
                                      "expiry_peaks may be up to %s keys too low.",
                                      units_count(EXPIRY_MINUTE_LIMIT).text,
                                      units_count(minutes->most_missed).text));
}

static void merge_finish(struct merging *m, void *state)
{
    const struct map *minutes = &((const struct merged_table *)state)->rows;
    struct table_line *lines = table_merged_lines(minutes, &table);
    json_t *rows = lines ? json_array() : NULL;
    for (size_t i = 0; lines && i < minutes->count; i++)
        lines[i].weight = ((const struct sums *)map_row(minutes, lines[i].index))->of[SUM_KEYS];
    if (lines)
        table_sort(lines, minutes->count);
    uint64_t top = doc_unsigned(json_object_get(m->context, "options"), "top");
    for (size_t i = 0; lines && i < min_u64(minutes->count, top); i++)
        doc_append(&rows, table_merged_row(&lines[i], &table));
    free(lines);
    doc_set(&m->report, m->section->name, rows);
}

static void show(const struct showing *o)
{
    const struct page_column columns[] = { { "minute", PAGE_LEFT },
                                           { "keys", PAGE_RIGHT },
                                           { o->leads_with_live ? "memory after restart" : "memory",
                                             PAGE_RIGHT } };
    const json_t *peaks = show_part(o, "expiry_peaks");
    if (doc_unsigned(json_array_get(peaks, 0), "keys") < LEAST_SHOWN_KEYS &&
        (o->rows == 0 || json_array_size(peaks) == 0))
        return;
    page_heading(o->page, "Minutes in which most keys expire");
    page_table(o->page, columns, COUNT_OF(columns));
    for (size_t i = 0; i < show_rows(o, peaks, FEW_PEAKS); i++) {
        const json_t *row = json_array_get(peaks, i);
        page_cell(o->page, "%s", show_time(doc_integer(row, "at_ms")).text);
        page_cell(o->page, "%s", show_count(row, "keys").text);
        page_cell(o->page, "%s", show_size(row, "bytes").text);
    }
    page_table_end(o->page);
}

const struct section expiry_peaks_section = {
    .name = "expiry_peaks",
    .is_optional = true,
    .table = &table,
    .top_list = "",
    .gather = { sizeof(struct expiries), NULL, gather_keys, gather_batch, gather_end },
    .build = build,
    .validate = table_validate,
    .merge = { sizeof(struct merged_table), table_merge_add, merge_finish, table_merge_free },
    .show = show,
};
