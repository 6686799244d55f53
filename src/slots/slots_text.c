/* The result of `rdblens slots` as text or Markdown. */
#include "report/show.h"
#include "slots/slots.h"
#include "view/output_page.h"

static uint64_t largest_bytes(const json_t *rows)
{
    uint64_t largest = 0;
    for (size_t i = 0; i < json_array_size(rows); i++)
        largest = max_u64(largest, doc_unsigned(json_array_get(rows, i), "bytes"));
    return largest;
}

static void add_sums(const struct showing *o, const json_t *row)
{
    page_cell(o->page, "%s", show_count(row, "keys").text);
    page_cell(o->page, "%s", show_size(row, "bytes").text);
    page_cell(o->page, "%s", show_share(doc_unsigned(row, "bytes"), o->bytes).text);
}

/* A table whose rows start with a name, and end with a bar. */
static void start_bar_table(const struct showing *o, const char *title)
{
    const struct page_column columns[] = { { title, PAGE_LEFT },
                                           { "keys", PAGE_RIGHT },
                                           { "memory", PAGE_RIGHT },
                                           { "share", PAGE_RIGHT },
                                           { "", PAGE_LEFT } };
    page_table(o->page, columns, COUNT_OF(columns));
}

static void add_dumps(const struct showing *o)
{
    const json_t *rows = show_part(o, "dumps");
    uint64_t largest = largest_bytes(rows);
    page_heading(o->page, "The dumps as they are");
    start_bar_table(o, "dump");
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        page_name(o->page, doc_slice(json_object_get(row, "file")));
        show_sums(o, doc_unsigned(row, "keys"), doc_unsigned(row, "bytes"), largest);
    }
    page_table_end(o->page);
}

static void add_top_slots(const struct showing *o)
{
    static const struct page_column columns[] = {
        { "slot", PAGE_RIGHT },  { "keys", PAGE_RIGHT },       { "memory", PAGE_RIGHT },
        { "share", PAGE_RIGHT }, { "largest key", PAGE_LEFT }, { "its size", PAGE_RIGHT }
    };
    const json_t *rows = show_part(o, "top_slots");
    if (json_array_size(rows) == 0)
        return;
    page_heading(o->page, "Largest slots");
    page_table(o->page, columns, COUNT_OF(columns));
    for (size_t i = 0; i < show_rows(o, rows, FEW_ROWS); i++) {
        const json_t *row = json_array_get(rows, i);
        const json_t *key = json_object_get(row, "largest_key");
        page_cell(o->page, "%lld", (long long)doc_integer(row, "slot"));
        add_sums(o, row);
        page_name(o->page, doc_slice(json_object_get(key, "key")));
        page_cell(o->page, "%s", show_size(key, "bytes").text);
    }
    page_table_end(o->page);
}

static void add_top_tags(const struct showing *o)
{
    static const struct page_column columns[] = { { "slot", PAGE_RIGHT },
                                                  { "keys", PAGE_RIGHT },
                                                  { "memory", PAGE_RIGHT },
                                                  { "share", PAGE_RIGHT },
                                                  { "tag", PAGE_LEFT } };
    const json_t *rows = show_part(o, "top_tags");
    if (json_array_size(rows) == 0)
        return;
    page_heading(o->page, "Largest hash tags");
    page_table(o->page, columns, COUNT_OF(columns));
    for (size_t i = 0; i < show_rows(o, rows, FEW_ROWS); i++) {
        const json_t *row = json_array_get(rows, i);
        page_cell(o->page, "%lld", (long long)doc_integer(row, "slot"));
        add_sums(o, row);
        page_name(o->page, doc_slice(json_object_get(row, "tag")));
    }
    page_table_end(o->page);
}

static void add_shards(const struct showing *o, const json_t *rows, uint64_t full_bar)
{
    start_bar_table(o, "slots");
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        page_cell(o->page, "%lld-%lld", (long long)doc_integer(row, "first_slot"),
                  (long long)doc_integer(row, "last_slot"));
        show_sums(o, doc_unsigned(row, "keys"), doc_unsigned(row, "bytes"), full_bar);
    }
    page_table_end(o->page);
}

/* A slot is never split, so one that is over a shard's share sets the limit for all ranges. */
static void add_oversized_slot(const struct showing *o, size_t shards)
{
    const json_t *slot = json_array_get(show_part(o, "top_slots"), 0);
    uint64_t bytes = doc_unsigned(slot, "bytes");
    if (bytes <= o->bytes / shards)
        return;
    bool is_one_key = doc_unsigned(json_object_get(slot, "largest_key"), "bytes") > bytes / 2;
    page_paragraph(o->page,
                   "No ranges can make the shards equal: slot %lld alone takes %s, and a slot "
                   "cannot be split. %s",
                   (long long)doc_integer(slot, "slot"), show_share(bytes, o->bytes).text,
                   is_one_key ? "Split its largest key into several."
                              : "If its keys share a hash tag, spread them over more tags.");
}

static void add_plans(const struct showing *o)
{
    const json_t *even = show_part(o, "even_shards");
    const json_t *balanced = show_part(o, "shards");
    size_t count = json_array_size(even);
    uint64_t even_most = largest_bytes(even);
    uint64_t balanced_most = largest_bytes(balanced);
    page_heading(o->page, "%zu shard%s with equal ranges, as redis-cli makes them", count,
                 show_plural(count));
    add_shards(o, even, even_most);
    page_heading(o->page, "%zu shard%s with balanced memory", count, show_plural(count));
    add_shards(o, balanced, even_most);
    if (even_most - balanced_most <= even_most / 100)
        page_paragraph(o->page,
                       "Equal ranges are within 1%% of the best: the largest shard takes %s.",
                       units_size(even_most).text);
    else
        page_paragraph(o->page, "Balanced ranges take the largest shard from %s down to %s.",
                       units_size(even_most).text, units_size(balanced_most).text);
    add_oversized_slot(o, count);
}

void slots_add_page(struct buffer *out, const json_t *slots, bool markdown, size_t rows)
{
    struct page page = output_page(out, markdown);
    const json_t *total = json_object_get(slots, "total");
    const json_t *warnings = json_object_get(slots, "warnings");
    struct showing o = {
        .page = &page, .report = slots, .rows = rows, .bytes = doc_unsigned(total, "bytes")
    };
    bool has_several = json_array_size(show_part(&o, "dumps")) > 1;
    page_title(&page, "%s key%s, %s, in %s of 16,384 slots", show_count(total, "keys").text,
               show_plural(doc_unsigned(total, "keys")), units_size(o.bytes).text,
               show_count(total, "slots").text);
    if (!json_is_true(json_object_get(slots, "complete")))
        page_alert(&page, "Incomplete",
                   "A dump is damaged, so only the keys before the damage count.");
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        const json_t *warning = json_array_get(warnings, i);
        const char *file = has_several ? doc_string(warning, "file") : "";
        page_alert(&page, "Warning", "%s%s%s", file, *file ? ": " : "",
                   doc_string(warning, "text"));
    }
    if (doc_unsigned(total, "keys") == 0)
        return;
    page_paragraph(&page, "Sizes are for %s. Keys with a {hash tag}: %s, with %s of the memory.",
                   doc_string(show_part(&o, "model"), "layout"),
                   show_count(total, "tagged_keys").text,
                   show_share(doc_unsigned(total, "tagged_bytes"), o.bytes).text);
    if (has_several)
        add_dumps(&o);
    add_top_slots(&o);
    add_top_tags(&o);
    add_plans(&o);
}
