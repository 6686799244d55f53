#include "report/report.h"

#include <stdlib.h>

#include "base/units.h"

struct group {
    uint64_t id; /* orders groups of equal size */
    struct sums sums;
};

void report_set_sums(json_t **row, const struct sums *sums)
{
    for (size_t i = 0; i < SUM_COUNT; i++)
        doc_set(row, sum_names[i], doc_count(sums->of[i]));
}

static int compare_groups(const void *a, const void *b)
{
    const struct group *left = a;
    const struct group *right = b;
    if (left->sums.of[SUM_BYTES] != right->sums.of[SUM_BYTES])
        return left->sums.of[SUM_BYTES] > right->sums.of[SUM_BYTES] ? -1 : 1;
    return (left->id > right->id) - (left->id < right->id);
}

/* Rows for the groups that have keys, largest first. `name` starts a group's row. */
static json_t *group_rows(struct group *groups, size_t count, json_t *(*name)(uint64_t id))
{
    json_t *rows = json_array();
    qsort(groups, count, sizeof *groups, compare_groups);
    for (size_t i = 0; i < count; i++) {
        if (groups[i].sums.of[SUM_KEYS] == 0)
            continue;
        json_t *row = name(groups[i].id);
        report_set_sums(&row, &groups[i].sums);
        doc_append(&rows, row);
    }
    return rows;
}

static json_t *name_db(uint64_t id)
{
    return json_pack("{so}", "db", doc_count(id));
}

static json_t *name_type(uint64_t id)
{
    return json_pack("{ss}", "type", key_type_names[id]);
}

static json_t *name_encoding(uint64_t id)
{
    return json_pack("{ssss}", "type", key_type_names[id / ENCODING_COUNT], "encoding",
                     encoding_names[id % ENCODING_COUNT]);
}

static json_t *db_rows(const struct map *by_db)
{
    struct group *groups = calloc(by_db->count + 1, sizeof *groups);
    if (!groups)
        return NULL;
    for (size_t i = 0; i < by_db->count; i++)
        groups[i] = (struct group){ map_tag(by_db, i), *(const struct sums *)map_row(by_db, i) };
    json_t *rows = group_rows(groups, by_db->count, name_db);
    free(groups);
    return rows;
}

static void set_type_rows(json_t **report, const struct totals *totals)
{
    struct group types[TYPE_COUNT] = { { 0 } };
    struct group encodings[TYPE_COUNT * ENCODING_COUNT];
    for (size_t id = 0; id < COUNT_OF(encodings); id++) {
        size_t type = id / ENCODING_COUNT;
        encodings[id] = (struct group){ id, totals->by_encoding[type][id % ENCODING_COUNT] };
        types[type].id = type;
        sums_add(&types[type].sums, &encodings[id].sums);
    }
    doc_set(report, "by_type", group_rows(types, COUNT_OF(types), name_type));
    doc_set(report, "by_encoding", group_rows(encodings, COUNT_OF(encodings), name_encoding));
}

static json_t *start_key_row(const struct key *key)
{
    json_t *row = name_db(key->record->db);
    doc_set_key(&row, key->label);
    return row;
}

json_t *report_key(const struct key *key, const struct model *model)
{
    const struct record *record = key->record;
    json_t *row = start_key_row(key);
    doc_set(&row, "type", json_string(key_type_names[key->type]));
    if (key->type == TYPE_MODULE) {
        char name[MODULE_NAME_SIZE];
        module_name(key->module_id, name);
        doc_set(&row, "module", json_string(name));
    }
    doc_set(&row, "encoding", json_string(encoding_names[key->encoding]));
    doc_set(&row, "length", doc_count(key->length));
    doc_set(&row, "data_bytes", doc_count(key->data_bytes));
    doc_set(&row, "largest_element", doc_count(key->largest_element));
    doc_set(&row, "expires_at_ms",
            record->expires ? json_integer(record->expires_at_ms) : json_null());
    if (record->has_idle)
        doc_set(&row, "idle_seconds", doc_count(record->idle_seconds));
    if (record->has_lfu)
        doc_set(&row, "lfu_counter", doc_count(record->lfu_counter));
    doc_set(&row, "dump_bytes", doc_count(record->dump_bytes));
    doc_set(&row, "bytes", doc_count(key->bytes));
    doc_set(&row, "memory_usage",
            model->layout->usage.exists ? doc_count(key->memory_usage) : json_null());
    doc_set(&row, "packed_bytes", doc_count(key->packed_bytes));
    doc_set(&row, "overhead_bytes", doc_count(key->overhead_bytes));
    return row;
}

