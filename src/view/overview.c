#include "view/overview.h"

#include <inttypes.h>
#include <limits.h>

#include "report/live/live.h"
#include "report/sections.h"
#include "report/show.h"

/* With `is_brief`, each warning is cut to its first sentence. */
static void add_alerts(const struct showing *o, bool is_brief)
{
    if (!json_is_true(show_part(o, "complete")))
        page_alert(o->page, "INCOMPLETE",
                   "A dump is cut short or damaged, so do not rely on these figures.");
    const json_t *warnings = show_part(o, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        const char *text = doc_string(json_array_get(warnings, i), "text");
        const char *stop = is_brief ? strstr(text, ". ") : NULL;
        page_alert(o->page, "Warning", "%.*s", stop ? (int)(stop + 1 - text) : INT_MAX, text);
    }
}

static bool is_known(const struct doc_member *member)
{
    for (size_t i = 0; i < SECTION_COUNT; i++)
        if (strcmp(sections[i].section->name, member->name) == 0)
            return true;
    /* Beside the sections stand only a heading and bounds, such as prefix_error_bytes. */
    const char *last_word = strrchr(member->name, '_');
    return strcmp(member->name, "schema") == 0 || strcmp(member->name, "kind") == 0 ||
           strcmp(member->name, "complete") == 0 ||
           (last_word && strcmp(last_word, "_bytes") == 0 && json_is_number(member->value));
}

json_t *overview_unknown_sections(const json_t *report)
{
    json_t *names = json_array();
    for (struct doc_member member = { 0 }; doc_next_member(report, &member);)
        if (!is_known(&member))
            doc_append(&names, json_string(member.name));
    return names;
}

static void add_unknown_sections(const struct showing *o)
{
    json_t *names = overview_unknown_sections(o->report);
    struct buffer list = { 0 };
    for (size_t i = 0; i < json_array_size(names); i++)
        buffer_printf(&list, "%s%s", i ? ", " : "", json_string_value(json_array_get(names, i)));
    if (json_array_size(names) > 0)
        page_paragraph(o->page,
                       "This version of rdblens cannot show these parts of the report: %s. A newer "
                       "version may have saved it. --format json prints them.",
                       buffer_text(&list));
    o->page->out->failed |= !names || list.failed;
    buffer_free(&list);
    json_decref(names);
}

static void add_snapshot(struct buffer *line, const json_t *source)
{
    if (*doc_string(source, "server"))
        buffer_printf(line, "%s, ", doc_string(source, "server"));
    buffer_printf(line, "RDB %" PRId64, doc_integer(source, "rdb_version"));
    if (doc_integer(source, "saved_at_ms") > 0)
        buffer_printf(line, ", saved %s", show_time(doc_integer(source, "saved_at_ms")).text);
}

static void add_origin(const struct showing *o)
{
    struct buffer line = { 0 };
    size_t shards = json_array_size(show_part(o, "shards"));
    if (shards > 0)
        buffer_printf(&line, "%s shard%s", units_count(shards).text, show_plural(shards));
    else
        add_snapshot(&line, show_part(o, "source"));
    buffer_printf(&line, ". Priced as %s with %s.", doc_string(show_part(o, "model"), "layout"),
                  doc_string(show_part(o, "model"), "allocator"));
    const json_t *filters = show_part(o, "filters");
    for (size_t i = 0; i < json_array_size(filters); i++) {
        const json_t *filter = json_array_get(filters, i);
        buffer_printf(&line, "%s --%s %s", i ? "" : " Only keys selected by",
                      doc_string(filter, "flag"), doc_string(filter, "value"));
    }
    page_paragraph(o->page, "%s", buffer_text(&line));
    o->page->out->failed |= line.failed;
    buffer_free(&line);
}

static void add_sections(const struct showing *o)
{
    for (unsigned rank = 0, next = 0; next != UINT_MAX; rank = next) {
        next = UINT_MAX;
        for (size_t i = 0; i < SECTION_COUNT; i++) {
            const struct section *section = sections[i].section;
            if (sections[i].page_rank > rank && sections[i].page_rank < next)
                next = sections[i].page_rank;
            if (rank > 0 && sections[i].page_rank == rank && show_part(o, section->name))
                section->show(o);
        }
    }
}

void overview_add(struct page *page, const json_t *report, size_t rows)
{
    const json_t *total = json_object_get(report, "total");
    struct showing o = show_start(page, report, rows);
    uint64_t keys = doc_unsigned(total, "keys");
    bool is_complete = json_is_true(show_part(&o, "complete"));
    page_title(page, "%s in %s key%s%s", units_size(o.bytes).text, units_count(keys).text,
               show_plural(keys), is_complete ? "" : " (INCOMPLETE)");
    add_alerts(&o, false);
    add_origin(&o);
    if (keys > 0)
        add_sections(&o);
    else if (report_server_holds_more(report))
        live_server_section.show(&o);
    add_unknown_sections(&o);
    /* On a terminal the top of the page may have scrolled away. */
    if (keys > 0 && !page->markdown)
        add_alerts(&o, true);
}
