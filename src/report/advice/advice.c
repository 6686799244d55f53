/* What would make the data smaller or safer, with the largest saving first. */
#include "report/advice/adviser.h"
#include "report/advice/notable_keys.h"
#include "report/advice/rank.h"
#include "report/live/fragmentation.h"
#include "report/notes.h"
#include "report/show.h"

static bool gather_start(void *state, const struct scan_options *options)
{
    (void)options;
    struct notable_keys *notable = state;
    library_sieve_init(&notable->sieve);
    notable->huge.limit = NAMED_HUGE_KEYS;
    notable->expiring.limit = SAMPLED_EXPIRING_KEYS;
    return true;
}

static bool gather_keys(void *batch, const struct scan_view *view, const struct key *keys,
                        size_t count)
{
    struct notable_keys *notable = batch;
    for (const struct key *key = keys; key < keys + count; key++) {
        if (UNLIKELY(library_sieve_passes(&notable->sieve, key->name)) &&
            (view->has_time || !key->record->expires))
            library_keys_add(&notable->libraries, key, view->now_ms);
        if (UNLIKELY(key->bytes >= HUGE_KEY_BYTES ||
                     (key->length >= HUGE_KEY_ELEMENTS && key->type != TYPE_STRING))) {
            top_offer(&notable->huge, key->bytes, key);
            notable->huge_count++;
            notable->huge_bytes += key->bytes;
        }
    }
    for (size_t i = 0; notable->expiring.floor == 0 && i < count; i++)
        if (keys[i].record->expires)
            top_offer(&notable->expiring, 0, &keys[i]);
    return true;
}

static void widen_border(struct compact_border *border, struct compact_border more)
{
    border->longest_compact = max_u64(border->longest_compact, more.longest_compact);
    /* Less one, so that 0 is the largest. */
    border->shortest_table = min_u64(border->shortest_table - 1, more.shortest_table - 1) + 1;
}

void notable_keys_add_detail(struct notable_keys *notable, const struct scan_view *view,
                             const struct key *key)
{
    const struct key_detail *detail = key->detail;
    struct valkey_sample *valkey =
        &notable->valkey[key->type * 2 + encoding_is_compact(key->encoding)];
    *(key->valkey_bytes ? &valkey->priced_bytes : &valkey->unpriced_bytes) += key->bytes;
    valkey->valkey_bytes += key->valkey_bytes;
    if (key->type == TYPE_STREAM)
        stream_troubles_add(&notable->streams, view, key);
    if (key->type == TYPE_STREAM || key->type == TYPE_LIST)
        node_savings_add(&notable->nodes, &view->pricing.models[0], key);
    else if (encoding_is_compact(key->encoding))
        widen_border(&notable->borders[key->type], (struct compact_border){ key->length, 0 });
    else if (detail->has_trials && encoding_is_compact(detail->trials[TRIAL_RESTART].encoding))
        widen_border(&notable->borders[key->type], (struct compact_border){ 0, key->length });
    if (key->cascade_runs == 0)
        return;
    const struct key_run *runs = (const struct key_run *)detail->runs->found.data;
    for (size_t i = 0; i < detail->runs->found.len / sizeof *runs; i++)
        notable->worst_run_bytes = max_u64(notable->worst_run_bytes, runs[i].moved_bytes);
}

static bool gather_batch(void *whole, void *batch, const struct scan_view *view)
{
    (void)view;
    struct notable_keys *notable = whole;
    struct notable_keys *more = batch;
    library_keys_merge(&notable->libraries, &more->libraries);
    top_merge(&notable->huge, &more->huge);
    notable->huge_count += more->huge_count;
    notable->huge_bytes += more->huge_bytes;
    more->huge_count = more->huge_bytes = 0;
    top_merge(&notable->expiring, &more->expiring);
    notable->worst_run_bytes = max_u64(notable->worst_run_bytes, more->worst_run_bytes);
    for (size_t type = 0; type < TYPE_COUNT; type++)
        widen_border(&notable->borders[type], more->borders[type]);
    for (size_t i = 0; i < COUNT_OF(more->valkey); i++) {
        notable->valkey[i].priced_bytes += more->valkey[i].priced_bytes;
        notable->valkey[i].valkey_bytes += more->valkey[i].valkey_bytes;
        notable->valkey[i].unpriced_bytes += more->valkey[i].unpriced_bytes;
        more->valkey[i] = (struct valkey_sample){ 0 };
    }
    node_savings_merge(&notable->nodes, &more->nodes);
    stream_troubles_merge(&notable->streams, &more->streams);
    return !notable->huge.failed && !notable->expiring.failed;
}

static void gather_end(void *state)
{
    struct notable_keys *notable = state;
    top_free(&notable->huge);
    top_free(&notable->expiring);
}

static void build(struct building *b)
{
    struct adviser a = { b->view,
                         b->summary,
                         &b->view->pricing.models[0],
                         doc_unsigned(json_object_get(b->report, "total"), "bytes"),
                         json_array(),
                         b->report,
                         b->warnings };
    advise_on_server(&a);
    advise_on_keys(&a);
    advise_on_expiry(&a);
    advise_on_fragmentation(&a);
    advise_on_streams(&a, &summary_notable_keys(b->summary)->streams);
    doc_set(&b->report, "advice", a.list);
}

static bool validate(const struct json_at *report, const struct section *section)
{
    static const struct field_rule fields[] = {
        { "saves_bytes", IS_CHANGE },
        { "keys", IS_COUNT },
        { "flags", IS_ARRAY },
        { "command", IS_TEXT | IS_ABSENT },
        { "server_command", IS_TEXT | IS_ABSENT },
        { 0 },
    };
    return validate_notes(report, section->name, fields);
}

static bool merge_add(struct merging *m, void *state)
{
    return merge_add_notes(state, json_object_get(m->input, "advice"), m->shard, m->error);
}

/* A storm that has no shard for an example is that of an earlier merge, and is judged again. */
static void merge_finish(struct merging *m, void *state)
{
    json_t *rows = merge_note_rows(state);
    bool has_storm = false;
    for (size_t i = json_array_size(rows); i-- > 0;) {
        const json_t *row = json_array_get(rows, i);
        if (strcmp(doc_string(row, "id"), "expiry-storm") != 0)
            continue;
        if (json_object_get(row, "example"))
            has_storm = true;
        else
            json_array_remove(rows, i);
    }
    json_t *storm = has_storm ? json_null() : advice_on_merged_storm(m->report);
    if (!json_is_null(storm))
        doc_append(&rows, storm);
    doc_set(&m->report, "advice", rows);
}

static void show(const struct showing *o)
{
    const json_t *advice = show_part(o, "advice");
    if (json_array_size(advice) > 0)
        page_heading(o->page, "Advice");
    json_t *ranked = advice_ranked(advice);
    o->page->out->failed |= !ranked;
    for (size_t i = 0; i < json_array_size(ranked); i++)
        show_note_with_command(o->page, json_array_get(ranked, i));
    json_decref(ranked);
}

const struct section advice_section = {
    .name = "advice",
    .gather = { sizeof(struct notable_keys), gather_start, gather_keys, gather_batch, gather_end },
    .build = build,
    .validate = validate,
    .merge = { sizeof(struct map), merge_add, merge_finish, merge_free_notes },
    .show = show,
};
