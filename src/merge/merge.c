#include <stdlib.h>

#include "base/units.h"
#include "base/words.h"
#include "merge/merge_parts.h"
#include "saved/comparable.h"

#define DIFFERENT_RANKINGS "different-rankings"

struct merge *merge_new(size_t top)
{
    struct merge *m = malloc(sizeof *m);
    if (!m)
        return NULL;
    *m = (struct merge){ .top = top,
                         .tree = prefix_tree_new(SIZE_MAX),
                         .shards = json_array(),
                         .snapshots = map_new(sizeof(size_t)),
                         .advice = map_new(sizeof(json_t *)),
                         .warnings = map_new(sizeof(json_t *)) };
    for (size_t i = 0; i < TABLE_COUNT; i++)
        m->tables[i] = map_new(sizeof(struct merged_row));
    return m;
}

void merge_free(struct merge *m)
{
    if (!m)
        return;
    json_decref(m->result);
    json_decref(m->first_name);
    json_decref(m->shards);
    for (size_t i = 0; i < TABLE_COUNT; i++)
        map_free(&m->tables[i]);
    prefix_tree_free(&m->tree);
    map_free(&m->snapshots);
    merge_free_notes(&m->advice);
    merge_free_notes(&m->warnings);
    free(m);
}

static bool set_member(json_t *object, const char *name, json_t *value, rdblens_error *error)
{
    return json_object_set_new(object, name, value) == 0 || error_no_memory(error);
}

bool merge_count(json_t *sum, const json_t *more, const char *name, rdblens_error *error)
{
    int64_t both = doc_integer(sum, name) + doc_integer(more, name);
    if (both > SAVED_COUNT_LIMIT || both < -SAVED_COUNT_LIMIT)
        return error_set(error, RDBLENS_ERR_LIMIT, RDBLENS_NO_OFFSET,
                         "the reports' %.40s add up to more than 2^53", name);
    return !json_object_get(more, name) || set_member(sum, name, json_integer(both), error);
}

/* Has every field in its place, so that a merged report reads in the order of any other. */
static json_t *start_result(const json_t *first)
{
    const json_t *options = json_object_get(first, "options");
    json_t *result =
        json_pack("{sisssbsn}", "schema", REPORT_SCHEMA, "kind", "report", "complete", 1, "source");
    doc_set(&result, "model", json_incref(json_object_get(first, "model")));
    doc_set(&result, "filters", json_incref(json_object_get(first, "filters")));
    doc_set(&result, "options", json_deep_copy(options));
    doc_set(&result, "total", json_object());
    static const char *const later[] = { "live_server",
                                         "shards",
                                         "by_db",
                                         "by_type",
                                         "by_encoding",
                                         "by_prefix",
                                         "prefix_error_bytes",
                                         "unlisted_prefix_bytes",
                                         "prefix_tree",
                                         "prefix_tree_error_bytes" };
    for (size_t i = 0; i < COUNT_OF(later); i++)
        doc_set(&result, later[i], json_null());
    doc_set(&result, "top_keys", json_array());
    doc_set(&result, "expiry", json_null());
    for (enum container c = 0; c < CONTAINER_COUNT; c++)
        doc_set(&result, container_name(c),
                json_pack("{sisisisisisis{}sisis[]}", "containers", 0, "entries", 0, "bytes", 0,
                          "payload_bytes", 0, "entry_overhead_bytes", 0, "header_bytes", 0,
                          "entries_by_encoding", "wide_prevlens", 0, "needlessly_wide_prevlens", 0,
                          "top_overhead"));
    doc_set(&result, "cascade",
            json_pack("{sisisis[]}", "runs", 0, "keys", 0, "longest_run", 0, "worst"));
    return result;
}

/* Adds to `sum` the counts that `named` has. */
static bool add_counts(json_t *sum, const json_t *more, json_t *named, rdblens_error *error)
{
    for (void *at = json_object_iter(named); at; at = json_object_iter_next(named, at))
        if (json_is_integer(json_object_iter_value(at)) &&
            !merge_count(sum, more, json_object_iter_key(at), error))
            return false;
    return true;
}

