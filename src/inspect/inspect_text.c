/* The result of `rdblens inspect` as text or Markdown. */
#include "inspect/inspect.h"
#include "report/advice/rank.h"
#include "report/notes.h"
#include "report/show.h"
#include "view/output_page.h"

static bool is_estimated(const struct showing *o, const char *field)
{
    const json_t *fields = show_part(o, "estimated");
    for (size_t i = 0; i < json_array_size(fields); i++)
        if (slice_equal(doc_slice(json_array_get(fields, i)), slice_of(field)))
            return true;
    return false;
}

static void add_spread(const struct showing *o)
{
    static const struct page_column columns[] = { { "of one key", PAGE_LEFT },
                                                  { "median", PAGE_RIGHT },
                                                  { "p90", PAGE_RIGHT },
                                                  { "p99", PAGE_RIGHT },
                                                  { "largest", PAGE_RIGHT } };
    static const char *const points[] = { "p50", "p90", "p99", "max" };
    const json_t *spread = show_part(o, "spread");
    page_heading(o->page, "How large the keys are (percentiles within 2%%)");
    page_table(o->page, columns, COUNT_OF(columns));
    page_cell(o->page, "memory");
    for (size_t i = 0; i < COUNT_OF(points); i++)
        page_cell(o->page, "%s", show_size(json_object_get(spread, "bytes"), points[i]).text);
    page_cell(o->page, "length");
    for (size_t i = 0; i < COUNT_OF(points); i++)
        page_cell(o->page, "%s", show_count(json_object_get(spread, "length"), points[i]).text);
    page_table_end(o->page);
}

static void add_part(const struct showing *o, const char *title, uint64_t bytes,
                     const char *meaning, bool is_estimate)
{
    page_cell(o->page, "%s", title);
    page_cell(o->page, "%s", units_size(bytes).text);
    page_cell(o->page, "%s", show_share(bytes, o->bytes).text);
    page_cell(o->page, "%s%s", meaning, is_estimate ? " (estimated)" : "");
}

static void add_parts(const struct showing *o)
{
    static const struct page_column columns[] = { { "part", PAGE_LEFT },
                                                  { "memory", PAGE_RIGHT },
                                                  { "share", PAGE_RIGHT },
                                                  { "what it is", PAGE_LEFT } };
    page_heading(o->page, "Where the memory goes");
    page_table(o->page, columns, COUNT_OF(columns));
    for (size_t i = 0; i < PART_COUNT; i++)
        add_part(o, cost_part_titles[i], doc_unsigned(show_part(o, "parts"), cost_part_names[i]),
                 cost_part_meanings[i],
                 (i == PART_PAYLOAD || i == PART_STRUCTURES) && is_estimated(o, "parts"));
    const json_t *total = show_part(o, "total");
    uint64_t strings = doc_unsigned(total, "json_strings_bytes");
    uint64_t labels = doc_unsigned(total, "label_index_bytes");
    add_part(o, "key tables", doc_unsigned(total, "keyspace_bytes") - strings - labels,
             "the tables that find the keys", false);
    if (strings > 0)
        add_part(o, "JSON strings", strings, "shared between the documents", false);
    if (labels > 0)
        add_part(o, "label index", labels, "shared between the time series", false);
    page_table_end(o->page);
}

static void add_field_sums(const struct showing *o, const uint64_t sums[3])
{
    page_cell(o->page, "%s", units_count(sums[0]).text);
    page_cell(o->page, "%s", units_size(sums[1]).text);
    page_cell(o->page, "%s", units_size(sums[2]).text);
}

static void add_fields(const struct showing *o)
{
    static const struct page_column columns[] = { { "field", PAGE_LEFT },
                                                  { "count", PAGE_RIGHT },
                                                  { "names", PAGE_RIGHT },
                                                  { "values", PAGE_RIGHT } };
    static const char *const members[] = { "count", "name_bytes", "value_bytes" };
    const json_t *rows = show_part(o, "fields");
    size_t shown = show_rows(o, rows, FEW_PREFIXES);
    uint64_t rest[COUNT_OF(members)] = { 0 };
    if (json_array_size(rows) == 0)
        return;
    page_heading(o->page, "Largest fields of hashes and streams%s",
                 is_estimated(o, "fields") ? " (estimated)" : "");
    page_table(o->page, columns, COUNT_OF(columns));
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        uint64_t sums[COUNT_OF(members)] = { 0 };
        for (size_t m = 0; m < COUNT_OF(members); m++)
            (i < shown ? sums : rest)[m] += doc_unsigned(row, members[m]);
        if (i < shown) {
            page_name(o->page, doc_slice(json_object_get(row, "field")));
            add_field_sums(o, sums);
        }
    }
    if (rest[0] > 0) {
        page_cell(o->page, "(other)");
        add_field_sums(o, rest);
    }
    page_table_end(o->page);
}

