#include "view/overview.h"

#include <inttypes.h>
#include <stdio.h>
#include <time.h>

#include "base/units.h"
#include "report/report.h"

enum { FEW_ROWS = 5, FEW_PREFIXES = 10, FEW_RUNS = 3 };

struct overview {
    struct page *page;
    const json_t *report;
    size_t rows;
    uint64_t bytes; /* the total, which each share is of */
};

static const json_t *part(const struct overview *o, const char *name)
{
    return json_object_get(o->report, name);
}

static size_t rows_shown(const struct overview *o, const json_t *list, size_t few)
{
    return (size_t)min_u64(json_array_size(list), o->rows ? o->rows : few);
}

static uint64_t amount(const json_t *object, const char *name)
{
    return (uint64_t)doc_integer(object, name);
}

static struct label size_in(const json_t *object, const char *name)
{
    return units_size(amount(object, name));
}

static struct label count_in(const json_t *object, const char *name)
{
    return units_count(amount(object, name));
}

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

static struct label share(uint64_t bytes, uint64_t whole)
{
    struct label out;
    unsigned tenths =
        whole ? (unsigned)((double)min_u64(bytes, whole) * 1000 / (double)whole + 0.5) : 0;
    (void)snprintf(out.text, sizeof out.text, "%u.%u%%", tenths / 10, tenths % 10);
    return out;
}

/* What it is, and what to know first */

static void add_alerts(const struct overview *o)
{
    if (!json_is_true(part(o, "complete")))
        page_alert(o->page, "INCOMPLETE",
                   "A dump is cut short or damaged, so do not rely on these figures.");
    const json_t *warnings = part(o, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++)
        page_alert(o->page, "Warning", "%s", doc_string(json_array_get(warnings, i), "text"));
}

static void add_snapshot(struct buffer *line, const json_t *source)
{
    if (*doc_string(source, "server"))
        buffer_printf(line, "%s, ", doc_string(source, "server"));
    buffer_printf(line, "RDB %" PRId64, doc_integer(source, "rdb_version"));
    time_t seconds = (time_t)(doc_integer(source, "saved_at_ms") / 1000);
    struct tm t;
    if (seconds > 0 && gmtime_r(&seconds, &t))
        buffer_printf(line, ", saved %ld-%02d-%02d at %02d:%02d UTC", t.tm_year + 1900L,
                      t.tm_mon + 1, t.tm_mday, t.tm_hour, t.tm_min);
}

static void add_origin(const struct overview *o)
{
    struct buffer line = { 0 };
    size_t shards = json_array_size(part(o, "shards"));
    if (shards > 0)
        buffer_printf(&line, "%s shard%s", units_count(shards).text, plural(shards));
    else
        add_snapshot(&line, part(o, "source"));
    buffer_printf(&line, ". Priced as %s with %s.", doc_string(part(o, "model"), "layout"),
                  doc_string(part(o, "model"), "allocator"));
    const json_t *filters = part(o, "filters");
    for (size_t i = 0; i < json_array_size(filters); i++) {
        const json_t *filter = json_array_get(filters, i);
        buffer_printf(&line, "%s --%s %s", i ? "" : " Only keys selected by",
                      doc_string(filter, "flag"), doc_string(filter, "value"));
    }
    page_paragraph(o->page, "%s", buffer_text(&line));
    o->page->out->failed |= line.failed;
    buffer_free(&line);
}

static void add_figures(const struct overview *o)
{
    const json_t *total = part(o, "total");
    page_item(o->page, "Data: %s of values, %s of memory. The top-level tables take %s.",
              size_in(total, "data_bytes").text, share(amount(total, "data_bytes"), o->bytes).text,
              size_in(total, "keyspace_bytes").text);
    uint64_t lasting = amount(total, "keys") - amount(total, "expiring_keys");
    uint64_t lasting_bytes =
        o->bytes - amount(total, "keyspace_bytes") - amount(total, "expiring_bytes");
    page_item(o->page, "No time to live: %s key%s, %s.", units_count(lasting).text, plural(lasting),
              units_size(lasting_bytes).text);
    static const char *const containers[][2] = { { "ziplist", "Ziplists" },
                                                 { "listpack", "Listpacks" } };
    for (size_t i = 0; i < COUNT_OF(containers); i++) {
        const json_t *packed = part(o, containers[i][0]);
        uint64_t overhead = amount(packed, "entry_overhead_bytes") + amount(packed, "header_bytes");
        if (amount(packed, "containers") > 0)
            page_item(o->page, "%s: %s, of which %s (%s) is overhead.", containers[i][1],
                      size_in(packed, "bytes").text, units_size(overhead).text,
                      share(overhead, amount(packed, "bytes")).text);
    }
    const json_t *live = part(o, "live_server");
    if (json_is_integer(json_object_get(live, "gap_bytes")))
        page_item(o->page, "The server counted %s when it saved, its own buffers included.",
                  size_in(live, "used_memory").text);
}

