#include "view/prometheus.h"

#include <inttypes.h>

#include "base/map.h"
#include "report/section.h"
#include "text/escape.h"

enum { LABEL_WIDTH = 200 };

/* A member of the JSON, and the end of its metric's name. */
struct gauge {
    const char *member, *help;
};

/* Each table of sums has the first few, and the total has them all. */
static const struct gauge sums[] = {
    { "keys", "Number of keys" },
    { "bytes", "Memory after a restart" },
    { "live_bytes", "Memory in the server that saved the dump" },
    { "data_bytes", "Length of the values themselves" },
    { "expiring_bytes", "Memory of the keys that have a time to live" },
    { "expiring_keys", "Number of keys that have a time to live" },
    { "keyspace_bytes", "Memory that is in no key, such as the tables that hold the keys" },
    { "cascade_runs", "Number of runs of ziplist entries that can cascade" },
};

static const struct gauge saving = { "saves_bytes", "Memory that following the advice would save" };
static const struct gauge warnings = { "messages", "Number of warnings" };

enum { NAME_SUMS = 5 }; /* for the tables of the user's own names, which --top cuts */

static const struct metric_rows {
    const char *section;
    const char *label;    /* which also starts the metric's name */
    const char *named_by; /* the member of a row that gives the label's value */
    const struct gauge *gauges;
    size_t gauge_count;
} tables[] = {
    { "by_prefix", "prefix", "prefix", sums, NAME_SUMS },
    { "by_group", "group", "group", sums, NAME_SUMS },
    { "by_type", "type", "type", sums, 3 },
    { "by_db", "db", "db", sums, 3 },
    { "shards", "shard", "name", sums, 2 },
    { "expiry", "ttl", "ttl", sums, 2 },
    { "advice", "advice", "id", &saving, 1 },
    { "warnings", "warning", "id", &warnings, 1 },
};

static void add_gauge(struct buffer *out, const char *name, const char *help, int64_t value)
{
    buffer_printf(out, "# HELP rdblens_%s %s.\n# TYPE rdblens_%s gauge\nrdblens_%s %" PRId64 "\n",
                  name, help, name, name, value);
}

static void add_if_there(struct buffer *out, const json_t *object, struct gauge gauge,
                         const char *name)
{
    if (json_is_integer(json_object_get(object, gauge.member)))
        add_gauge(out, name, gauge.help, doc_integer(object, gauge.member));
}

static void add_label_of(struct buffer *label, const json_t *name)
{
    if (json_is_integer(name))
        buffer_printf(label, "%" PRId64, (int64_t)json_integer_value(name));
    else
        escape_name(label, doc_slice(name), LABEL_WIDTH);
}

/* The collector refuses a file that has a series twice, and two long names may look the same once
 * they are shortened. So rows are summed by their labels. */
static bool sum_by_label(struct map *series, const json_t *rows, const struct metric_rows *table,
                         const struct gauge *gauge, size_t most)
{
    struct buffer label = { 0 };
    bool ok = true;
    for (size_t i = 0; ok && i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        if (gauge != &warnings && !json_is_integer(json_object_get(row, gauge->member)))
            continue;
        label.len = 0;
        if (i < most)
            add_label_of(&label, json_object_get(row, table->named_by));
        else
            buffer_add_text(&label, REPORT_REST_NAME);
        uint64_t *sum = label.failed ? NULL : map_get(series, 0, buffer_slice(&label));
        if ((ok = sum != NULL))
            *sum += gauge == &warnings ? 1 : doc_unsigned(row, gauge->member);
    }
    buffer_free(&label);
    return ok;
}

static void add_quoted(struct buffer *out, struct slice text)
{
    buffer_add_byte(out, '"');
    for (size_t i = 0; i < text.len; i++) {
        buffer_add(out, "\\", text.data[i] == '"' || text.data[i] == '\\');
        buffer_add_byte(out, text.data[i]);
    }
    buffer_add_byte(out, '"');
}

