/* A plan as text or Markdown. */
#include "prune/prune.h"
#include "report/show.h"
#include "view/output_page.h"

static void add_title(const struct showing *o)
{
    const json_t *plan = o->report;
    const char *action = doc_string(plan, "action");
    const char *plural = show_plural(doc_unsigned(plan, "keys"));
    struct label keys = show_count(plan, "keys");
    struct label frees = show_size(plan, "frees_bytes");
    uint64_t seconds = doc_unsigned(plan, "duration_seconds");
    if (doc_unsigned(plan, "keys") == 0)
        page_title(o->page, "Plan: nothing to do");
    else if (strcmp(action, prune_action_names[PRUNE_DELETE]) == 0)
        page_title(o->page, "Plan: delete %s key%s, to free %s", keys.text, plural, frees.text);
    else if (strcmp(action, prune_action_names[PRUNE_EXPIRE]) == 0)
        page_title(o->page, "Plan: let %s key%s expire in %s, to free %s then", keys.text, plural,
                   units_duration(seconds).text, frees.text);
    else
        page_title(o->page, "Plan: trim %s key%s to the last %s, to free %s", keys.text, plural,
                   units_duration(seconds).text, frees.text);
}

static void add_scope(const struct showing *o)
{
    const json_t *plan = o->report;
    const json_t *dbs = show_part(o, "dbs");
    const json_t *saved = json_object_get(show_part(o, "source"), "saved_at_ms");
    struct buffer text = { 0 };
    buffer_printf(&text, "The dump has %s key%s", show_count(plan, "dump_keys").text,
                  show_plural(doc_unsigned(plan, "dump_keys")));
    if (json_is_integer(saved))
        buffer_printf(&text, ", and was saved at %s", show_time(json_integer_value(saved)).text);
    if (json_array_size(dbs) == 0)
        buffer_add_text(&text, ". The filters select none of them");
    else
        buffer_printf(&text, ". The filters select keys in database%s",
                      show_plural(json_array_size(dbs)));
    for (size_t i = 0; i < json_array_size(dbs); i++)
        buffer_printf(&text, "%s %lld", i ? "," : "", json_integer_value(json_array_get(dbs, i)));
    if (doc_unsigned(plan, "elements") > 0)
        buffer_printf(&text, ". Entries and members that go: %s",
                      show_count(plan, "elements").text);
    page_paragraph(o->page, "%s. Nothing has been changed.", buffer_text(&text));
    o->page->out->failed |= text.failed;
    buffer_free(&text);
}

static void add_group_cells(const struct showing *o, uint64_t keys, uint64_t bytes)
{
    page_cell(o->page, "%s", units_count(keys).text);
    page_cell(o->page, "%s", units_size(bytes).text);
}

static void add_groups(const struct showing *o)
{
    /* More than a report shows, since a small group that the filter took in must be seen. */
    enum { SHOWN_GROUPS = 30 };
    static const struct page_column columns[] = { { "prefix", PAGE_LEFT },
                                                  { "keys", PAGE_RIGHT },
                                                  { "frees", PAGE_RIGHT },
                                                  { "example", PAGE_LEFT } };
    const json_t *rows = show_part(o, "by_prefix");
    size_t shown = show_rows(o, rows, SHOWN_GROUPS);
    struct share rest = { 0 };
    page_heading(o->page, "The keys that it touches");
    page_table(o->page, columns, COUNT_OF(columns));
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        const json_t *example = json_object_get(row, "example");
        if (i >= shown) {
            rest.keys += doc_unsigned(row, "keys");
            rest.bytes += doc_unsigned(row, "bytes");
            continue;
        }
        page_name(o->page, doc_slice(json_object_get(row, "prefix")));
        add_group_cells(o, doc_unsigned(row, "keys"), doc_unsigned(row, "bytes"));
        if (example)
            page_name(o->page, doc_slice(example));
        else
            page_cell(o->page, "%s", "");
    }
    if (rest.keys > 0) {
        page_cell(o->page, "(other)");
        add_group_cells(o, rest.keys, rest.bytes);
        page_cell(o->page, "a higher --top lists them");
    }
    page_table_end(o->page);
}

static void add_skipped(const struct showing *o)
{
    const json_t *rows = show_part(o, "skipped");
    if (json_array_size(rows) > 0)
        page_heading(o->page, "Selected keys that it leaves alone");
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        page_item(o->page, "Because %s: %s, with %s.", doc_string(row, "text"),
                  show_count(row, "keys").text, show_size(row, "bytes").text);
    }
}

static void add_command(const struct showing *o)
{
    uint64_t commands = doc_unsigned(o->report, "commands");
    page_heading(o->page, "To apply it");
    if (!json_is_string(show_part(o, "command"))) {
        page_paragraph(o->page, "Plan it again without --redact, from a dump that has no later "
                                "commands. The plan then gives the line to run.");
        return;
    }
    page_paragraph(o->page,
                   "This sends %s command%s, and cannot be undone. Give redis-cli the address of "
                   "the primary that the dump came from. To keep a copy first, run rdblens export "
                   "with the same filters. On a full server that evicts, raise maxmemory first.",
                   units_count(commands).text, show_plural(commands));
    page_command(o->page, "%s", doc_string(o->report, "command"));
}

void plan_add_page(struct buffer *out, const json_t *plan, bool markdown, size_t rows)
{
    struct page page = output_page(out, markdown);
    const json_t *warnings = json_object_get(plan, "warnings");
    struct showing o = { .page = &page, .report = plan, .rows = rows };
    bool has_work = doc_unsigned(plan, "keys") > 0;
    add_title(&o);
    add_scope(&o);
    if (has_work)
        add_groups(&o);
    add_skipped(&o);
    for (size_t i = 0; i < json_array_size(warnings); i++)
        page_alert(&page, "Warning", "%s", doc_string(json_array_get(warnings, i), "text"));
    if (has_work)
        add_command(&o);
}
