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
    uint64_t key_bytes = doc_unsigned(json_object_get(slot, "largest_key"), "bytes");
    page_paragraph(o->page,
                   "No ranges can make the shards equal: slot %lld alone takes %s, and a slot "
                   "cannot be split. %s",
                   (long long)doc_integer(slot, "slot"), show_share(bytes, o->bytes).text,
                   slots_how_to_split(bytes, key_bytes));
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
    if (json_array_size(show_part(o, "dumps")) > 1)
        page_paragraph(o->page,
                       "The largest dump takes %s, and the largest balanced shard would take %s. "
                       "These ranges are for a new cluster. For the moves that balance the one you "
                       "have, add --nodes with the output of CLUSTER NODES.",
                       units_size(largest_bytes(show_part(o, "dumps"))).text,
                       units_size(balanced_most).text);
    else if (even_most - balanced_most <= even_most / 100)
        page_paragraph(o->page,
                       "Equal ranges are within 1%% of the best: the largest shard takes %s.",
                       units_size(even_most).text);
    else
        page_paragraph(o->page, "Balanced ranges take the largest shard from %s down to %s.",
                       units_size(even_most).text, units_size(balanced_most).text);
    add_oversized_slot(o, count);
}

static void add_nodes(const struct showing *o)
{
    static const struct page_column columns[] = {
        { "primary", PAGE_LEFT }, { "slots", PAGE_RIGHT }, { "keys", PAGE_RIGHT },
        { "memory", PAGE_RIGHT }, { "share", PAGE_RIGHT }, { "", PAGE_LEFT },
        { "after", PAGE_RIGHT },
    };
    const json_t *rows = show_part(o, "nodes");
    uint64_t largest = largest_bytes(rows);
    page_heading(o->page, "The primaries, now and after the moves");
    page_table(o->page, columns, COUNT_OF(columns));
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        page_name(o->page, doc_slice(json_object_get(row, "address")));
        page_cell(o->page, "%s", show_count(row, "slots").text);
        show_sums(o, doc_unsigned(row, "keys"), doc_unsigned(row, "bytes"), largest);
        page_cell(o->page, "%s",
                  json_is_true(json_object_get(row, "failed"))
                      ? "FAILED"
                      : show_size(row, "bytes_after").text);
    }
    page_table_end(o->page);
}

static const char *address_of(const struct showing *o, const char *id)
{
    const json_t *rows = show_part(o, "nodes");
    size_t at = 0;
    while (at < json_array_size(rows) &&
           strcmp(doc_string(json_array_get(rows, at), "id"), id) != 0)
        at++;
    return doc_string(json_array_get(rows, at), "address");
}

static void add_move(const struct showing *o, const json_t *move)
{
    const json_t *ranges = json_object_get(move, "slots");
    const json_t *last = json_array_get(ranges, json_array_size(ranges) - 1);
    page_item(o->page, "%s from %s to %s, %s slots %lld-%lld:", show_size(move, "bytes").text,
              address_of(o, doc_string(move, "from")), address_of(o, doc_string(move, "to")),
              json_array_size(ranges) > 1 ? "in some of" : "in",
              (long long)json_integer_value(json_array_get(json_array_get(ranges, 0), 0)),
              (long long)json_integer_value(json_array_get(last, 1)));
    page_command(o->page, "%s", doc_string(move, "command"));
}

static void add_moves(const struct showing *o)
{
    const json_t *moves = show_part(o, "moves");
    const json_t *nodes = show_part(o, "nodes");
    size_t count = json_array_size(moves);
    uint64_t moved = 0;
    uint64_t most_after = 0;
    for (size_t i = 0; i < count; i++)
        moved += doc_unsigned(json_array_get(moves, i), "bytes");
    for (size_t i = 0; i < json_array_size(nodes); i++)
        most_after = max_u64(most_after, doc_unsigned(json_array_get(nodes, i), "bytes_after"));
    if (count == 0) {
        page_paragraph(o->page, "There is nothing to move%s.",
                       json_array_size(show_part(o, "warnings")) > 0
                           ? ", but read the warnings above"
                           : ": the primaries are as even as their slots allow");
        return;
    }
    page_heading(o->page, "%zu move%s of %s in all", count, show_plural(count),
                 units_size(moved).text);
    page_paragraph(o->page,
                   "The fullest primary goes from %s to %s. Run each command once, in this order, "
                   "and only after the one before has succeeded. If one says that the nodes don't "
                   "agree, it has moved nothing: wait a few seconds and run it again. If one stops "
                   "midway, make a new plan.",
                   units_size(largest_bytes(nodes)).text, units_size(most_after).text);
    for (size_t i = 0; i < count; i++)
        add_move(o, json_array_get(moves, i));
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
    if (show_part(&o, "nodes"))
        add_nodes(&o);
    else if (has_several)
        add_dumps(&o);
    add_top_slots(&o);
    add_top_tags(&o);
    (show_part(&o, "nodes") ? add_moves : add_plans)(&o);
}
