#include "report/show.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "model/layout.h"
#include "model/modules/modules.h"
#include "report/live/live.h"
#include "report/notes.h"
#include "report/sum_table.h"

struct showing show_start(struct page *page, const json_t *report, size_t rows)
{
    struct showing o = { page, report, rows, 0, report_leads_with_live(report) };
    o.bytes = show_memory(&o, show_part(&o, "total"));
    return o;
}

uint64_t show_memory(const struct showing *o, const json_t *row)
{
    return doc_unsigned(row, o->leads_with_live && json_object_get(row, "live_bytes") ? "live_bytes"
                                                                                      : "bytes");
}

static bool keeps_ziplists(const json_t *model)
{
    const struct layout *layout = layout_named(doc_string(model, "layout"));
    return !layout || layout->container == CONTAINER_ZIPLIST;
}

bool show_has_ziplists(const json_t *report)
{
    const json_t *shards = json_object_get(report, "shards");
    bool has_some = keeps_ziplists(json_object_get(report, "model"));
    for (size_t i = 0; i < json_array_size(shards); i++)
        has_some |= keeps_ziplists(json_array_get(shards, i));
    return has_some;
}

size_t show_rows(const struct showing *o, const json_t *list, size_t few)
{
    return (size_t)min_u64(json_array_size(list), o->rows ? o->rows : few);
}

struct label show_size(const json_t *object, const char *name)
{
    return units_size(doc_unsigned(object, name));
}

struct label show_count(const json_t *object, const char *name)
{
    return units_count(doc_unsigned(object, name));
}

/* Counts in 400-year cycles, so that it needs no time_t of 64 bits. */
struct label show_time(int64_t ms)
{
    enum { CYCLE_DAYS = 146097, DAYS_FROM_MARCH_0000 = 719468, DAY_MINUTES = 1440 };
    struct label out = { "before 1970" };
    if (ms < 0)
        return out;
    int64_t minutes = ms / 60000;
    int64_t days = minutes / DAY_MINUTES + DAYS_FROM_MARCH_0000;
    int in_cycle = (int)(days % CYCLE_DAYS);
    int year = (in_cycle - in_cycle / 1460 + in_cycle / 36524 - in_cycle / (CYCLE_DAYS - 1)) / 365;
    int in_year = in_cycle - (365 * year + year / 4 - year / 100);
    int month = (5 * in_year + 2) / 153; /* from March */
    int length = snprintf(out.text, sizeof out.text, "%" PRId64 "-%02d-%02d %02d:%02d UTC",
                          days / CYCLE_DAYS * 400 + year + (month >= 10), (month + 2) % 12 + 1,
                          in_year - (153 * month + 2) / 5 + 1, (int)(minutes % DAY_MINUTES / 60),
                          (int)(minutes % 60));
    return length > 0 ? out : (struct label){ "" };
}

const char *show_plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

struct label show_share(uint64_t bytes, uint64_t whole)
{
    struct label out;
    unsigned tenths =
        whole ? (unsigned)((double)min_u64(bytes, whole) * 1000 / (double)whole + 0.5) : 0;
    if (tenths == 0 && bytes > 0 && whole > 0)
        return (struct label){ "<0.1%" };
    (void)snprintf(out.text, sizeof out.text, "%u.%u%%", tenths / 10, tenths % 10);
    return out;
}

void show_sums(const struct showing *o, uint64_t keys, uint64_t bytes, uint64_t largest)
{
    page_cell(o->page, "%s", units_count(keys).text);
    page_cell(o->page, "%s", units_size(bytes).text);
    page_cell(o->page, "%s", show_share(bytes, o->bytes).text);
    page_bar(o->page, bytes, largest);
}

void show_row_name(struct page *page, const json_t *row, const char *field)
{
    const char *type = doc_string(row, "type");
    const char *module = doc_string(row, "module");
    if (*module)
        page_name(page, slice_of(module_title(module) ? module_title(module) : module));
    else if (strcmp(field, "encoding") == 0 && strcmp(type, doc_string(row, field)) == 0)
        page_cell(page, "%s", type);
    else if (strcmp(field, "encoding") == 0)
        page_cell(page, "%s, %s", type, doc_string(row, field));
    else if (strcmp(field, "db") == 0)
        page_cell(page, "%" PRId64, doc_integer(row, "db"));
    else
        page_name(page, doc_slice(json_object_get(row, field)));
}

/* The rest row stays last. */
static int compare_sized_rows(const void *a, const void *b)
{
    const struct sized_row *left = a;
    const struct sized_row *right = b;
    if (table_is_rest(left->row) != table_is_rest(right->row))
        return table_is_rest(left->row) ? 1 : -1;
    if (left->memory != right->memory)
        return left->memory > right->memory ? -1 : 1;
    return (left->index > right->index) - (left->index < right->index);
}

