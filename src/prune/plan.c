/* A plan as a JSON document, with what its reader must know before applying it. */
#include "prune/prune.h"
#include "redact/redaction.h"
#include "report/prefixes/by_prefix.h"
#include "report/report.h"
#include "report/show.h"

enum { PLAN_PREFIX_ROWS = 200 }; /* or --top, if that is more */

static const struct {
    const char *id, *text;
} skip_causes[SKIP_COUNT] = {
    [SKIP_HAS_TTL] = { "has-ttl", "they have a time to live already" },
    [SKIP_OTHER_TYPE] = { "other-type", "they are not streams or sorted sets" },
    [SKIP_NOT_TIMES] = { "not-times", "their IDs or scores are not all Unix times" },
    [SKIP_SCHEDULE] = { "schedule", "they have scores after the save, as schedules do" },
    [SKIP_NOTHING_OLD] = { "nothing-old", "nothing in them is that old" },
    [SKIP_HELD_BACK] = { "held-back", "a consumer group still needs their oldest entry" },
    [SKIP_NEEDS_STEPS] = { "needs-steps",
                           "they take several steps, and --idle can test only the first" },
};

static json_t *skipped_rows(const struct plan_counts *c)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < SKIP_COUNT; i++)
        if (c->skipped[i].keys > 0)
            doc_append(&rows,
                       json_pack("{sssososs}", "cause", skip_causes[i].id, "keys",
                                 doc_count(c->skipped[i].keys), "bytes",
                                 doc_count(c->skipped[i].bytes), "text", skip_causes[i].text));
    return rows;
}

static json_t *prefix_row(struct slice prefix, const struct sums *sums, enum sum freed)
{
    return json_pack("{sososo}", "prefix", doc_text(prefix), "keys", doc_count(sums->of[SUM_KEYS]),
                     "bytes", doc_count(sums->of[freed]));
}

static json_t *prefix_rows(const struct summary *summary, enum sum freed)
{
    const struct groups *groups = summary_groups(summary);
    size_t most = (size_t)max_u64(summary->options->top, PLAN_PREFIX_ROWS);
    json_t *rows = groups ? json_array() : NULL;
    struct sums rest = { 0 };
    for (size_t i = 0; rows && i < groups->count; i++) {
        const struct group *group = &groups->rows[i];
        if (i >= most) {
            sums_add(&rest, &group->sums);
            continue;
        }
        json_t *row = prefix_row(group->prefix, &group->sums, freed);
        if (group->example.data)
            doc_set(&row, "example", doc_text(group->example));
        doc_append(&rows, row);
    }
    if (rest.of[SUM_KEYS] > 0) {
        json_t *row = prefix_row(slice_of(REPORT_REST_NAME), &rest, freed);
        doc_set(&row, "rest", json_true());
        doc_append(&rows, row);
    }
    return rows;
}

/* Of the selected keys, since a filter without --db reaches into every database. */
static json_t *database_numbers(const struct keyspace *keyspace)
{
    json_t *numbers = json_array();
    for (size_t i = 0; i < min_u64(keyspace->databases.count, PLAN_PREFIX_ROWS); i++)
        doc_append(&numbers, doc_count(map_tag(&keyspace->databases, i)));
    return numbers;
}

static uint64_t selected_keys(const struct plan_counts *c)
{
    uint64_t keys = c->touched.keys;
    for (size_t i = 0; i < SKIP_COUNT; i++)
        keys += c->skipped[i].keys;
    return keys;
}

/* What belongs to no one key: the tables that shrink, an older cluster's tree of names, and what
 * modules share. The scan has priced the last two for all selected keys. */
static bool shared_bytes(struct plan *plan, const struct scan_view *view, uint64_t *bytes)
{
    const struct model *m = &view->pricing.models[0];
    uint64_t indexes = 0;
    if (plan->counts.whole_keys == 0)
        return true;
    if ((m->cluster && m->layout->cluster == CLUSTER_RAX &&
         !slot_names_tree_bytes(&view->keyspace.slot_names, m, &indexes)) ||
        !module_totals_bytes(view->keyspace.modules, m, &indexes))
        return false;
    *bytes = (uint64_t)((double)indexes * (double)plan->counts.whole_keys /
                        (double)selected_keys(&plan->counts));
    return table_counts_frees(&plan->tables, &plan->freed, m, bytes);
}

static void warn_of_held_streams(json_t **warnings, const struct plan_counts *c,
                                 const struct scan_view *view)
{
    const struct held_stream *most = &c->most_held;
    struct slice group = { most->group.bytes, most->group.len };
    struct buffer text = { 0 };
    buffer_printf(&text,
                  "In %s stream%s, trimming stops at what a consumer group has yet to read or "
                  "acknowledge, which keeps %s of old entries. The group that keeps most is \"",
                  units_count(c->held.keys).text, show_plural(c->held.keys),
                  units_size(c->held.bytes).text);
    if (view->redaction_key)
        redaction_add_name(
            &text, &(struct redaction){ &view->pattern_rules, view->redaction_key, NULL }, group);
    else
        buffer_add(&text, group.data, group.len);
    buffer_add_text(&text, "\" of \"");
    buffer_add(&text, most->key.bytes, most->key.len);
    buffer_add_text(&text, "\". If nothing will read from it again, remove it with XGROUP DESTROY, "
                           "which gives up the messages that it has not handled. Then plan again "
                           "from a new dump.");
    report_add_warning_text(warnings, "held-back", &text);
}

