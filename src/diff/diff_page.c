#include "diff/diff_page.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/units.h"
#include "report/sections.h"
#include "report/sum_table.h"
#include "scan/scan.h"

/* Columns that only some diffs need. With `live`, the sizes are those now, and one more column has
 * the change after a restart. */
struct extras {
    bool live, runs;
};

/* What a row of a table shows, or several rows together. */
struct figures {
    int64_t old_bytes, new_bytes, keys, data_bytes, restart_bytes, cascade_runs;
};

static int64_t figure(const json_t *row, const char *part, const char *name)
{
    return doc_integer(json_object_get(row, part), name);
}

static struct label count_change(int64_t change)
{
    struct label label;
    (void)snprintf(label.text, sizeof label.text, "%.*s%.30s", change != 0, change < 0 ? "-" : "+",
                   units_count((uint64_t)llabs(change)).text);
    return label;
}

static struct label percent_change(int64_t old, int64_t new)
{
    struct label label = { "" };
    if (old > 0 && new != old)
        (void)snprintf(label.text, sizeof label.text, "%+.1f%%",
                       100 * (double)(new - old) / (double)old);
    return label;
}

static bool leads_with_live(const json_t *diff)
{
    return json_is_true(json_object_get(diff, "leads_with_live"));
}

static void add_summary(struct page *page, const json_t *diff)
{
    static const struct page_column columns[] = {
        { "", PAGE_LEFT },        { "old", PAGE_RIGHT }, { "new", PAGE_RIGHT },
        { "change", PAGE_RIGHT }, { "%", PAGE_RIGHT },
    };
    enum { ALWAYS_SHOWN = 4 }; /* the later lines are of things that a dump may not have */
    bool is_live = leads_with_live(diff);
    const struct {
        const char *title, *field;
        struct label (*amount)(uint64_t);
        struct label (*change)(int64_t);
    } lines[] = {
        { is_live ? "memory now" : NULL, "live_bytes", units_size, units_size_change },
        { is_live ? "after a restart" : "memory", "bytes", units_size, units_size_change },
        { "keys", "keys", units_count, count_change },
        { "data", "data_bytes", units_size, units_size_change },
        { "packed headers", "overhead_bytes", units_size, units_size_change },
        { "cascade runs", "cascade_runs", units_count, count_change },
    };
    const json_t *total = json_object_get(diff, "total");
    page_table(page, columns, COUNT_OF(columns));
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        int64_t old = figure(total, "old", lines[i].field);
        int64_t new = figure(total, "new", lines[i].field);
        if (!lines[i].title || (old == 0 && new == 0 && i >= ALWAYS_SHOWN))
            continue;
        page_cell(page, "%s", lines[i].title);
        page_cell(page, "%s", lines[i].amount((uint64_t)old).text);
        page_cell(page, "%s", lines[i].amount((uint64_t) new).text);
        page_cell(page, "%s", lines[i].change(new - old).text);
        page_cell(page, "%s", percent_change(old, new).text);
    }
    page_table_end(page);
}

static void add_expanded(struct page *page, const json_t *rows, const char *heading,
                         const char *column, bool explains, size_t top)
{
    const struct page_column columns[] = {
        { "prefix", PAGE_LEFT },
        { column, PAGE_RIGHT },
        { "change", PAGE_RIGHT },
    };
    size_t count = json_array_size(rows);
    if (count == 0)
        return;
    page_heading(page, "%s", heading);
    if (explains)
        page_paragraph(page, "A hash, set or sorted set takes several times the memory once it "
                             "passes a limit on its entries or on their length. The new report's "
                             "advice prices a higher limit.");
    page_table(page, columns, COUNT_OF(columns));
    for (size_t i = 0; i < min_u64(count, top); i++) {
        const json_t *row = json_array_get(rows, i);
        page_name(page, doc_slice(json_object_get(row, "prefix")));
        page_cell(page, "%s", units_count((uint64_t)doc_integer(row, "keys")).text);
        page_cell(page, "%s", units_size_change(doc_integer(row, "change_bytes")).text);
    }
    page_table_end(page);
    if (count > top)
        page_paragraph(page, "And %s more.", units_count(count - top).text);
}

