#include "view/overview.h"

#include <inttypes.h>
#include <limits.h>

#include "report/advice/rank.h"
#include "report/live/live.h"
#include "report/sections.h"
#include "report/sections/total.h"
#include "report/show.h"

static int first_sentence_len(const char *text)
{
    const char *stop = strstr(text, ". ");
    return stop ? (int)min_u64((uint64_t)(stop + 1 - text), INT_MAX) : INT_MAX;
}

/* With `is_brief`, each warning is cut to its first sentence. */
static void add_alerts(const struct showing *o, bool is_brief)
{
    if (!json_is_true(show_part(o, "complete")))
        page_alert(o->page, "INCOMPLETE",
                   "A dump is cut short or damaged, so do not rely on these figures.");
    const json_t *warnings = show_part(o, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        const char *text = doc_string(json_array_get(warnings, i), "text");
        page_alert(o->page, "Warning", "%.*s", is_brief ? first_sentence_len(text) : INT_MAX, text);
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

static bool is_priced_as(const json_t *row, const json_t *model)
{
    return strcmp(doc_string(row, "layout"), doc_string(model, "layout")) == 0 &&
           strcmp(doc_string(row, "allocator"), doc_string(model, "allocator")) == 0;
}

/* A merged report's `model` is only its first shard's. */
static void add_pricing(struct buffer *line, const json_t *report)
{
    const json_t *model = json_object_get(report, "model");
    const json_t *shards = json_object_get(report, "shards");
    size_t alike = 0;
    while (alike < json_array_size(shards) && is_priced_as(json_array_get(shards, alike), model))
        alike++;
    if (alike < json_array_size(shards))
        buffer_add_text(line, " of unlike servers, each priced as its own.");
    else
        buffer_printf(line, ". Priced as %s with %s.", doc_string(model, "layout"),
                      doc_string(model, "allocator"));
}

static void add_origin(const struct showing *o)
{
    struct buffer line = { 0 };
    size_t shards = json_array_size(show_part(o, "shards"));
    if (shards > 0)
        buffer_printf(&line, "%s shard%s", units_count(shards).text, show_plural(shards));
    else
        add_snapshot(&line, show_part(o, "source"));
    add_pricing(&line, o->report);
    if (json_is_true(json_object_get(show_part(o, "options"), "redacted")))
        buffer_add_text(&line, " Names are redacted: 16 hex digits are a hash.");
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

/* A terminal's first screen has no room for a whole advice, whose cautions must still be read. */
static void add_next_step(const struct showing *o)
{
    json_t *ranked = advice_ranked(show_part(o, "advice"));
    const json_t *best = json_array_get(ranked, 0);
    /* In a merge, the text starts with the shards, and the step is in their example. */
    const json_t *example = json_object_get(best, "example");
    const char *text = doc_string(example ? example : best, "text");
    o->page->out->failed |= !ranked;
    if (advice_at_stake(best) > 0) {
        page_item(o->page, "Best next step, with %s at stake: %.*s Read it in full under Advice.",
                  units_size(advice_at_stake(best)).text, first_sentence_len(text), text);
        /* Ours change nothing, so they are safe without those cautions. */
        if (slice_starts_with(slice_of(doc_string(best, "command")), slice_of("rdblens ")))
            page_command(o->page, "%s", doc_string(best, "command"));
    }
    json_decref(ranked);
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
    if (keys > 0) {
        total_show_lead(&o);
        if (!page->markdown)
            add_next_step(&o);
        add_sections(&o);
    } else if (report_server_holds_more(report)) {
        live_server_section.show(&o);
    }
    add_unknown_sections(&o);
    /* On a terminal the top of the page may have scrolled away. */
    if (keys > 0 && !page->markdown)
        add_alerts(&o, true);
}
