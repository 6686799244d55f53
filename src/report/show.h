/* What the sections share when they write themselves on a page of text or Markdown. */
#ifndef REPORT_SHOW_H
#define REPORT_SHOW_H

#include "base/units.h"
#include "text/page.h"
#include "json/document.h"

enum { FEW_ROWS = 5, FEW_PREFIXES = 10 };

/* In an advice's text, what stands before its command. */
#define ADVICE_NEXT " Next: "

struct showing {
    struct page *page;
    const json_t *report;
    size_t rows;          /* --top, or 0 for each table's own few */
    uint64_t bytes;       /* the total, which each share is of */
    bool leads_with_live; /* so `bytes` and each figure of memory is the live one */
};

struct showing show_start(struct page *page, const json_t *report, size_t rows);

/* The memory of a row or a key: its live_bytes or its bytes, whichever the page leads with. */
uint64_t show_memory(const struct showing *o, const json_t *row);

static inline const json_t *show_part(const struct showing *o, const char *name)
{
    return json_object_get(o->report, name);
}

/* False if each server that the report is priced as turns ziplists into listpacks as it loads. */
bool show_has_ziplists(const json_t *report);

/* How many rows of a list to show. */
size_t show_rows(const struct showing *o, const json_t *list, size_t few);

struct label show_size(const json_t *object, const char *name);
struct label show_count(const json_t *object, const char *name);
struct label show_share(uint64_t bytes, uint64_t whole);
struct label show_time(int64_t ms); /* "2026-01-31 09:30 UTC" */
const char *show_plural(uint64_t count);

/* Four cells: keys, memory, share and a bar. */
void show_sums(const struct showing *o, uint64_t keys, uint64_t bytes, uint64_t largest);

/* A cell with the member that names a row. */
void show_row_name(struct page *page, const json_t *row, const char *field);

struct sized_row {
    const json_t *row;
    size_t index;
    uint64_t memory;
};

/* The rows of a list by show_memory(), to be freed. NULL if memory runs out, which fails the page.
 */
struct sized_row *show_largest_first(const struct showing *o, const json_t *list);

/* A table of sums, largest first. Rows that are not shown go into a last one, so that it still adds
 * up. */
void show_sum_table(const struct showing *o, const json_t *list, const char *field, size_t few);

/* An item with a `text`. The `command` that ends it gets a line of its own. */
void show_note_with_command(struct page *page, const json_t *note);

/* A table of keys, and a row of it. Both start with where the key is, as far as that tells rows
 * apart. */
void show_key_table(const struct showing *o, const struct page_column *rest, size_t count);
void show_key_row(const struct showing *o, const json_t *row);

#endif