static void add_figures(struct figures *sum, const json_t *row, struct extras extras)
{
    const char *memory = extras.live ? "live_bytes" : "bytes";
    sum->old_bytes += figure(row, "old", memory);
    sum->new_bytes += figure(row, "new", memory);
    sum->keys += figure(row, "change", "keys");
    sum->data_bytes += figure(row, "change", "data_bytes");
    sum->restart_bytes += figure(row, "change", "bytes");
    sum->cascade_runs += figure(row, "change", "cascade_runs");
}

/* `row` is NULL for a sum of rows. */
static void add_cells(struct page *page, const struct figures *f, const json_t *row,
                      struct extras extras)
{
    const char *const sides[] = { "old", "new" };
    const int64_t bytes[] = { f->old_bytes, f->new_bytes };
    uint64_t error = (uint64_t)doc_integer(row, "error_bytes");
    const char *about = error > 0 ? "~" : "";
    for (size_t i = 0; i < COUNT_OF(sides); i++) {
        if (json_is_null(json_object_get(row, sides[i])))
            page_cell(page, "unlisted");
        else
            page_cell(page, "%s%s", about, units_size((uint64_t)bytes[i]).text);
    }
    page_cell(page, "%s%s%s", units_size_change(f->new_bytes - f->old_bytes).text,
              error > 0 ? " ± " : "", error > 0 ? units_size(error).text : "");
    page_cell(page, "%s%s", about, count_change(f->keys).text);
    bool is_estimate = error > 0 || json_is_true(json_object_get(row, "estimated"));
    page_cell(page, "%s%s", is_estimate ? "~" : "",
              units_size_change(f->new_bytes - f->old_bytes - f->data_bytes).text);
    if (extras.runs)
        page_cell(page, "%s%s", about, count_change(f->cascade_runs).text);
    if (extras.live)
        page_cell(page, "%s%s", about, units_size_change(f->restart_bytes).text);
}

static bool is_keyspace(const json_t *row)
{
    return json_is_true(json_object_get(row, "keyspace"));
}

static void add_row(struct page *page, const struct section *section, const json_t *row,
                    struct extras extras)
{
    const char *const *names = section->table->names;
    if (is_keyspace(row))
        page_cell(page, "(keyspace)");
    else if (section->table->is_numbered)
        page_cell(page, "%" PRIu64, (uint64_t)doc_integer(row, names[0]));
    else if (names[1])
        page_cell(page, "%.40s, %.40s", doc_string(row, names[0]), doc_string(row, names[1]));
    else
        page_name(page, doc_slice(json_object_get(row, names[0])));
    struct figures figures = { 0 };
    add_figures(&figures, row, extras);
    add_cells(page, &figures, row, extras);
}

/* The rest and the keyspace stay last. */
static int compare_live_changes(const void *a, const void *b)
{
    const json_t *const rows[] = { *(json_t *const *)a, *(json_t *const *)b };
    int64_t ranks[2];
    for (size_t i = 0; i < 2; i++)
        ranks[i] = is_keyspace(rows[i])     ? -2
                   : table_is_rest(rows[i]) ? -1
                                            : llabs(figure(rows[i], "change", "live_bytes"));
    if (ranks[0] != ranks[1])
        return ranks[0] > ranks[1] ? -1 : 1;
    static const char *const names[] = { "prefix", "group", "type", "encoding" };
    int order = 0;
    for (size_t i = 0; order == 0 && i < COUNT_OF(names); i++)
        order = strcmp(doc_string(rows[0], names[i]), doc_string(rows[1], names[i]));
    return order;
}

/* A new list of the same rows; NULL if memory runs out. */
static json_t *ranked_by_live(const json_t *rows)
{
    size_t count = json_array_size(rows);
    json_t **order = (json_t **)calloc(count + 1, sizeof(json_t *));
    json_t *ranked = order ? json_array() : NULL;
    for (size_t i = 0; order && i < count; i++)
        order[i] = json_array_get(rows, i);
    if (order)
        qsort((void *)order, count, sizeof(json_t *), compare_live_changes);
    for (size_t i = 0; order && i < count; i++)
        doc_append(&ranked, json_incref(order[i]));
    free((void *)order);
    return ranked;
}

