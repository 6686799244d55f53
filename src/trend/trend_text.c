/* The result of `rdblens trend` for people: as text, Markdown or a page of HTML. */
#include <math.h>

#include "report/show.h"
#include "trend/trend.h"
#include "view/html_shell.h"
#include "view/output_page.h"
#include "json/json.h"

enum {
    CHART_CELLS = 14,
    LEAST_CHART_RANGE_PERCENT = 10, /* of the largest value, so that a flat row looks flat */
    HTML_NUMBERS = 40000,           /* in all rows, to keep the page small */
    HTML_FEWEST_ROWS = 6,
};

static const char *const chart_steps[] = { "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█" };

/* `list` holds numbers, or points with their `bytes`. */
static uint64_t bytes_at(const json_t *list, size_t i)
{
    const json_t *item = json_array_get(list, i);
    return json_is_object(item) ? doc_unsigned(item, "bytes") : (uint64_t)json_integer_value(item);
}

/* Each cell is the mean of its points. */
static void add_chart(struct page *page, const json_t *list)
{
    size_t count = json_array_size(list);
    size_t cells = (size_t)min_u64(count, CHART_CELLS);
    double means[CHART_CELLS] = { 0 };
    double low = INFINITY;
    double high = 1;
    for (size_t cell = 0; cell < cells; cell++) {
        size_t first = cell * count / cells;
        size_t end = (cell + 1) * count / cells;
        for (size_t i = first; i < end; i++)
            means[cell] += (double)bytes_at(list, i) / (double)(end - first);
        low = fmin(low, means[cell]);
        high = fmax(high, means[cell]);
    }
    double range = fmax(high - low, high * LEAST_CHART_RANGE_PERCENT / 100);
    size_t top_step = COUNT_OF(chart_steps) - 1;
    struct buffer chart = { 0 };
    for (size_t cell = 0; cell < cells; cell++)
        buffer_add_text(&chart,
                        chart_steps[lround((means[cell] - low) / range * (double)top_step)]);
    page_cell(page, "%s", buffer_text(&chart));
    page->out->failed |= chart.failed;
    buffer_free(&chart);
}

static void add_row(struct page *page, struct slice name, const json_t *row, const json_t *list)
{
    const char *cause = doc_string(row, "cause");
    const char *why = strcmp(cause, "more-keys") == 0 ? "more keys" : "bigger keys";
    bool is_steady = json_is_true(json_object_get(row, "steady"));
    page_name(page, name);
    page_cell(page, "%s", units_size(bytes_at(list, json_array_size(list) - 1)).text);
    page_cell(page, "%s", units_size_change(doc_integer(row, "bytes_per_day")).text);
    add_chart(page, list);
    page_cell(page, "%s", *cause ? why : is_steady ? "yes" : "");
}

static void add_table(const struct showing *o)
{
    static const struct page_column columns[] = {
        { "prefix", PAGE_LEFT },    { "now", PAGE_RIGHT },          { "a day", PAGE_RIGHT },
        { "over time", PAGE_LEFT }, { "steady growth", PAGE_LEFT },
    };
    const json_t *rows = show_part(o, "by_prefix");
    size_t shown = show_rows(o, rows, FEW_PREFIXES);
    page_heading(o->page, "By prefix");
    page_table(o->page, columns, COUNT_OF(columns));
    for (size_t i = 0; i < shown; i++) {
        const json_t *row = json_array_get(rows, i);
        add_row(o->page, doc_slice(json_object_get(row, "prefix")), row,
                json_object_get(row, "bytes"));
    }
    add_row(o->page, slice_of("(total)"), o->report, show_part(o, "points"));
    page_table_end(o->page);
}

void trend_add_page(struct buffer *out, const json_t *trend, bool markdown, size_t rows)
{
    struct page page = output_page(out, markdown);
    const json_t *points = json_object_get(trend, "points");
    const json_t *warnings = json_object_get(trend, "warnings");
    const json_t *first = json_array_get(points, 0);
    const json_t *last = json_array_get(points, json_array_size(points) - 1);
    page_title(&page, "From %s to %s in %s snapshots, %.10s to %.10s",
               show_size(first, "bytes").text, show_size(last, "bytes").text,
               units_count(json_array_size(points)).text,
               show_time(doc_integer(first, "saved_at_ms")).text,
               show_time(doc_integer(last, "saved_at_ms")).text);
    for (size_t i = 0; i < json_array_size(warnings); i++)
        page_alert(&page, "Warning", "%s", doc_string(json_array_get(warnings, i), "text"));
    page_paragraph(&page, "%s", doc_string(trend, "text"));
    if (*doc_string(trend, "full_text"))
        page_paragraph(&page, "%s", doc_string(trend, "full_text"));
    add_table(&(struct showing){ .page = &page, .report = trend, .rows = rows });
}

void trend_add_html(struct buffer *out, json_t *trend)
{
    json_t *rows = json_object_get(trend, "by_prefix");
    size_t points = json_array_size(json_object_get(trend, "points"));
    while (json_array_size(rows) > max_u64(HTML_FEWEST_ROWS, HTML_NUMBERS / points))
        json_array_remove(rows, json_array_size(rows) - 1);
    buffer_add_text(out, (const char *)html_before_document);
    json_add_embedded(out, trend);
    buffer_add_text(out, (const char *)html_after_document);
}