static void add_advice(const struct overview *o)
{
    const json_t *advice = part(o, "advice");
    if (json_array_size(advice) > 0)
        page_heading(o->page, "Advice");
    for (size_t i = 0; i < json_array_size(advice); i++)
        page_item(o->page, "%s", doc_string(json_array_get(advice, i), "text"));
}

/* Tables of sums */

static void add_sums(const struct overview *o, uint64_t keys, uint64_t bytes, uint64_t largest)
{
    page_cell(o->page, "%s", units_count(keys).text);
    page_cell(o->page, "%s", units_size(bytes).text);
    page_cell(o->page, "%s", share(bytes, o->bytes).text);
    page_bar(o->page, bytes, largest);
}

static void add_group_name(struct page *page, const json_t *row, const char *field)
{
    const char *type = doc_string(row, "type");
    if (strcmp(field, "encoding") == 0 && strcmp(type, doc_string(row, field)) == 0)
        page_cell(page, "%s", type);
    else if (strcmp(field, "encoding") == 0)
        page_cell(page, "%s, %s", type, doc_string(row, field));
    else if (strcmp(field, "db") == 0)
        page_cell(page, "%" PRId64, doc_integer(row, "db"));
    else
        page_name(page, doc_slice(json_object_get(row, field)));
}

/* Rows that are not shown go into a last one, so that the table still adds up. */
static void add_groups(const struct overview *o, const json_t *list, const char *field, size_t few)
{
    size_t count = json_array_size(list);
    size_t shown = rows_shown(o, list, few);
    shown += shown + 1 == count && o->rows == 0;
    shown -= shown > 0 && json_is_true(json_object_get(json_array_get(list, shown - 1), "rest"));
    uint64_t rest_keys = 0;
    uint64_t rest_bytes = 0;
    for (size_t i = shown; i < count; i++) {
        rest_keys += amount(json_array_get(list, i), "keys");
        rest_bytes += amount(json_array_get(list, i), "bytes");
    }
    uint64_t largest = max_u64(rest_bytes, amount(json_array_get(list, 0), "bytes"));
    const struct page_column columns[] = { { field, PAGE_LEFT },
                                           { "keys", PAGE_RIGHT },
                                           { "memory", PAGE_RIGHT },
                                           { "share", PAGE_RIGHT },
                                           { "", PAGE_LEFT } };
    page_table(o->page, columns, COUNT_OF(columns));
    for (size_t i = 0; i < shown; i++) {
        const json_t *row = json_array_get(list, i);
        add_group_name(o->page, row, field);
        add_sums(o, amount(row, "keys"), amount(row, "bytes"), largest);
    }
    if (shown < count) {
        page_cell(o->page, REPORT_REST_NAME);
        add_sums(o, rest_keys, rest_bytes, largest);
    }
    page_table_end(o->page);
}

static void add_shards(const struct overview *o)
{
    static const struct page_column columns[] = {
        { "shard", PAGE_LEFT },  { "keys", PAGE_RIGHT }, { "memory", PAGE_RIGHT },
        { "share", PAGE_RIGHT }, { "", PAGE_LEFT },      { "of mean", PAGE_RIGHT },
        { "", PAGE_LEFT },
    };
    const json_t *shards = part(o, "shards");
    size_t count = json_array_size(shards);
    size_t shown = rows_shown(o, shards, FEW_PREFIXES);
    if (count == 0)
        return;
    if (shown < count)
        page_heading(o->page, "Largest %zu of %s shards", shown, units_count(count).text);
    else
        page_heading(o->page, "Shards");
    page_table(o->page, columns, COUNT_OF(columns));
    for (size_t i = 0; i < shown; i++) {
        const json_t *row = json_array_get(shards, i);
        page_name(o->page, doc_slice(json_object_get(row, "name")));
        add_sums(o, amount(row, "keys"), amount(row, "bytes"),
                 amount(json_array_get(shards, 0), "bytes"));
        page_cell(o->page, "%s%%", count_in(row, "percent_of_mean").text);
        page_cell(o->page, "%s",
                  json_is_true(json_object_get(row, "complete")) ? "" : "INCOMPLETE");
    }
    page_table_end(o->page);
}

/* Tables of keys */

/* A row starts with where its key is, as far as that tells rows apart. */
static void start_key_table(const struct overview *o, const struct page_column *rest, size_t count)
{
    struct page_column columns[PAGE_MOST_COLUMNS] = { { "key", PAGE_LEFT } };
    size_t at = 1;
    if (json_array_size(part(o, "shards")) > 0)
        columns[at++] = (struct page_column){ "shard", PAGE_LEFT };
    if (json_array_size(part(o, "by_db")) > 1)
        columns[at++] = (struct page_column){ "db", PAGE_RIGHT };
    memcpy(columns + at, rest, count * sizeof *rest);
    page_table(o->page, columns, at + count);
}

static void start_key_row(const struct overview *o, const json_t *row)
{
    page_name(o->page, doc_slice(json_object_get(row, "key")));
    if (json_array_size(part(o, "shards")) > 0)
        page_name(o->page, doc_slice(json_object_get(row, "shard")));
    if (json_array_size(part(o, "by_db")) > 1)
        page_cell(o->page, "%" PRId64, doc_integer(row, "db"));
}