static void warn_of_action(json_t **warnings, const struct plan *plan, const struct scan_view *view)
{
    enum { FIRST_WITH_MINID = 602, FIRST_WITH_UNLINK = 400 };
    const struct plan_counts *c = &plan->counts;
    enum prune_action action = plan->request.action;
    unsigned version = view->pricing.models[0].layout->version;
    if (action == PRUNE_TRIM && c->sorted_sets > 0)
        report_add_warning(
            warnings, "may-be-schedule",
            json_string("A sorted set of past times may still be a schedule, whose jobs are "
                        "overdue, or an index of other keys. A dump cannot tell that from a log. "
                        "Check what each group of sorted sets is for."));
    if (action == PRUNE_EXPIRE && c->huge_keys > 0)
        report_add_warning(
            warnings, "huge-keys-expire",
            doc_format("A key with %s elements or more (keys: %s) stalls the server when it "
                       "expires, unless you first run CONFIG SET lazyfree-lazy-expire yes.",
                       units_count(HUGE_KEY_ELEMENTS).text, units_count(c->huge_keys).text));
    if (action == PRUNE_TRIM ? version < FIRST_WITH_MINID : version < FIRST_WITH_UNLINK)
        report_add_warning(warnings, "old-server",
                           json_string("This server is too old for some of the commands. It will "
                                       "refuse those, and their keys will stay."));
}

static void warn_of_plan(json_t **warnings, const struct plan *plan, const struct scan_view *view)
{
    const struct plan_counts *c = &plan->counts;
    bool has_idle = view->options->filter.needs_idle;
    if (c->held.keys > 0)
        warn_of_held_streams(warnings, c, view);
    if (c->touched.keys == 0)
        return;
    if (plan->request.action != PRUNE_TRIM && c->touched.keys == plan->tables.keys)
        report_add_warning(warnings, "every-key",
                           json_string("The filters select every key in the dump."));
    if (has_idle)
        report_add_warning(
            warnings, "replica-idle",
            json_string("A replica's idle times miss every read on the primary. If this dump is a "
                        "replica's, these may be the hottest keys. The commands test the idle time "
                        "again on the primary, so they may free much less than planned."));
    warn_of_action(warnings, plan, view);
    if (settings_get(&view->pricing.models[0].settings, SETTING_POLICY) != POLICY_NOEVICTION)
        report_add_warning(
            warnings, "may-evict",
            doc_format("This server evicts keys at maxmemory, and the commands need a few MB while "
                       "they run. If it is full, raise maxmemory first, or it may evict keys that "
                       "you did not select.%s",
                       plan->request.action == PRUNE_EXPIRE
                           ? " Each time to live takes up to 64 bytes more, and lets a volatile- "
                             "policy evict its key at once."
                           : ""));
    report_add_warning(
        warnings, "moved-on",
        json_string("The server has moved on since the dump. Each command tests the key's type, "
                    "and any --ttl and --idle, again, and leaves a key that no longer fits. A key "
                    "that was written again and still fits cannot be told apart, and is pruned."));
}

json_t *plan_build(struct plan *plan, const struct scan_view *view, const char *command)
{
    const struct plan_counts *c = &plan->counts;
    uint64_t shared = 0;
    if (!shared_bytes(plan, view, &shared))
        return NULL;
    /* A server that counted less than the keys took as they were written has restarted since. */
    int64_t used = 0;
    bool has_spare =
        !metadata_number(&view->metadata, "used-mem", &used) || (uint64_t)used >= c->touched.bytes;
    json_t *warnings = report_warnings(view);
    warn_of_plan(&warnings, plan, view);
    json_t *d = json_pack("{sissss}", "schema", PRUNE_SCHEMA, "kind", "prune", "action",
                          prune_action_names[plan->request.action]);
    if (plan->request.action != PRUNE_DELETE)
        doc_set(&d, "duration_seconds", doc_count(plan->request.seconds));
    doc_set(&d, "source", report_source(view));
    doc_set(&d, "model", report_model(view));
    doc_set(&d, "filters", report_filters(view->options));
    doc_set(&d, "keys", doc_count(c->touched.keys));
    doc_set(&d, "dump_keys", doc_count(plan->tables.keys));
    doc_set(&d, "dbs", database_numbers(&view->keyspace));
    if (plan->request.action == PRUNE_TRIM)
        doc_set(&d, "elements", doc_count(c->elements));
    doc_set(&d, "frees_bytes",
            doc_count(c->touched.bytes - (has_spare ? 0 : c->spare_bytes) + shared));
    doc_set(&d, "commands", doc_count(c->commands));
    doc_set(&d, "by_prefix", prefix_rows(&plan->summary, has_spare ? SUM_LIVE_BYTES : SUM_BYTES));
    doc_set(&d, "skipped", skipped_rows(c));
    doc_set(&d, "command", command ? doc_text(slice_of(command)) : json_null());
    doc_set(&d, "warnings", warnings);
    return d;
}
