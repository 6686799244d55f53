#include "report/show.h"

#include <inttypes.h>
#include <stdio.h>

#include "report/section.h"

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

const char *show_plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

struct label show_share(uint64_t bytes, uint64_t whole)
{
    struct label out;
    unsigned tenths =
        whole ? (unsigned)((double)min_u64(bytes, whole) * 1000 / (double)whole + 0.5) : 0;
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
    if (strcmp(field, "encoding") == 0 && strcmp(type, doc_string(row, field)) == 0)
        page_cell(page, "%s", type);
    else if (strcmp(field, "encoding") == 0)
        page_cell(page, "%s, %s", type, doc_string(row, field));
    else if (strcmp(field, "db") == 0)
        page_cell(page, "%" PRId64, doc_integer(row, "db"));
    else
        page_name(page, doc_slice(json_object_get(row, field)));
}

void show_sum_table(const struct showing *o, const json_t *list, const char *field, size_t few)
{
    size_t count = json_array_size(list);
    size_t shown = show_rows(o, list, few);
    shown += shown + 1 == count && o->rows == 0;
    shown -= shown > 0 && json_is_true(json_object_get(json_array_get(list, shown - 1), "rest"));
    uint64_t rest_keys = 0;
    uint64_t rest_bytes = 0;
    for (size_t i = shown; i < count; i++) {
        rest_keys += doc_unsigned(json_array_get(list, i), "keys");
        rest_bytes += doc_unsigned(json_array_get(list, i), "bytes");
    }
    uint64_t largest = max_u64(rest_bytes, doc_unsigned(json_array_get(list, 0), "bytes"));
    const struct page_column columns[] = { { field, PAGE_LEFT },
                                           { "keys", PAGE_RIGHT },
                                           { "memory", PAGE_RIGHT },
                                           { "share", PAGE_RIGHT },
                                           { "", PAGE_LEFT } };
    page_table(o->page, columns, COUNT_OF(columns));
    for (size_t i = 0; i < shown; i++) {
        const json_t *row = json_array_get(list, i);
        show_row_name(o->page, row, field);
        show_sums(o, doc_unsigned(row, "keys"), doc_unsigned(row, "bytes"), largest);
    }
    if (shown < count) {
        page_cell(o->page, REPORT_REST_NAME);
        show_sums(o, rest_keys, rest_bytes, largest);
    }
    page_table_end(o->page);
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