static void add_table(struct page *page, const json_t *diff, const struct section *section,
                      const char *title, size_t top)
{
    struct page_column columns[] = {
        { title, PAGE_LEFT },     { "old", PAGE_RIGHT },           { "new", PAGE_RIGHT },
        { "change", PAGE_RIGHT }, { "keys", PAGE_RIGHT },          { "overhead", PAGE_RIGHT },
        { "runs", PAGE_RIGHT },   { "after restart", PAGE_RIGHT },
    };
    const json_t *rows = json_object_get(diff, section->name);
    size_t count = json_array_size(rows);
    if (count == 0)
        return;
    json_t *ranked = NULL;
    if (!section->table->is_numbered && leads_with_live(diff)) {
        rows = ranked = ranked_by_live(rows);
        page->out->failed |= !ranked;
    }
    page_heading(page, "By %s", title);
    struct extras extras = { .live = leads_with_live(diff) };
    for (size_t i = 0; i < count; i++)
        extras.runs |= figure(json_array_get(rows, i), "change", "cascade_runs") != 0;
    if (!extras.runs)
        columns[COUNT_OF(columns) - 2].title = "after restart";
    page_table(page, columns, COUNT_OF(columns) - !extras.runs - !extras.live);
    const json_t *last = json_array_get(rows, count - 1);
    struct figures others = { 0 };
    bool has_others = false;
    for (size_t i = 0; i < count - is_keyspace(last); i++) {
        const json_t *row = json_array_get(rows, i);
        has_others = i >= top || table_is_rest(row);
        if (has_others)
            add_figures(&others, row, extras);
        else
            add_row(page, section, row, extras);
    }
    if (has_others) {
        page_cell(page, "(other)");
        add_cells(page, &others, NULL, extras);
    }
    if (is_keyspace(last))
        add_row(page, section, last, extras);
    page_table_end(page);
    json_decref(ranked);
}

void diff_page_add(struct page *page, const json_t *diff, size_t top)
{
    static const struct {
        const struct section *section;
        const char *title;
    } tables[] = {
        { &by_group_section, "group" }, { &by_prefix_section, "prefix" },
        { &by_type_section, "type" },   { &by_encoding_section, "encoding" },
        { &by_db_section, "database" },
    };
    page_title(page, "From %s to %s", doc_string(json_object_get(diff, "old"), "name"),
               doc_string(json_object_get(diff, "new"), "name"));
    if (!json_is_true(json_object_get(diff, "complete")))
        page_alert(page, "Incomplete", "A dump was not read whole, so a change may not be real.");
    const json_t *warnings = json_object_get(diff, "warnings");
    size_t shown = min_u64(json_array_size(warnings), max_u64(top, DEFAULT_TOP));
    for (size_t i = 0; i < shown; i++)
        page_alert(page, "Warning", "%s", doc_string(json_array_get(warnings, i), "text"));
    if (shown < json_array_size(warnings))
        page_paragraph(page, "The JSON has %zu more warnings.", json_array_size(warnings) - shown);
    const char *growth = doc_string(json_object_get(diff, "grew_most"), "text");
    if (*growth)
        page_paragraph(page, "%s", growth);
    add_summary(page, diff);
    add_expanded(page, json_object_get(diff, "left_compact"), "Left a compact encoding",
                 "keys that left", true, top);
    add_expanded(page, json_object_get(diff, "gained_expanded"),
                 "Gained keys that are too big for a compact encoding", "such keys",
                 json_array_size(json_object_get(diff, "left_compact")) == 0, top);
    size_t changes = 0;
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        add_table(page, diff, tables[i].section, tables[i].title, top);
        changes += json_array_size(json_object_get(diff, tables[i].section->name));
    }
    if (changes == 0)
        page_paragraph(page, "No database, type, encoding or prefix changed in size.");
    else
        page_paragraph(page,
                       "\"overhead\" is the part of a change that is not data: the keys' "
                       "names, headers, pointers and unused room. (keyspace) is the tables that "
                       "hold the keys.%s",
                       leads_with_live(diff)
                           ? " These tables' sizes are those now, in the running server, but for "
                             "\"after restart\"."
                           : "");
}
