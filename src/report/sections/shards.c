/* The inputs of a merged report, and the search for a snapshot that is given twice. */
#include <stdlib.h>

#include "report/context.h"
#include "report/live/live.h"
#include "report/show.h"
#include "report/sum_table.h"
#include "report/warnings/warnings.h"

enum { HOUR_MS = 3600000, FAR_APART_HOURS = 2 };

struct shards {
    json_t *rows;
    struct map snapshots; /* the index in `rows` plus 1, by what tells a snapshot */
};

/* What can tell one snapshot from another. */
enum mark {
    MARK_CHECKSUM, /* and length: proof, but only a dump that was read to its end has one */
    MARK_FILE,     /* name and header */
    MARK_CONTENT,  /* header and sums */
    MARK_HEADER,   /* which two shards that saved in the same second may share */
};

static json_t *shard_row(const json_t *report, const char *name)
{
    const json_t *model = json_object_get(report, "model");
    const json_t *total = json_object_get(report, "total");
    json_t *used = json_object_get(json_object_get(report, "live_server"), "used_memory");
    json_t *row =
        json_pack("{sosOsOsOsO?}", "name", doc_text(slice_of(name)), "complete",
                  json_object_get(report, "complete"), "layout", json_object_get(model, "layout"),
                  "allocator", json_object_get(model, "allocator"), "used_memory", used);
    struct sums sums = table_sums(total);
    report_set_sums(&row, &sums);
    doc_set(&row, "keyspace_bytes", json_integer(doc_integer(total, "keyspace_bytes")));
    doc_set(&row, "percent_of_mean", json_integer(0));
    doc_set(&row, "source", json_incref(json_object_get(report, "source")));
    return row;
}

static int add_json(const char *text, size_t size, void *out)
{
    buffer_add(out, text, size);
    return 0;
}

static void add_mark(struct buffer *out, const json_t *shard, enum mark mark)
{
    const json_t *source = json_object_get(shard, "source");
    if (mark == MARK_CHECKSUM) {
        int64_t length = doc_integer(source, "rdb_bytes");
        buffer_add(out, &length, sizeof length);
        buffer_add_text(out, doc_string(source, "crc64"));
        return;
    }
    out->failed |=
        json_dump_callback(json_object_get(source, "header"), add_json, out, JSON_SORT_KEYS) != 0;
    if (mark == MARK_FILE)
        buffer_add_text(out, doc_string(shard, "name"));
    struct sums sums = table_sums(shard);
    sums.of[SUM_LIVE_BYTES] = 0; /* an older report of the same dump lacks it */
    if (mark != MARK_HEADER)
        buffer_add(out, &sums, sizeof sums);
}

static bool is_complete(const json_t *shard)
{
    return json_is_true(json_object_get(shard, "complete"));
}

/* Finds the earlier shard with the same mark, if any, and notes the last of s->rows for later
 * ones to find. Of shards that share a mark, an incomplete one is kept. */
static bool find_twin(struct shards *s, enum mark mark, const json_t **twin)
{
    size_t count = json_array_size(s->rows);
    const json_t *shard = json_array_get(s->rows, count - 1);
    struct buffer key = { 0 };
    add_mark(&key, shard, mark);
    size_t *known = key.failed ? NULL : map_get(&s->snapshots, mark, buffer_slice(&key));
    buffer_free(&key);
    *twin = known && *known ? json_array_get(s->rows, *known - 1) : NULL;
    if (known && (!*twin || !is_complete(shard)))
        *known = count;
    return known != NULL;
}

static bool refuse_twin(const json_t *shard, const json_t *twin, rdblens_error *error)
{
    return error_set(error, RDBLENS_ERR_ARGUMENT, RDBLENS_NO_OFFSET,
                     "%.80s and %.80s are the same snapshot, which would count twice",
                     doc_string(twin, "name"), doc_string(shard, "name"));
}

/* Empty shards can be the same to the byte, so only its name gives an empty one away. */
static bool check_last_shard(struct shards *s, json_t **warnings, rdblens_error *error)
{
    const json_t *shard = json_array_get(s->rows, json_array_size(s->rows) - 1);
    const json_t *source = json_object_get(shard, "source");
    bool has_checksum = json_is_string(json_object_get(source, "crc64"));
    bool has_keys = doc_integer(shard, "keys") > 0;
    const json_t *twin = NULL;
    enum mark proof = has_checksum ? MARK_CHECKSUM : MARK_CONTENT;
    if (!find_twin(s, has_keys ? proof : MARK_FILE, &twin))
        return error_no_memory(error);
    if (twin)
        return refuse_twin(shard, twin, error);
    if (!has_keys)
        return true;
    if (!find_twin(s, MARK_HEADER, &twin))
        return error_no_memory(error);
    if (twin && !(is_complete(shard) && is_complete(twin))) {
        struct buffer text = { 0 };
        buffer_printf(&text,
                      "%s and %s have the same header, and one is incomplete. If it is a damaged "
                      "copy of the other, its keys count twice.",
                      doc_string(twin, "name"), doc_string(shard, "name"));
        report_add_warning_text(warnings, "possible-duplicate", &text);
    }
    return true;
}