struct ranking {
    const char *by, *heading;
    const char *column, *field; /* a further column, for a figure that the table lacks */
    struct label (*label)(uint64_t);
};

static const struct ranking *ranking_of(const struct overview *o)
{
    static const struct ranking rankings[] = {
        { "bytes", "Largest keys", NULL, NULL, NULL },
        { "length", "Longest keys", NULL, NULL, NULL },
        { "overhead", "Keys with the most overhead", "overhead", "overhead_bytes", units_size },
        { "lfu", "Most used keys", "LFU counter", "lfu_counter", units_count },
        { "idle", "Keys idle for longest", "idle seconds", "idle_seconds", units_count },
    };
    for (size_t i = 0; i < COUNT_OF(rankings); i++)
        if (strcmp(rankings[i].by, doc_string(part(o, "options"), "top_by")) == 0)
            return &rankings[i];
    return rankings;
}

static void add_top_keys(const struct overview *o)
{
    const json_t *keys = part(o, "top_keys");
    const struct ranking *ranking = ranking_of(o);
    const struct page_column columns[] = { { "encoding", PAGE_LEFT },
                                           { "length", PAGE_RIGHT },
                                           { "memory", PAGE_RIGHT },
                                           { ranking->column, PAGE_RIGHT } };
    if (json_array_size(keys) == 0)
        return;
    page_heading(o->page, "%s", ranking->heading);
    start_key_table(o, columns, COUNT_OF(columns) - !ranking->column);
    for (size_t i = 0; i < rows_shown(o, keys, FEW_ROWS); i++) {
        const json_t *row = json_array_get(keys, i);
        start_key_row(o, row);
        add_group_name(o->page, row, "encoding");
        page_cell(o->page, "%s", count_in(row, "length").text);
        page_cell(o->page, "%s", size_in(row, "bytes").text);
        if (ranking->column)
            page_cell(o->page, "%s", ranking->label(amount(row, ranking->field)).text);
    }
    page_table_end(o->page);
}

static void add_cascades(const struct overview *o)
{
    static const struct page_column columns[] = {
        { "node", PAGE_RIGHT },
        { "entries", PAGE_RIGHT },
        { "would move", PAGE_RIGHT },
        { "severity", PAGE_LEFT },
    };
    const json_t *cascade = part(o, "cascade");
    const json_t *worst = json_object_get(cascade, "worst");
    if (amount(cascade, "runs") == 0)
        return;
    page_heading(o->page, "Cascade risk: %s run%s in %s key%s", count_in(cascade, "runs").text,
                 plural(amount(cascade, "runs")), count_in(cascade, "keys").text,
                 plural(amount(cascade, "keys")));
    start_key_table(o, columns, COUNT_OF(columns));
    for (size_t i = 0; i < rows_shown(o, worst, FEW_RUNS); i++) {
        const json_t *row = json_array_get(worst, i);
        start_key_row(o, row);
        page_cell(o->page, "%s", count_in(row, "node").text);
        page_cell(o->page, "%s", count_in(row, "entries").text);
        page_cell(o->page, "%s", size_in(row, "moved_bytes").text);
        page_cell(o->page, "%s", doc_string(row, "severity"));
    }
    page_table_end(o->page);
}

static void add_details(const struct overview *o)
{
    bool is_brief = o->page->markdown;
    add_figures(o);
    add_advice(o);
    add_shards(o);
    page_heading(o->page, "By prefix");
    add_groups(o, part(o, "by_prefix"), "prefix", is_brief ? FEW_ROWS : FEW_PREFIXES);
    page_heading(o->page, "By type and encoding");
    add_groups(o, part(o, "by_encoding"), "encoding", FEW_ROWS);
    if (json_array_size(part(o, "by_db")) > 1 && !is_brief) {
        page_heading(o->page, "By database");
        add_groups(o, part(o, "by_db"), "db", FEW_ROWS);
    }
    add_top_keys(o);
    add_cascades(o);
}

void overview_add(struct page *page, const json_t *report, size_t rows)
{
    const json_t *total = json_object_get(report, "total");
    struct overview o = { page, report, rows, amount(total, "bytes") };
    uint64_t keys = amount(total, "keys");
    bool is_complete = json_is_true(part(&o, "complete"));
    page_title(page, "%s in %s key%s%s", units_size(o.bytes).text, units_count(keys).text,
               plural(keys), is_complete ? "" : " (INCOMPLETE)");
    add_alerts(&o);
    add_origin(&o);
    if (keys > 0)
        add_details(&o);
    /* On a terminal the top of the page may have scrolled away. */
    size_t warnings = json_array_size(part(&o, "warnings"));
    if (keys > 0 && !page->markdown && (warnings > 0 || !is_complete))
        page_alert(page, is_complete ? "Warning" : "INCOMPLETE", "See the top of this report.");
}