static void add_consumer_groups(const struct showing *o)
{
    static const struct page_column columns[] = {
        { "stream", PAGE_LEFT },   { "group", PAGE_LEFT }, { "consumers", PAGE_RIGHT },
        { "pending", PAGE_RIGHT }, { "lag", PAGE_RIGHT },  { "memory", PAGE_RIGHT },
        { "share", PAGE_RIGHT }
    };
    const json_t *rows = show_part(o, "consumer_groups");
    if (json_array_size(rows) == 0)
        return;
    page_heading(o->page, "Largest consumer groups");
    page_table(o->page, columns, COUNT_OF(columns));
    for (size_t i = 0; i < show_rows(o, rows, FEW_ROWS); i++) {
        const json_t *row = json_array_get(rows, i);
        page_name(o->page, doc_slice(json_object_get(row, "key")));
        page_name(o->page, doc_slice(json_object_get(row, "group")));
        page_cell(o->page, "%s", show_count(row, "consumers").text);
        page_cell(o->page, "%s", show_count(row, "pending").text);
        page_cell(o->page, "%s",
                  json_is_null(json_object_get(row, "lag")) ? "unknown"
                                                            : show_count(row, "lag").text);
        page_cell(o->page, "%s", show_size(row, "bytes").text);
        page_cell(o->page, "%s", show_share(doc_unsigned(row, "bytes"), o->bytes).text);
    }
    page_table_end(o->page);
}

static void add_ages(const struct showing *o)
{
    static const struct page_column columns[] = { { "older than", PAGE_LEFT },
                                                  { "elements", PAGE_RIGHT },
                                                  { "memory", PAGE_RIGHT },
                                                  { "share", PAGE_RIGHT } };
    const json_t *rows = show_part(o, "ages");
    if (doc_unsigned(json_array_get(rows, 0), "elements") == 0)
        return;
    page_heading(o->page, "Ages in streams and in sorted sets of times");
    page_table(o->page, columns, COUNT_OF(columns));
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        page_cell(o->page, "%s", units_duration(doc_unsigned(row, "older_than_seconds")).text);
        page_cell(o->page, "%s", show_count(row, "elements").text);
        page_cell(o->page, "%s", show_size(row, "bytes").text);
        page_cell(o->page, "%s", show_share(doc_unsigned(row, "bytes"), o->bytes).text);
    }
    page_table_end(o->page);
    page_paragraph(o->page, "To plan their trimming, run rdblens prune with --older-than.");
}

static void add_contents(const struct showing *o)
{
    static const struct page_column columns[] = { { "kind", PAGE_LEFT },
                                                  { "values", PAGE_RIGHT },
                                                  { "data", PAGE_RIGHT },
                                                  { "share", PAGE_RIGHT } };
    const json_t *rows = show_part(o, "contents");
    uint64_t all = 0;
    for (size_t i = 0; i < json_array_size(rows); i++)
        all += doc_unsigned(json_array_get(rows, i), "bytes");
    if (json_array_size(rows) == 0)
        return;
    page_heading(o->page, "What the values hold");
    page_table(o->page, columns, COUNT_OF(columns));
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        page_cell(o->page, "%s", doc_string(row, "kind"));
        page_cell(o->page, "%s", show_count(row, "values").text);
        page_cell(o->page, "%s", show_size(row, "bytes").text);
        page_cell(o->page, "%s", show_share(doc_unsigned(row, "bytes"), all).text);
    }
    page_table_end(o->page);
}

static void add_duplicates(const struct showing *o)
{
    static const struct page_column columns[] = { { "repeats", PAGE_RIGHT },
                                                  { "length", PAGE_RIGHT },
                                                  { "wasted", PAGE_RIGHT },
                                                  { "kind", PAGE_LEFT },
                                                  { "a key that holds it", PAGE_LEFT } };
    const json_t *d = show_part(o, "duplicates");
    const json_t *rows = json_object_get(d, "top");
    bool is_sampled = is_estimated(o, "duplicates");
    page_heading(o->page, "Repeated values%s", is_sampled ? " (estimated)" : "");
    if (doc_unsigned(d, "values") == 0)
        page_paragraph(o->page, "No value of 64 bytes or more repeats%s.",
                       is_sampled ? " in the sample" : "");
    else
        page_paragraph(
            o->page, "Values of 64 bytes or more that repeat an earlier one: %s, with %s%s%s.%s",
            show_count(d, "values").text, show_size(d, "bytes").text,
            is_sampled ? ", give or take " : "",
            is_sampled ? show_size(d, "margin_bytes").text : "",
            is_estimated(o, "duplicates.top") ? " Those below repeat at least as often as shown."
                                              : "");
    page_table(o->page, columns, COUNT_OF(columns));
    for (size_t i = 0; i < show_rows(o, rows, FEW_ROWS); i++) {
        const json_t *row = json_array_get(rows, i);
        page_cell(o->page, "%s", show_count(row, "values").text);
        page_cell(o->page, "%s", show_size(row, "length").text);
        page_cell(o->page, "%s", show_size(row, "bytes").text);
        page_cell(o->page, "%s", doc_string(row, "kind"));
        page_name(o->page, doc_slice(json_object_get(row, "key")));
    }
    page_table_end(o->page);
}