static bool merge_add(struct merging *m, void *state)
{
    struct shards *s = state;
    const json_t *shards = json_object_get(m->input, "shards");
    if (s->snapshots.row_size == 0)
        *s = (struct shards){ json_array(), map_new(sizeof(size_t)) };
    for (size_t i = 0; i < (shards ? json_array_size(shards) : 1); i++) {
        doc_append(&s->rows,
                   shards ? json_incref(json_array_get(shards, i)) : shard_row(m->input, m->name));
        if (!s->rows)
            return error_no_memory(m->error);
        if (!check_last_shard(s, &m->warnings, m->error))
            return false;
    }
    return true;
}

struct shard_line {
    json_t *row;
    size_t arrival;
};

static int compare_shards(const void *a, const void *b)
{
    const struct shard_line *left = a;
    const struct shard_line *right = b;
    int64_t more = doc_integer(right->row, "bytes") - doc_integer(left->row, "bytes");
    if (more != 0)
        return more > 0 ? 1 : -1;
    int order = strcmp(doc_string(left->row, "name"), doc_string(right->row, "name"));
    return order ? order : (left->arrival > right->arrival) - (left->arrival < right->arrival);
}

static json_t *sorted_rows(const struct shards *s, int64_t total_bytes)
{
    size_t count = json_array_size(s->rows);
    double mean = (double)total_bytes / (double)count;
    struct shard_line *lines = calloc(count + 1, sizeof *lines);
    if (!lines)
        return NULL;
    for (size_t i = 0; i < count; i++)
        lines[i] = (struct shard_line){ json_array_get(s->rows, i), i };
    qsort(lines, count, sizeof *lines, compare_shards);
    json_t *rows = json_array();
    for (size_t i = 0; i < count; i++) {
        double percent = mean > 0 ? 100 * (double)doc_integer(lines[i].row, "bytes") / mean : 100;
        json_integer_set(json_object_get(lines[i].row, "percent_of_mean"),
                         (json_int_t)(2 * percent + 1) / 2);
        doc_append(&rows, json_incref(lines[i].row));
    }
    free(lines);
    return rows;
}

/* Shards that saved at different times are not one moment of the cluster: a key may have moved from
 * one to another in between. */
static void warn_of_times(struct merging *m, const json_t *rows)
{
    const json_t *ends[2] = { NULL, NULL };
    int64_t times[2] = { INT64_MAX, INT64_MIN };
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *shard = json_array_get(rows, i);
        const json_t *saved = json_object_get(json_object_get(shard, "source"), "saved_at_ms");
        int64_t at = json_integer_value(saved);
        for (size_t end = 0; json_is_integer(saved) && end < COUNT_OF(ends); end++) {
            if (end == 0 ? at < times[end] : at > times[end]) {
                times[end] = at;
                ends[end] = shard;
            }
        }
    }
    uint64_t hours = ends[0] && ends[1] ? ((uint64_t)times[1] - (uint64_t)times[0]) / HOUR_MS : 0;
    if (hours < FAR_APART_HOURS)
        return;
    bool in_days = hours >= 48;
    struct buffer text = { 0 };
    buffer_printf(&text,
                  "%.200s was saved %s %s before %.200s, so the sum is not that of any one moment. "
                  "Check that each file is its shard's latest.",
                  doc_string(ends[0], "name"), units_count(in_days ? hours / 24 : hours).text,
                  in_days ? "days" : "hours", doc_string(ends[1], "name"));
    report_add_warning_text(&m->warnings, "saved-far-apart", &text);
}