static json_t *key_rows(const struct top *top, const struct model *model)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < top_count(top); i++) {
        struct key key = ranked_key(top_at(top, i));
        doc_append(&rows, report_key(&key, model));
    }
    return rows;
}

static json_t *expiry_rows(const struct totals *totals)
{
    json_t *rows = json_array();
    for (size_t band = 0; band < BAND_COUNT; band++)
        if (band != BAND_UNKNOWN || totals->by_ttl[band].keys > 0)
            doc_append(&rows, json_pack("{sssoso}", "ttl", ttl_band_names[band], "keys",
                                        doc_count(totals->by_ttl[band].keys), "bytes",
                                        doc_count(totals->by_ttl[band].bytes)));
    return rows;
}

static json_t *container_section(const struct summary *summary, enum container container,
                                 const struct model *model)
{
    static const unsigned other_formats_encodings[CONTAINER_COUNT] = {
        1U << RDBLENS_STR12 | 1U << RDBLENS_UINT7 | 1U << RDBLENS_INT13,
        1U << RDBLENS_STR14 | 1U << RDBLENS_INT4 | 1U << RDBLENS_INT8,
    };
    const struct packed_sums *sums = &summary->totals.packed[container];
    uint64_t header_bytes = sums->containers * (container_header_bytes(container) + 1);
    json_t *encodings = json_object();
    for (rdblens_entry_encoding e = 0; e <= RDBLENS_INT64; e++)
        if (!(other_formats_encodings[container] >> e & 1))
            doc_set(&encodings, rdblens_entry_encoding_name(e), doc_count(sums->by_encoding[e]));

    json_t *section = json_object();
    doc_set(&section, "containers", doc_count(sums->containers));
    doc_set(&section, "entries", doc_count(sums->entries));
    doc_set(&section, "bytes", doc_count(sums->bytes));
    doc_set(&section, "payload_bytes", doc_count(sums->payload_bytes));
    doc_set(&section, "entry_overhead_bytes",
            doc_count(sums->bytes - sums->payload_bytes - header_bytes));
    doc_set(&section, "header_bytes", doc_count(header_bytes));
    doc_set(&section, "entries_by_encoding", encodings);
    doc_set(&section, "wide_prevlens", doc_count(sums->wide_prevlens));
    doc_set(&section, "needlessly_wide_prevlens", doc_count(sums->needlessly_wide_prevlens));
    doc_set(&section, "top_overhead", key_rows(&summary->tops[container], model));
    return section;
}

static json_t *run_row(const struct ranked *ranked)
{
    const rdblens_run *run = &ranked->run.run;
    struct key key = ranked_key(ranked);
    json_t *row = start_key_row(&key);
    doc_set(&row, "node", doc_count(ranked->run.node));
    doc_set(&row, "first_index", doc_count(run->first_index));
    doc_set(&row, "offset", doc_count(run->offset));
    doc_set(&row, "entries", doc_count(run->entries));
    doc_set(&row, "rewritten", doc_count(run->rewritten));
    doc_set(&row, "growth_bytes", doc_count(run->growth_bytes));
    doc_set(&row, "delete_trigger", json_boolean(run->delete_trigger));
    doc_set(&row, "moved_bytes", doc_count(ranked->run.moved_bytes));
    doc_set(&row, "severity", json_string(run_severity(ranked->run.moved_bytes)));
    return row;
}

static json_t *cascade_section(const struct summary *summary, uint64_t runs)
{
    json_t *worst = json_array();
    for (size_t i = 0; i < top_count(&summary->tops[TOP_RUNS]); i++)
        doc_append(&worst, run_row(top_at(&summary->tops[TOP_RUNS], i)));
    json_t *section = json_object();
    doc_set(&section, "runs", doc_count(runs));
    doc_set(&section, "keys", doc_count(summary->totals.cascade_keys));
    doc_set(&section, "longest_run", doc_count(summary->longest_run));
    doc_set(&section, "worst", worst);
    return section;
}