static void add_family(struct buffer *out, const json_t *rows, const struct metric_rows *table,
                       const struct gauge *gauge, size_t most)
{
    struct map series = map_new(sizeof(uint64_t));
    struct buffer metric = { 0 };
    buffer_printf(&metric, "rdblens_%s_%s", table->label, gauge->member);
    const char *name = buffer_text(&metric);
    out->failed |= !sum_by_label(&series, rows, table, gauge, most) || metric.failed;
    if (series.count > 0)
        buffer_printf(out, "# HELP %s %s, by %s.\n# TYPE %s gauge\n", name, gauge->help,
                      table->label, name);
    for (size_t i = 0; i < series.count; i++) {
        buffer_printf(out, "%s{%s=", name, table->label);
        add_quoted(out, map_name(&series, i));
        buffer_printf(out, "} %" PRId64 "\n", *(const int64_t *)map_row(&series, i));
    }
    buffer_free(&metric);
    map_free(&series);
}

static void add_server(struct buffer *out, const json_t *server)
{
    static const struct {
        const char *name;
        struct gauge gauge;
    } figures[] = {
        { "used_memory_bytes",
          { "used_memory", "What the server counted, in the dump or in its INFO" } },
        { "rss_bytes", { "rss_bytes", "Resident memory of the server's process" } },
        { "peak_bytes", { "peak_bytes", "The most that the server ever counted" } },
        { "lua_outside_bytes",
          { "lua_outside_bytes", "Lua's heap, where the server does not count it" } },
        { "unexplained_bytes",
          { "unexplained_bytes", "What the server counted beyond its keys and known parts" } },
    };
    static const struct gauge part = { "bytes", "What the server counted beyond its keys" };
    static const struct metric_rows parts = { "parts", "server_part", "id", &part, 1 };
    for (size_t i = 0; i < COUNT_OF(figures); i++)
        add_if_there(out, server, figures[i].gauge, figures[i].name);
    add_family(out, json_object_get(server, parts.section), &parts, &part, PROMETHEUS_MOST_ROWS);
}

/* Of a merged report, its oldest shard's: an alert on a stale dump must fire for any one. */
static int64_t saved_at_ms_of(const json_t *report)
{
    const json_t *shards = json_object_get(report, "shards");
    int64_t oldest = doc_integer(json_object_get(report, "source"), "saved_at_ms");
    for (size_t i = 0; i < json_array_size(shards); i++) {
        int64_t at =
            doc_integer(json_object_get(json_array_get(shards, i), "source"), "saved_at_ms");
        if (at > 0 && (oldest <= 0 || at < oldest))
            oldest = at;
    }
    return oldest;
}

static void add_singles(struct buffer *out, const json_t *report)
{
    add_gauge(out, "complete", "1 if every key was read, and 0 if a dump was cut short or damaged",
              json_is_true(json_object_get(report, "complete")));
    int64_t saved_at_ms = saved_at_ms_of(report);
    if (saved_at_ms > 0)
        add_gauge(out, "saved_timestamp_seconds", "When the dump was saved", saved_at_ms / 1000);
    for (size_t i = 0; i < COUNT_OF(sums); i++)
        add_if_there(out, json_object_get(report, "total"), sums[i], sums[i].member);
    add_server(out, json_object_get(report, "live_server"));
    const json_t *settings = json_object_get(json_object_get(report, "model"), "settings");
    if (doc_integer(settings, "maxmemory") > 0)
        add_gauge(out, "maxmemory_bytes", "The maxmemory setting of one server",
                  doc_integer(settings, "maxmemory"));
    if (strcmp(doc_string(json_object_get(report, "options"), "top_by"), "bytes") == 0)
        add_if_there(out, json_array_get(json_object_get(report, "top_keys"), 0),
                     (struct gauge){ "bytes", "Memory of the largest key" }, "largest_key_bytes");
}

void prometheus_add(struct buffer *out, const json_t *report, size_t rows)
{
    size_t most = rows > 0 && rows < PROMETHEUS_MOST_ROWS ? rows : PROMETHEUS_MOST_ROWS;
    add_singles(out, report);
    for (const struct metric_rows *table = tables; table < tables + COUNT_OF(tables); table++) {
        bool is_ranked = table->gauge_count == NAME_SUMS;
        for (size_t i = 0; i < table->gauge_count; i++)
            add_family(out, json_object_get(report, table->section), table, &table->gauges[i],
                       is_ranked ? most : PROMETHEUS_MOST_ROWS);
    }
}