static bool add_total(json_t *result, const json_t *report, rdblens_error *error)
{
    json_t *sum = json_object_get(result, "total");
    const json_t *more = json_object_get(report, "total");
    for (size_t i = 0; i < SUM_COUNT; i++)
        if (!merge_count(sum, more, sum_names[i], error))
            return false;
    return merge_count(sum, more, "keyspace_bytes", error);
}

static bool add_packed(json_t *result, const json_t *report, rdblens_error *error)
{
    for (enum container c = 0; c < CONTAINER_COUNT; c++) {
        json_t *sum = json_object_get(result, container_name(c));
        const json_t *more = json_object_get(report, container_name(c));
        json_t *encodings = json_object_get(more, "entries_by_encoding");
        if (!add_counts(sum, more, sum, error) ||
            !add_counts(json_object_get(sum, "entries_by_encoding"), encodings, encodings, error))
            return false;
    }
    json_t *sum = json_object_get(result, "cascade");
    const json_t *more = json_object_get(report, "cascade");
    if (doc_integer(more, "longest_run") > doc_integer(sum, "longest_run"))
        json_integer_set(json_object_get(sum, "longest_run"), doc_integer(more, "longest_run"));
    return merge_count(sum, more, "runs", error) && merge_count(sum, more, "keys", error);
}

struct candidate {
    json_t *row;
    uint64_t ranks[2];
    size_t arrival;
};

static int compare_candidates(const void *a, const void *b)
{
    const struct candidate *left = a;
    const struct candidate *right = b;
    for (size_t i = 0; i < COUNT_OF(left->ranks); i++)
        if (left->ranks[i] != right->ranks[i])
            return left->ranks[i] > right->ranks[i] ? -1 : 1;
    int order = strcmp(doc_string(left->row, "shard"), doc_string(right->row, "shard"));
    return order ? order : (left->arrival > right->arrival) - (left->arrival < right->arrival);
}

/* Leaves the best `top` of both in `kept`. False if memory runs out. */
static bool add_list(json_t *kept, json_t *more, const char *rank, const char *second_rank,
                     size_t top)
{
    size_t count = json_array_size(kept) + json_array_size(more);
    struct candidate *all = calloc(count + 1, sizeof *all);
    if (!all || json_array_extend(kept, more) != 0) {
        free(all);
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        json_t *row = json_incref(json_array_get(kept, i));
        all[i] = (struct candidate){
            row, { (uint64_t)doc_integer(row, rank), (uint64_t)doc_integer(row, second_rank) }, i
        };
    }
    qsort(all, count, sizeof *all, compare_candidates);
    bool ok = json_array_clear(kept) == 0;
    for (size_t i = 0; i < count; i++) {
        ok = ok && (i >= top || json_array_append(kept, all[i].row) == 0);
        json_decref(all[i].row);
    }
    free(all);
    return ok;
}

static int top_by_of(const json_t *report)
{
    return words_find(WORDS_OF(top_by_names),
                      doc_string(json_object_get(report, "options"), "top_by"));
}

static bool add_lists(struct merge *m, const json_t *report, const char *name, rdblens_error *error)
{
    static const char *const key_ranks[TOP_BY_COUNT] = { "bytes", "length", "overhead_bytes",
                                                         "lfu_counter", "idle_seconds" };
    const char *const ranks[LIST_COUNT] = { key_ranks[top_by_of(m->result)], "overhead_bytes",
                                            "overhead_bytes", "moved_bytes" };
    json_t *least = json_object_get(json_object_get(m->result, "options"), "top");
    uint64_t top = min_u64(min_u64(m->top, (uint64_t)json_integer_value(least)),
                           (uint64_t)doc_integer(json_object_get(report, "options"), "top"));
    json_integer_set(least, (json_int_t)top);
    for (enum saved_list list = 0; list < LIST_COUNT; list++) {
        json_t *rows = saved_top_list(report, list);
        for (size_t i = 0; name && i < json_array_size(rows); i++)
            if (!set_member(json_array_get(rows, i), "shard", doc_text(slice_of(name)), error))
                return false;
        if (!add_list(saved_top_list(m->result, list), rows, ranks[list],
                      list == LIST_RUNS ? "entries" : ranks[list], top))
            return error_no_memory(error);
    }
    return true;
}

