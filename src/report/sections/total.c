/* The sums of all keys. Its `bytes` also has `keyspace_bytes`, which belongs to no one key: the
 * tables that hold the keys, and what modules share between them. */
#include "report/sections/total.h"

#include "model/modules/modules.h"
#include "report/advice/rank.h"
#include "report/context.h"
#include "report/live/live.h"
#include "report/show.h"
#include "report/sum_table.h"
#include "report/summary.h"
#include "report/warnings/warnings.h"

/* Beside the sums. A report saved by rdblens 0.1 has only the first. */
static const struct field_rule shared_fields[] = {
    { "keyspace_bytes", IS_COUNT },
    { "live_keyspace_bytes", IS_COUNT | IS_ABSENT },
    { "json_strings_bytes", IS_COUNT | IS_ABSENT },
    { "label_index_bytes", IS_COUNT | IS_ABSENT },
    { 0 },
};

json_t *report_total(const struct scan_view *view, struct sums sums, json_t **warnings)
{
    const struct model *model = &view->pricing.models[0];
    uint64_t keyspace = 0;
    uint64_t live_keyspace = 0;
    struct module_shares shares = { 0 };
    bool is_estimate = false;
    if (!keyspace_bytes(&view->keyspace, model, &keyspace, &is_estimate) ||
        !keyspace_live_bytes(&view->keyspace, model, &live_keyspace) ||
        !module_totals_shared(view->keyspace.modules, model, &shares))
        return NULL;
    if (is_estimate)
        report_add_warning(warnings, "keyspace-estimated",
                           json_string("An index in keyspace_bytes was too large to hold, and was "
                                       "priced from a sample of it."));
    sums.of[SUM_BYTES] += keyspace;
    sums.of[SUM_LIVE_BYTES] += live_keyspace;
    json_t *total = json_object();
    report_set_sums(&total, &sums);
    doc_set(&total, "keyspace_bytes", doc_count(keyspace));
    doc_set(&total, "live_keyspace_bytes", doc_count(live_keyspace));
    doc_set(&total, "json_strings_bytes", doc_count(shares.json_strings_bytes));
    doc_set(&total, "label_index_bytes", doc_count(shares.label_index_bytes));
    return total;
}

static void build(struct building *b)
{
    json_t *total = report_total(b->view, totals_sum(&b->summary->totals), &b->warnings);
    b->keyspace_bytes = doc_unsigned(total, "keyspace_bytes");
    b->live_keyspace_bytes = doc_unsigned(total, "live_keyspace_bytes");
    doc_set(&b->report, "total", total);
}

static bool validate(const struct json_at *report, const struct section *section)
{
    struct json_at total = validate_member(report, section->name);
    return validate_sums(&total, SUM_COUNT) && validate_fields(&total, shared_fields);
}

static bool merge_add(struct merging *m, void *state)
{
    json_t **sum = state;
    const json_t *more = json_object_get(m->input, "total");
    if (!*sum && !(*sum = json_object()))
        return error_no_memory(m->error);
    for (size_t i = 0; i < SUM_COUNT; i++)
        if (!merge_count(*sum, more, sum_names[i], m->error))
            return false;
    for (const struct field_rule *field = shared_fields; field->name; field++)
        if (!merge_count(*sum, more, field->name, m->error))
            return false;
    return true;
}

static void show_live(const struct showing *o, const json_t *total)
{
    if (o->leads_with_live)
        page_item(o->page, "Memory: %s now; %s after a restart.",
                  show_size(total, "live_bytes").text,
                  units_size(doc_unsigned(total, "bytes") - advice_restart_packs(o->report)).text);
    else if (report_live_differs(o->report))
        page_item(o->page,
                  "Memory: %s. The keys took %s as they were written, but the server counted less, "
                  "so it has restarted since.",
                  show_size(total, "bytes").text, show_size(total, "live_bytes").text);
}

/* The most that any one server used, or 0 if that is not known. */
static uint64_t most_used_memory(const struct showing *o)
{
    const json_t *shards = show_part(o, "shards");
    int64_t most = doc_integer(show_part(o, "live_server"), "used_memory");
    for (size_t i = 0; i < json_array_size(shards); i++)
        if (doc_integer(json_array_get(shards, i), "used_memory") > most)
            most = doc_integer(json_array_get(shards, i), "used_memory");
    return most > 0 ? (uint64_t)most : 0;
}

/* What the limits that were given would free of used_memory. Below zero if they cost memory. */
static int64_t reencoding_saves(const struct showing *o)
{
    const json_t *parts = json_object_get(show_part(o, "live_server"), "parts");
    for (size_t i = 0; i < json_array_size(parts); i++)
        if (strcmp(doc_string(json_array_get(parts, i), "id"), "re-encoding") == 0)
            return doc_integer(json_array_get(parts, i), "bytes");
    return 0;
}

