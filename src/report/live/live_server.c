/* The section that accounts for the server's used_memory, as the dump's header or --info gives it.
 * See docs/live.md.
 *
 *   used_memory = bytes + each of the parts + unexplained_bytes */
#include "report/advice/rank.h"
#include "report/live/causes.h"
#include "report/live/parts.h"
#include "report/live/warnings.h"
#include "report/show.h"

/* A process that has less than half of its memory resident has most likely been swapped out. Below
 * this size, pages that it never touched can explain that. */
enum { LEAST_SWAPPED_BYTES = 64 << 20 };

enum { SMALL_PART_ONE_IN = 1000 }; /* its share would show as <0.1%, so it gets no row of its own */

static void set_process_figures(json_t **section, const struct scan_view *view)
{
    const struct server_info *info = &view->options->info;
    doc_set(section, "rss_bytes", doc_count(info->of[INFO_RSS]));
    if (info->has[INFO_PEAK])
        doc_set(section, "peak_bytes", doc_count(info->of[INFO_PEAK]));
    doc_set(section, "lua_outside_bytes", doc_count(account_lua_outside(view)));
}

static json_t *section_of(struct building *b, const struct account *a)
{
    bool is_notable = a->is_comparable && account_is_notable(a->left, a->used);
    json_t *titles = json_array();
    json_t *causes = live_causes(b, a, &titles);
    if (!is_notable || a->left < 0)
        json_array_clear(causes);

    json_t *section = json_object();
    doc_set(&section, "used_memory", doc_count(a->used));
    if (a->info)
        set_process_figures(&section, b->view);
    doc_set(&section, "bytes", doc_count(a->bytes));
    doc_set(&section, "live_bytes", doc_count(a->live_bytes));
    doc_set(&section, "restarted", json_boolean(a->was_restarted));
    doc_set(&section, "gap_bytes", a->is_comparable ? doc_count(a->used - a->bytes) : json_null());
    doc_set(&section, "parts", live_parts(a));
    doc_set(&section, "unexplained_bytes", a->is_comparable ? json_integer(a->left) : json_null());
    doc_set(&section, "possible_causes", causes);
    if (is_notable && a->left < 0)
        doc_set(&section, "why_less", live_why_less(b, a));
    doc_set(&section, "not_in_a_dump", titles);
    return section;
}

static void build(struct building *b)
{
    struct account account = account_make(b);
    live_warn(b, &account);
    doc_set(&b->report, b->section->name, account.used > 0 ? section_of(b, &account) : json_null());
}

/* A report saved by rdblens 0.1 has only the first four. */
static const struct field_rule live_server_fields[] = {
    { "used_memory", IS_INTEGER },
    { "bytes", IS_COUNT },
    { "gap_bytes", IS_INTEGER | IS_NULL },
    { "not_in_a_dump", IS_ARRAY },
    { "live_bytes", IS_COUNT | IS_ABSENT },
    { "restarted", IS_BOOLEAN | IS_ABSENT },
    { "parts", IS_ARRAY | IS_ABSENT },
    { "unexplained_bytes", IS_INTEGER | IS_NULL | IS_ABSENT },
    { "possible_causes", IS_ARRAY | IS_ABSENT },
    { "why_less", IS_TEXT | IS_ABSENT },
    { "rss_bytes", IS_COUNT | IS_ABSENT },
    { "peak_bytes", IS_COUNT | IS_ABSENT },
    { "lua_outside_bytes", IS_COUNT | IS_ABSENT },
    { 0 },
};

static const struct field_rule part_fields[] = {
    { "id", IS_TEXT },
    { "bytes", IS_INTEGER },
    { "text", IS_TEXT },
    { "cure", IS_TEXT | IS_ABSENT },
    { "command", IS_TEXT | IS_ABSENT },
    { 0 },
};

static const struct field_rule cause_fields[] = {
    { "id", IS_TEXT },
    { "at_most_bytes", IS_INTEGER | IS_NULL },
    { "prefix", IS_TEXT | IS_NULL },
    { "text", IS_TEXT },
    { "command", IS_TEXT },
    { 0 },
};

static bool validate(const struct json_at *report, const struct section *section)
{
    struct json_at live = validate_member(report, section->name);
    return json_is_null(live.value) || (validate_fields(&live, live_server_fields) &&
                                        validate_each(&live, "not_in_a_dump", IS_TEXT) &&
                                        validate_rows(&live, "parts", part_fields) &&
                                        validate_rows(&live, "possible_causes", cause_fields));
}