/* What the server said that it used, beside what the data explains. */
static json_t *live_server_section(const struct scan_view *view, uint64_t bytes)
{
    static const char *const unseen[] = {
        "the server's own start-up memory, about 1 MB",  "client and output buffers",
        "the replication backlog and the AOF buffer",    "scripts and functions",
        "tables and strings that grew and never shrank", "a module's own structures",
    };
    int64_t used = 0;
    if (!metadata_number(&view->metadata, "used-mem", &used) || used < 0)
        return json_null();
    bool is_comparable =
        view->complete && filter_count(&view->options->filter) == 0 && !view->options->model.as;
    json_t *causes = json_array();
    for (size_t i = 0; i < COUNT_OF(unseen); i++)
        doc_append(&causes, json_string(unseen[i]));
    json_t *section = json_object();
    doc_set(&section, "used_memory", json_integer(used));
    doc_set(&section, "bytes", doc_count(bytes));
    doc_set(&section, "gap_bytes", is_comparable ? doc_count((uint64_t)used - bytes) : json_null());
    doc_set(&section, "not_in_a_dump", causes);
    return section;
}

static json_t *options_section(const struct scan_options *options)
{
    return json_pack("{sIsssssisb}", "top", (json_int_t)options->top, "top_by",
                     top_by_names[options->top_by], "separator", options->separators, "depth",
                     (int)options->depth, "redacted", (int)options->redact);
}

static json_t *all_warnings(const struct scan_view *view, const struct summary *summary,
                            bool keyspace_estimated)
{
    json_t *warnings = report_warnings(view);
    enum top_by by = view->options->top_by;
    if (keyspace_estimated)
        report_add_warning(&warnings, "keyspace-estimated",
                           json_string("An index in keyspace_bytes was too large to hold, and was "
                                       "priced from a sample of it."));
    if (summary->prefixes.most_missed > 0)
        report_add_warning(
            &warnings, "prefixes-folded",
            doc_format("There were too many prefixes to keep, so light ones were folded "
                       "into " PATTERN_REST " under their parent. A row may be up to %s too low.",
                       units_size(summary->prefixes.most_missed).text));
    if ((by == TOP_BY_LFU || by == TOP_BY_IDLE) && view->options->top > 0 &&
        top_count(&summary->tops[TOP_KEYS]) == 0)
        report_add_warning(
            &warnings, "nothing-to-rank",
            doc_format("No key can be ranked by %s: a server saves that only under an %s policy.",
                       top_by_names[by], by == TOP_BY_LFU ? "LFU" : "LRU"));
    return warnings;
}

json_t *report_build(const struct scan_view *view, struct summary *summary)
{
    const struct model *model = &view->pricing.models[0];
    uint64_t keyspace = 0;
    bool estimated = false;
    if (!keyspace_bytes(&view->keyspace, model, &keyspace, &estimated))
        return NULL;
    for (size_t i = 0; i < TOP_LIST_COUNT; i++)
        top_sort(&summary->tops[i]);
    struct sums sums = totals_sum(&summary->totals);
    sums.of[SUM_BYTES] += keyspace;
    json_t *total = json_object();
    report_set_sums(&total, &sums);
    doc_set(&total, "keyspace_bytes", doc_count(keyspace));

    json_t *report = json_pack("{sisssb}", "schema", REPORT_SCHEMA, "kind", "report", "complete",
                               (int)view->complete);
    doc_set(&report, "source", report_source(view));
    doc_set(&report, "model", report_model(view));
    doc_set(&report, "filters", report_filters(view->options));
    doc_set(&report, "options", options_section(view->options));
    doc_set(&report, "total", total);
    doc_set(&report, "live_server", live_server_section(view, sums.of[SUM_BYTES]));
    doc_set(&report, "by_db", db_rows(&summary->by_db));
    set_type_rows(&report, &summary->totals);
    report_set_prefixes(&report, &summary->prefixes, view->options->top);
    doc_set(&report, "top_keys", key_rows(&summary->tops[TOP_KEYS], model));
    doc_set(&report, "expiry", expiry_rows(&summary->totals));
    for (enum container c = 0; c < CONTAINER_COUNT; c++)
        doc_set(&report, container_name(c), container_section(summary, c, model));
    doc_set(&report, "cascade", cascade_section(summary, sums.of[SUM_CASCADE_RUNS]));
    doc_set(&report, "advice", report_advice(view, summary, sums.of[SUM_BYTES]));
    doc_set(&report, "warnings", all_warnings(view, summary, estimated));
    return report;
}