static bool compare_options(struct merge *m, const json_t *report, const char *name,
                            json_t **warnings, rdblens_error *error)
{
    const char *first_name = json_string_value(m->first_name);
    comparable_warn(warnings, (struct named_report){ first_name, m->result },
                    (struct named_report){ name, report });
    if (top_by_of(report) != top_by_of(m->result)) {
        struct buffer text = { 0 };
        buffer_printf(&text, "%s ranks its keys by %s and %s by %s, so top_keys is left empty.",
                      first_name, top_by_names[top_by_of(m->result)], name,
                      top_by_names[top_by_of(report)]);
        comparable_add_warning(warnings, DIFFERENT_RANKINGS, &text);
    }
    json_t *options = json_object_get(m->result, "options");
    if (json_equal(json_object_get(options, "redacted"),
                   json_object_get(json_object_get(report, "options"), "redacted")))
        return true;
    report_add_warning(warnings, "partly-redacted",
                       json_string("Only some of the reports were made with --redact, so the "
                                   "others' key names are shown as they are."));
    return set_member(options, "redacted", json_false(), error);
}

bool merge_add(struct merge *m, json_t *report, const char *name, rdblens_error *error)
{
    if (!m->result) {
        m->result = start_result(report);
        m->first_name = doc_text(slice_of(name));
    }
    if (!m->result || !m->first_name)
        return error_no_memory(error);
    const char *shard = json_object_get(report, "shards") ? NULL : name;
    json_t *warnings = json_array();
    bool ok = merge_add_shards(m, report, name, &warnings, error) &&
              compare_options(m, report, name, &warnings, error) &&
              (warnings || error_no_memory(error)) && add_total(m->result, report, error) &&
              merge_add_tables(m, report, error) && add_packed(m->result, report, error) &&
              add_lists(m, report, shard, error) &&
              merge_add_notes(&m->advice, json_object_get(report, "advice"), shard, error) &&
              merge_add_notes(&m->warnings, json_object_get(report, "warnings"), shard, error) &&
              merge_add_notes(&m->warnings, warnings, NULL, error) &&
              (json_is_true(json_object_get(report, "complete")) ||
               set_member(m->result, "complete", json_false(), error));
    json_decref(warnings);
    return ok;
}

/* Brings the warnings up to date with the result, and the result with them. */
static json_t *final_warnings(const struct merge *m, const json_t *result)
{
    static const char cut_id[] = "prefixes-cut";
    json_t *warnings = merge_note_rows(&m->warnings);
    for (size_t i = json_array_size(warnings); i-- > 0;) {
        const char *id = doc_string(json_array_get(warnings, i), "id");
        if (strcmp(id, DIFFERENT_RANKINGS) == 0)
            json_array_clear(saved_top_list(result, LIST_KEYS));
        if (strcmp(id, cut_id) == 0)
            json_array_remove(warnings, i);
    }
    uint64_t error_bytes = (uint64_t)doc_integer(result, "prefix_error_bytes");
    if (error_bytes > 0)
        report_add_warning(&warnings, cut_id,
                           doc_format("Some shards do not list all their prefixes, so a prefix's "
                                      "row may be up to %s too low. A higher --top for the "
                                      "shards' reports lists more.",
                                      units_size(error_bytes).text));
    return warnings;
}

json_t *merge_finish(struct merge *m)
{
    json_t *shards = merge_shard_rows(m);
    json_t *result = m->result;
    m->result = NULL;
    doc_set(&result, "shards", shards);
    merge_set_tables(m, &result);
    doc_set(&result, "advice", merge_note_rows(&m->advice));
    doc_set(&result, "warnings", final_warnings(m, result));
    return result;
}