static void start_sum_table(const struct showing *o, const char *field, bool has_both)
{
    struct page_column columns[PAGE_MOST_COLUMNS] = { { field, PAGE_LEFT },
                                                      { "keys", PAGE_RIGHT } };
    size_t count = 2;
    columns[count++] = (struct page_column){ has_both ? "now" : "memory", PAGE_RIGHT };
    columns[count++] = (struct page_column){ "overhead", PAGE_RIGHT };
    columns[count++] = (struct page_column){ "share", PAGE_RIGHT };
    columns[count++] = (struct page_column){ "", PAGE_LEFT };
    if (has_both)
        columns[count++] = (struct page_column){ "after restart", PAGE_RIGHT };
    page_table(o->page, columns, count);
}

/* Overhead is the share of a row's memory that is not its data. */
static void add_sum_cells(const struct showing *o, const struct sums *sums, uint64_t largest,
                          bool has_both)
{
    uint64_t memory = sums->of[o->leads_with_live ? SUM_LIVE_BYTES : SUM_BYTES];
    uint64_t overhead = memory - min_u64(memory, sums->of[SUM_DATA_BYTES]);
    page_cell(o->page, "%s", units_count(sums->of[SUM_KEYS]).text);
    page_cell(o->page, "%s", units_size(memory).text);
    /* Numbers take less room than their digits, so the overhead of such a row is not known. */
    if (overhead == 0)
        page_cell(o->page, "-");
    else
        page_cell(o->page, "%.0f%%", 100 * (double)overhead / (double)memory);
    page_cell(o->page, "%s", show_share(memory, o->bytes).text);
    page_bar(o->page, memory, largest);
    if (has_both)
        page_cell(o->page, "%s", units_size(sums->of[SUM_BYTES]).text);
}

struct sized_row *show_largest_first(const struct showing *o, const json_t *list)
{
    size_t count = json_array_size(list);
    struct sized_row *rows = calloc(count + 1, sizeof *rows);
    o->page->out->failed |= !rows;
    for (size_t i = 0; rows && i < count; i++)
        rows[i] = (struct sized_row){ json_array_get(list, i), i,
                                      show_memory(o, json_array_get(list, i)) };
    if (rows)
        qsort(rows, count, sizeof *rows, compare_sized_rows);
    return rows;
}

void show_sum_table(const struct showing *o, const json_t *list, const char *field, size_t few)
{
    size_t count = json_array_size(list);
    struct sized_row *rows = show_largest_first(o, list);
    if (!rows)
        return;
    size_t shown = show_rows(o, list, few);
    shown += shown + 1 == count && o->rows == 0;
    shown -= shown > 0 && table_is_rest(rows[shown - 1].row);
    struct sums rest = { { 0 } };
    for (size_t i = shown; i < count; i++) {
        struct sums sums = table_sums(rows[i].row);
        sums_add(&rest, &sums);
    }
    uint64_t largest =
        max_u64(rest.of[o->leads_with_live ? SUM_LIVE_BYTES : SUM_BYTES], rows[0].memory);
    bool has_both = false;
    for (size_t i = 0; i < count; i++)
        has_both |= rows[i].memory != doc_unsigned(rows[i].row, "bytes");
    start_sum_table(o, field, has_both);
    for (size_t i = 0; i < shown; i++) {
        struct sums sums = table_sums(rows[i].row);
        show_row_name(o->page, rows[i].row, field);
        add_sum_cells(o, &sums, largest, has_both);
    }
    if (shown < count) {
        page_cell(o->page, REPORT_REST_NAME);
        add_sum_cells(o, &rest, largest, has_both);
    }
    page_table_end(o->page);
    free(rows);
}

void show_key_table(const struct showing *o, const struct page_column *rest, size_t count)
{
    struct page_column columns[PAGE_MOST_COLUMNS] = { { "key", PAGE_LEFT } };
    size_t at = 1;
    if (json_array_size(show_part(o, "shards")) > 0)
        columns[at++] = (struct page_column){ "shard", PAGE_LEFT };
    if (json_array_size(show_part(o, "by_db")) > 1)
        columns[at++] = (struct page_column){ "db", PAGE_RIGHT };
    memcpy(columns + at, rest, count * sizeof *rest);
    page_table(o->page, columns, at + count);
}

void show_key_row(const struct showing *o, const json_t *row)
{
    page_name(o->page, doc_slice(json_object_get(row, "key")));
    if (json_array_size(show_part(o, "shards")) > 0)
        page_name(o->page, doc_slice(json_object_get(row, "shard")));
    if (json_array_size(show_part(o, "by_db")) > 1)
        page_cell(o->page, "%" PRId64, doc_integer(row, "db"));
}

void show_note_with_command(struct page *page, const json_t *note)
{
    struct slice prose = note_prose(note);
    page_item(page, "%.*s", (int)prose.len, (const char *)prose.data);
    note_show_commands(page, note);
}