static void add_compression(const struct showing *o)
{
    const json_t *c = show_part(o, "compression");
    bool has_margin = doc_unsigned(c, "margin_bytes") > 0;
    page_heading(o->page, "Compression%s", is_estimated(o, "compression") ? " (estimated)" : "");
    if (doc_unsigned(c, "values") == 0)
        page_paragraph(o->page, "No value has 128 bytes or more, so none is worth compressing.");
    else if (doc_unsigned(c, "saves_bytes") == 0)
        page_paragraph(
            o->page,
            "Values of 128 bytes or more: %s, with %s. zlib would free no memory. Bitmaps and "
            "HyperLogLogs are left out, since the server works on their bytes.",
            show_count(c, "values").text, show_size(c, "bytes").text);
    else
        page_paragraph(
            o->page,
            "Values of 128 bytes or more: %s, with %s. Under zlib they would be %s, which "
            "frees %s of memory%s%s.",
            show_count(c, "values").text, show_size(c, "bytes").text,
            show_size(c, "compressed_bytes").text, show_size(c, "saves_bytes").text,
            has_margin ? ", give or take " : "",
            has_margin ? show_size(c, "margin_bytes").text : "");
}

static void add_changes(const struct showing *o)
{
    json_t *rows = advice_ranked(show_part(o, "advice"));
    o->page->out->failed |= !rows;
    page_heading(o->page, "Changes worth making");
    if (json_array_size(rows) == 0)
        page_paragraph(
            o->page,
            "No change to the values or to the server's limits would save 2%% of this memory.");
    if (json_array_size(rows) > 1)
        page_paragraph(o->page, "Each saving is for that change alone, so they do not add up.");
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        struct slice prose = note_prose(row);
        uint64_t bytes = advice_at_stake(row);
        page_item(o->page, "%s %s (%s): %.*s",
                  bytes == doc_unsigned(row, "saves_bytes") ? "Saves about" : "Concerns",
                  units_size(bytes).text, show_share(bytes, o->bytes).text, (int)prose.len,
                  (const char *)prose.data);
        note_show_commands(o->page, row);
    }
    json_decref(rows);
}

static void add_scope(const struct showing *o)
{
    const json_t *total = show_part(o, "total");
    const json_t *filters = show_part(o, "filters");
    struct buffer flags = { 0 };
    for (size_t i = 0; i < json_array_size(filters); i++)
        buffer_printf(&flags, " --%s %s", doc_string(json_array_get(filters, i), "flag"),
                      doc_string(json_array_get(filters, i), "value"));
    struct label live = show_size(total, "live_bytes");
    bool live_differs = doc_unsigned(total, "live_bytes") > o->bytes + o->bytes / 100;
    page_paragraph(o->page, "%s%s, as %s holds them after a restart%s%s.",
                   flags.len > 0 ? "The keys selected by" : "All keys", buffer_text(&flags),
                   doc_string(show_part(o, "model"), "layout"),
                   live_differs ? ". Until then they take " : "", live_differs ? live.text : "");
    o->page->out->failed |= flags.failed;
    buffer_free(&flags);
}

void inspect_add_page(struct buffer *out, const json_t *inspect, bool markdown, size_t rows)
{
    struct page page = output_page(out, markdown);
    const json_t *total = json_object_get(inspect, "total");
    const json_t *warnings = json_object_get(inspect, "warnings");
    struct showing o = {
        .page = &page, .report = inspect, .rows = rows, .bytes = doc_unsigned(total, "bytes")
    };
    uint64_t keys = doc_unsigned(total, "keys");
    page_title(&page, "Inside %s key%s: %s", units_count(keys).text, show_plural(keys),
               units_size(o.bytes).text);
    add_scope(&o);
    if (!json_is_true(json_object_get(inspect, "complete")))
        page_alert(&page, "Incomplete",
                   "The dump is damaged, so only the keys before the damage count.");
    for (size_t i = 0; i < json_array_size(warnings); i++)
        page_alert(&page, "Warning", "%s", doc_string(json_array_get(warnings, i), "text"));
    if (keys == 0) {
        page_paragraph(&page, "There is no key to look into.");
        return;
    }
    add_spread(&o);
    add_parts(&o);
    add_consumer_groups(&o);
    add_ages(&o);
    add_fields(&o);
    add_contents(&o);
    add_duplicates(&o);
    add_compression(&o);
    add_changes(&o);
}