/* The tables cannot leave out one shard's live figure, so the reader is told how much it is. */
static void warn_of_restarts(struct merging *m, const json_t *rows)
{
    const json_t *first = NULL;
    uint64_t count = 0;
    uint64_t excess = 0;
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *shard = json_array_get(rows, i);
        if (!shard_was_restarted(shard))
            continue;
        first = first ? first : shard;
        count++;
        excess += doc_unsigned(shard, "live_bytes") -
                  min_u64(doc_unsigned(shard, "live_bytes"), doc_unsigned(shard, "bytes"));
    }
    if (!first || !report_leads_with_live(m->report))
        return;
    struct buffer text = { 0 };
    buffer_printf(&text, "The figures for now are up to %s too high, because ",
                  units_size(excess).text);
    if (count > 1)
        buffer_printf(&text, "%s shards, such as %.200s, have", units_count(count).text,
                      doc_string(first, "name"));
    else
        buffer_printf(&text, "%.200s has", doc_string(first, "name"));
    buffer_add_text(&text, " restarted since the keys were written.");
    report_add_warning_text(&m->warnings, "restarted-shards", &text);
}

static void merge_finish(struct merging *m, void *state)
{
    doc_set(&m->report, "shards",
            sorted_rows(state, doc_integer(json_object_get(m->report, "total"), "bytes")));
    warn_of_times(m, json_object_get(m->report, "shards"));
    warn_of_restarts(m, json_object_get(m->report, "shards"));
}

static void merge_free(void *state)
{
    struct shards *s = state;
    json_decref(s->rows);
    map_free(&s->snapshots);
}

static const struct field_rule shard_fields[] = {
    { "name", IS_TEXT },
    { "complete", IS_BOOLEAN },
    { "layout", IS_TEXT },
    { "allocator", IS_TEXT },
    { "used_memory", IS_INTEGER | IS_NULL },
    { "keyspace_bytes", IS_COUNT },
    { "percent_of_mean", IS_COUNT },
    { 0 },
};

static bool validate(const struct json_at *report, const struct section *section)
{
    static const struct field_rule list[] = { { "shards", IS_ARRAY }, { 0 } };
    struct json_at shards = validate_member(report, section->name);
    const json_t *total = json_object_get(report->value, "total");
    if (!validate_fields(report, list))
        return false;
    if (json_array_size(shards.value) == 0)
        return validate_refuse(&shards, "is empty");
    for (size_t i = 0; i < json_array_size(shards.value); i++) {
        struct json_at shard = validate_item(&shards, i);
        if (!validate_fields(&shard, shard_fields) || !validate_sums(&shard, SUM_COUNT) ||
            !validate_source(&shard))
            return false;
        if (is_complete(report->value) && !is_complete(shard.value))
            return validate_refuse(&shard, "is incomplete, so the report should be too");
    }
    for (enum sum sum = 0; sum < SUM_COUNT; sum++)
        if (table_has_sum(report->value, sum) &&
            !validate_adds_up(&shards, sum_names[sum], doc_integer(total, sum_names[sum])))
            return false;
    return validate_adds_up(&shards, "keyspace_bytes", doc_integer(total, "keyspace_bytes"));
}

static void show(const struct showing *o)
{
    const struct page_column columns[] = {
        { "shard", PAGE_LEFT },
        { "keys", PAGE_RIGHT },
        { o->leads_with_live ? "now" : "memory", PAGE_RIGHT },
        { "share", PAGE_RIGHT },
        { "", PAGE_LEFT },
        { "of mean", PAGE_RIGHT },
        { "", PAGE_LEFT },
    };
    const json_t *shards = show_part(o, "shards");
    size_t count = json_array_size(shards);
    size_t shown = show_rows(o, shards, FEW_PREFIXES);
    struct sized_row *rows = count > 0 ? show_largest_first(o, shards) : NULL;
    if (!rows)
        return;
    if (shown < count)
        page_heading(o->page, "Largest %zu of %s shards", shown, units_count(count).text);
    else
        page_heading(o->page, "Shards");
    page_table(o->page, columns, COUNT_OF(columns));
    for (size_t i = 0; i < shown; i++) {
        const json_t *row = rows[i].row;
        page_name(o->page, doc_slice(json_object_get(row, "name")));
        show_sums(o, doc_unsigned(row, "keys"), show_memory(o, row), rows[0].memory);
        double mean = (double)o->bytes / (double)count;
        page_cell(o->page, "%.0f%%", mean > 0 ? 100 * (double)show_memory(o, row) / mean : 100);
        page_cell(o->page, "%s",
                  json_is_true(json_object_get(row, "complete")) ? "" : "INCOMPLETE");
    }
    page_table_end(o->page);
    free(rows);
}

const struct section shards_section = {
    .name = "shards",
    .is_optional = true,
    .validate = validate,
    .merge = { sizeof(struct shards), merge_add, merge_finish, merge_free },
    .show = show,
};
