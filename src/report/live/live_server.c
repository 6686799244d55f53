/* Accounts for what the server said that it used when it saved the dump. See docs/live.md.
 *
 *   used_memory = bytes + each of the parts + unexplained_bytes */
#include "report/live/causes.h"
#include "report/live/live.h"
#include "report/show.h"
#include "report/summary.h"

enum { NOTABLE_PERCENT = 5 }; /* of used_memory: less than this needs no explaining */

struct account {
    json_t *parts;
    int64_t left;
};

static void add_part(struct account *account, const char *id, uint64_t bytes, const char *text)
{
    if (bytes == 0)
        return;
    account->left = (int64_t)((uint64_t)account->left - bytes); /* a header may claim anything */
    doc_append(&account->parts,
               json_pack("{sssoss}", "id", id, "bytes", doc_count(bytes), "text", text));
}

static uint64_t spare_room(const struct summary *summary, enum key_type type)
{
    uint64_t bytes = 0;
    for (size_t encoding = 0; encoding < ENCODING_COUNT; encoding++) {
        const struct sums *sums = &summary->totals.by_encoding[type][encoding];
        bytes += sums->of[SUM_LIVE_BYTES] - sums->of[SUM_BYTES];
    }
    return bytes;
}

/* rdb.c, rdbPopulateSaveInfo: only a replica, or a primary with a backlog, saves a repl-id. Its
 * size is not in the dump, so this is the default. */
static uint64_t backlog_bytes(const struct scan_view *view, const struct layout *layout)
{
    uint64_t size = (uint64_t)layout->backlog_mib << 20;
    int64_t written = 0;
    if (!metadata_field(&view->metadata, "repl-id").data)
        return 0;
    if (layout->backlog_fills_lazily && metadata_number(&view->metadata, "repl-offset", &written))
        return written < 0 ? 0 : min_u64(size, (uint64_t)written);
    return size;
}

static void add_parts(struct account *account, const struct building *b, bool was_restarted)
{
    const struct model *m = &b->view->pricing.models[0];
    uint64_t start_up_kb =
        m->layout->start_up_kb + (m->cluster ? m->layout->cluster_start_up_kb : 0U);
    add_part(account, "start-up", start_up_kb * 1000, "an empty server");
    add_part(account, "re-encoding", b->summary->totals.reencoding_saves,
             "what the given limits would save");
    if (!was_restarted) {
        add_part(account, "stream-nodes", spare_room(b->summary, TYPE_STREAM),
                 "spare room in each stream's last node");
        add_part(account, "hyperloglogs", spare_room(b->summary, TYPE_STRING),
                 "spare room in HyperLogLogs");
        add_part(account, "key-tables", b->live_keyspace_bytes - b->keyspace_bytes,
                 "key tables that grew key by key");
    }
    if (account->left > 0)
        add_part(account, "backlog",
                 min_u64(backlog_bytes(b->view, m->layout), (uint64_t)account->left),
                 "the replication backlog");
}

static bool is_notable(int64_t unexplained, uint64_t used)
{
    uint64_t size = unexplained < 0 ? 0 - (uint64_t)unexplained : (uint64_t)unexplained;
    return size > used / 100 * NOTABLE_PERCENT;
}

static json_t *account_for(struct building *b, int64_t used)
{
    const struct scan_view *view = b->view;
    const json_t *total = json_object_get(b->report, "total");
    uint64_t gap = (uint64_t)used - doc_unsigned(total, "bytes");
    bool is_comparable = view->complete && filter_count(&view->options->filter) == 0 &&
                         view->pricing.models[0].is_writer;
    bool was_restarted = view->pricing.models[0].is_writer && report_live_differs(b->report) &&
                         used < doc_integer(total, "live_bytes");
    struct account account = { json_array(), (int64_t)gap };
    if (is_comparable)
        add_parts(&account, b, was_restarted);
    bool has_gap = is_comparable && account.left > 0 && is_notable(account.left, (uint64_t)used);
    json_t *titles = json_array();
    json_t *causes = live_causes(b, has_gap ? (uint64_t)account.left : 0, &titles);
    if (!has_gap)
        json_array_clear(causes);

    json_t *section = json_object();
    doc_set(&section, "used_memory", json_integer(used));
    doc_set(&section, "bytes", doc_count(doc_unsigned(total, "bytes")));
    doc_set(&section, "live_bytes", doc_count(doc_unsigned(total, "live_bytes")));
    doc_set(&section, "restarted", json_boolean(was_restarted));
    doc_set(&section, "gap_bytes", is_comparable ? doc_count(gap) : json_null());
    doc_set(&section, "parts", account.parts);
    doc_set(&section, "unexplained_bytes",
            is_comparable ? json_integer(account.left) : json_null());
    doc_set(&section, "possible_causes", causes);
    doc_set(&section, "not_in_a_dump", titles);
    return section;
}

static void build(struct building *b)
{
    int64_t used = 0;
    bool is_known = metadata_number(&b->view->metadata, "used-mem", &used) && used >= 0;
    doc_set(&b->report, b->section->name, is_known ? account_for(b, used) : json_null());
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
    { 0 },
};

static const struct field_rule part_fields[] = {
    { "id", IS_TEXT },
    { "bytes", IS_INTEGER },
    { "text", IS_TEXT },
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

static void show_account(struct page *page, const json_t *live)
{
    static const struct page_column columns[] = {
        { "part", PAGE_LEFT },
        { "memory", PAGE_RIGHT },
        { "share", PAGE_RIGHT },
    };
    uint64_t used = doc_unsigned(live, "used_memory");
    const json_t *parts = json_object_get(live, "parts");
    page_table(page, columns, COUNT_OF(columns));
    show_row(page, "the keys, after a restart", doc_integer(live, "bytes"), used);
    for (size_t i = 0; i < json_array_size(parts); i++)
        show_row(page, doc_string(json_array_get(parts, i), "text"),
                 doc_integer(json_array_get(parts, i), "bytes"), used);
    show_row(page, "not explained", doc_integer(live, "unexplained_bytes"), used);
    show_row(page, "used_memory", (int64_t)used, used);
    page_table_end(page);
}

static void show_causes(struct page *page, const json_t *causes)
{
    if (json_array_size(causes) > 0)
        page_paragraph(page, "What is not explained may be any of these:");
    for (size_t i = 0; i < json_array_size(causes); i++)
        show_note_with_command(page, json_array_get(causes, i));
}

static void show(const struct showing *o)
{
    const json_t *live = show_part(o, "live_server");
    int64_t unexplained = doc_integer(live, "unexplained_bytes");
    if (!json_is_integer(json_object_get(live, "gap_bytes")))
        return;
    if (!json_is_integer(json_object_get(live, "unexplained_bytes"))) {
        page_item(o->page, "The server counted %s when it saved, its own buffers included.",
                  show_size(live, "used_memory").text);
        return;
    }
    page_heading(o->page, "The server used %s when it saved", show_size(live, "used_memory").text);
    show_account(o->page, live);
    show_causes(o->page, json_object_get(live, "possible_causes"));
    if (unexplained < 0 && is_notable(unexplained, doc_unsigned(live, "used_memory")))
        page_paragraph(o->page,
                       "The server used less than that. Some streams may be older than its last "
                       "restart, or it may compress its lists or have another allocator. Give its "
                       "settings with --config, or try --allocator.");
}

const struct section live_server_section = {
    .name = "live_server",
    .build = build,
    .validate = validate,
    .merge = { .finish = merge_finish_null },
    .show = show,
};