static void show_row(struct page *page, const char *what, int64_t bytes, uint64_t used)
{
    page_cell(page, "%s", what);
    page_cell(page, "%s",
              (bytes < 0 ? units_size_change(bytes) : units_size((uint64_t)bytes)).text);
    page_cell(page, "%s", bytes < 0 ? "" : show_share((uint64_t)bytes, used).text);
}

static bool has_info(const json_t *live)
{
    return json_object_get(live, "rss_bytes") != NULL;
}

static void show_account(struct page *page, const json_t *live, bool has_shrunk_values)
{
    static const struct page_column columns[] = {
        { "part", PAGE_LEFT },
        { "memory", PAGE_RIGHT },
        { "share", PAGE_RIGHT },
    };
    uint64_t used = doc_unsigned(live, "used_memory");
    const json_t *parts = json_object_get(live, "parts");
    page_table(page, columns, COUNT_OF(columns));
    show_row(page,
             has_shrunk_values ? "the keys, in their present encodings"
                               : "the keys, after a restart",
             doc_integer(live, "bytes"), used);
    int64_t small = 0;
    for (size_t i = 0; i < json_array_size(parts); i++) {
        const json_t *part = json_array_get(parts, i);
        int64_t bytes = doc_integer(part, "bytes");
        if (has_info(live) && bytes > 0 && (uint64_t)bytes < used / SMALL_PART_ONE_IN)
            small = (int64_t)((uint64_t)small + (uint64_t)bytes);
        else
            show_row(page, doc_string(part, "text"), bytes, used);
    }
    if (small > 0)
        show_row(page, "smaller parts", small, used);
    show_row(page, "not explained", doc_integer(live, "unexplained_bytes"), used);
    show_row(page, "used_memory", (int64_t)used, used);
    page_table_end(page);
}

static void show_process(struct page *page, const json_t *live)
{
    uint64_t used = doc_unsigned(live, "used_memory");
    page_item(page, "The process takes %s of the machine's memory (used_memory_rss).",
              show_size(live, "rss_bytes").text);
    if (used >= LEAST_SWAPPED_BYTES && doc_unsigned(live, "rss_bytes") < used / 2)
        page_item(page, "That is under half of used_memory, so the rest may be in swap.");
    if (account_is_notable(doc_integer(live, "lua_outside_bytes"), used))
        page_item(page, "%s of that is Lua's heap, which used_memory and maxmemory leave out.",
                  show_size(live, "lua_outside_bytes").text);
    if (json_object_get(live, "peak_bytes"))
        page_item(page, "At its peak, used_memory was %s.", show_size(live, "peak_bytes").text);
}

static void show_cures(struct page *page, const json_t *parts)
{
    for (size_t i = 0; i < json_array_size(parts); i++) {
        const json_t *part = json_array_get(parts, i);
        if (json_object_get(part, "cure"))
            page_item(page, "%s for %s. %s", show_size(part, "bytes").text,
                      doc_string(part, "text"), doc_string(part, "cure"));
        if (json_object_get(part, "command"))
            page_command(page, "%s", doc_string(part, "command"));
    }
}

static void show_causes(struct page *page, const json_t *live)
{
    const json_t *causes = json_object_get(live, "possible_causes");
    if (json_array_size(causes) > 0)
        page_paragraph(page, "%sWhat is not explained may be any of these, the likeliest first:",
                       has_info(live)
                           ? ""
                           : "To account for the rest, save `redis-cli INFO everything` and "
                             "give it with --info. ");
    for (size_t i = 0; i < json_array_size(causes); i++)
        show_note_with_command(page, json_array_get(causes, i));
}

static void show(const struct showing *o)
{
    const json_t *live = show_part(o, "live_server");
    bool has_account = json_is_integer(json_object_get(live, "unexplained_bytes"));
    if (!has_account && !has_info(live)) {
        if (json_is_integer(json_object_get(live, "gap_bytes")))
            page_item(o->page, "The server counted %s when it saved, its own buffers included.",
                      show_size(live, "used_memory").text);
        return;
    }
    page_heading(o->page, "The server used %s%s", show_size(live, "used_memory").text,
                 has_info(live) ? ", by its INFO" : " when it saved");
    if (has_account)
        show_account(o->page, live, advice_restart_packs(o->report) > 0);
    else
        page_item(o->page, "Only a report on all the keys, without --as, can say where that went.");
    if (has_info(live))
        show_process(o->page, live);
    show_cures(o->page, json_object_get(live, "parts"));
    show_causes(o->page, live);
    if (json_object_get(live, "why_less"))
        page_paragraph(o->page, "%s", doc_string(live, "why_less"));
}

const struct section live_server_section = {
    .name = "live_server",
    .build = build,
    .validate = validate,
    .merge = { .finish = merge_finish_null },
    .show = show,
};