/* maxmemory limits one server's used_memory, which holds more than the keys. Under --as, the dump's
 * figure is another server's. */
static void show_headroom(const struct showing *o)
{
    int64_t limit = doc_integer(json_object_get(show_part(o, "model"), "settings"), "maxmemory");
    const json_t *shards = show_part(o, "shards");
    bool is_filtered = json_array_size(show_part(o, "filters")) > 0;
    if (limit <= 0)
        return;
    uint64_t most = (uint64_t)limit;
    uint64_t used = most_used_memory(o);
    const char *user = shards ? "the fullest shard used" : "the server used";
    if (used == 0 && is_filtered) {
        page_item(o->page, "Headroom: not known, since a filter leaves keys out.");
        return;
    }
    if (used == 0 || (!shards && !is_filtered &&
                      json_is_null(json_object_get(show_part(o, "live_server"), "gap_bytes")))) {
        used = shards ? show_memory(o, json_array_get(shards, 0)) : o->bytes;
        user = shards ? "the keys of the largest shard take" : "the keys alone take";
    }
    if (used <= most)
        page_item(o->page, "Headroom: %s (%s) under a maxmemory of %s, of which %s %s.",
                  units_size(most - used).text, show_share(most - used, most).text,
                  units_size(most).text, user, units_size(used).text);
    else
        page_item(o->page, "Headroom: none. maxmemory is %s, and %s %s more.",
                  units_size(most).text, user, units_size(used - most).text);
    uint64_t then = used - (uint64_t)reencoding_saves(o);
    if (then != used && (int64_t)then > 0)
        page_item(o->page, "Headroom with the given limits, after a restart: %s.",
                  then < most ? units_size(most - then).text : "none");
}

static void show_shared(const struct showing *o, const json_t *total)
{
    uint64_t strings = doc_unsigned(total, "json_strings_bytes");
    uint64_t labels = doc_unsigned(total, "label_index_bytes");
    uint64_t all =
        doc_unsigned(total, o->leads_with_live ? "live_keyspace_bytes" : "keyspace_bytes");
    struct buffer parts = { 0 };
    if (strings > 0)
        buffer_printf(&parts, ", %s of strings that JSON documents share",
                      units_size(strings).text);
    if (labels > 0)
        buffer_printf(&parts, ", %s for the index of time series' labels", units_size(labels).text);
    if (strings + labels > 0)
        page_item(o->page,
                  "No group includes %s that all keys share: %s for the tables that hold them%s.",
                  units_size(all).text, units_size(all - min_u64(all, strings + labels)).text,
                  buffer_text(&parts));
    else
        page_item(o->page, "The tables that hold the keys take %s. No group includes that.",
                  units_size(all).text);
    o->page->out->failed |= parts.failed;
    buffer_free(&parts);
}

void total_show_lead(const struct showing *o)
{
    show_live(o, show_part(o, "total"));
    show_headroom(o);
}

static void show(const struct showing *o)
{
    const json_t *total = show_part(o, "total");
    uint64_t data = doc_unsigned(total, "data_bytes");
    page_heading(o->page, "All keys%s", o->leads_with_live ? ", now" : "");
    if (data < o->bytes)
        page_item(o->page,
                  "The values are %s of data. The other %s of the memory is overhead: key names, "
                  "headers, pointers and spare room.",
                  units_size(data).text, show_share(o->bytes - data, o->bytes).text);
    else
        page_item(o->page, "The values are %s of data as text, which the server holds in less.",
                  units_size(data).text);
    show_shared(o, total);
    uint64_t lasting = doc_unsigned(total, "keys") - doc_unsigned(total, "expiring_keys");
    uint64_t lasting_bytes = doc_unsigned(total, "bytes") - doc_unsigned(total, "keyspace_bytes") -
                             doc_unsigned(total, "expiring_bytes");
    if (lasting == 0)
        page_item(o->page, "Every key has a time to live.");
    else
        page_item(o->page, "%s key%s no time to live, and take%s %s%s.", units_count(lasting).text,
                  lasting == 1 ? " has" : "s have", lasting == 1 ? "s" : "",
                  units_size(lasting_bytes).text, o->leads_with_live ? " after a restart" : "");
}

const struct section total_section = {
    .name = "total",
    .build = build,
    .validate = validate,
    .merge = { sizeof(json_t *), merge_add, merge_finish_json, merge_free_json },
    .show = show,
};
