#include "saved/saved.h"

#include "base/words.h"
#include "report/report.h"
#include "saved/saved_fields.h"
#include "saved/tables.h"
#include "json/load.h"

static bool check_kind(const struct shape_at *top)
{
    static const struct shape_field fields[] = {
        { "schema", SHAPE_COUNT },
        { "kind", SHAPE_TEXT },
        { 0 },
    };
    if (!json_object_get(top->value, "schema"))
        return error_set(top->error, RDBLENS_ERR_CORRUPT, RDBLENS_NO_OFFSET,
                         "JSON, but not a report of rdblens: it has no \"schema\"");
    double schema = json_number_value(json_object_get(top->value, "schema"));
    if (schema > REPORT_SCHEMA)
        return error_set(top->error, RDBLENS_ERR_UNSUPPORTED, RDBLENS_NO_OFFSET,
                         "a newer rdblens wrote this with schema %g, and this one reads schema %d; "
                         "upgrade it, or make the report again",
                         schema, REPORT_SCHEMA);
    if (!shape_check_fields(top, fields))
        return false;
    if (!slice_equal(doc_slice(json_object_get(top->value, "kind")), slice_of("report")))
        return error_set(top->error, RDBLENS_ERR_CORRUPT, RDBLENS_NO_OFFSET,
                         "the output of `rdblens %.40s`, where a report is needed",
                         doc_string(top->value, "kind"));
    struct shape_at number = shape_member(top, "schema");
    return schema == REPORT_SCHEMA || shape_refuse(&number, "should be 1");
}

static bool check_part(const struct shape_at *holder, const char *name,
                       const struct shape_field *fields)
{
    struct shape_at part = shape_member(holder, name);
    return shape_check_fields(&part, fields);
}

static bool check_source(const struct shape_at *holder)
{
    struct shape_at source = shape_member(holder, "source");
    return shape_check_fields(&source, source_fields) &&
           shape_check_each(&source, "header", SHAPE_TEXT);
}

static bool check_options(const struct shape_at *top)
{
    struct shape_at options = shape_member(top, "options");
    struct shape_at by = shape_member(&options, "top_by");
    return shape_check_fields(&options, option_fields) &&
           (words_find(WORDS_OF(top_by_names), doc_string(options.value, "top_by")) >= 0 ||
            shape_refuse(&by, "should be bytes, length, overhead, lfu or idle"));
}

static bool check_context(const struct shape_at *top)
{
    struct shape_at model = shape_member(top, "model");
    struct shape_at live = shape_member(top, "live_server");
    bool is_merged = json_object_get(top->value, "shards") != NULL;
    return ((is_merged && json_is_null(json_object_get(top->value, "source"))) ||
            check_source(top)) &&
           shape_check_fields(&model, model_fields) &&
           shape_check_each(&model, "settings", SHAPE_INTEGER | SHAPE_TEXT) &&
           shape_check_each(&model, "reencoded_types", SHAPE_TEXT) &&
           shape_check_each(&model, "assumptions", SHAPE_TEXT) &&
           shape_check_rows(top, "filters", filter_fields) && check_options(top) &&
           (json_is_null(live.value) || (shape_check_fields(&live, live_server_fields) &&
                                         shape_check_each(&live, "not_in_a_dump", SHAPE_TEXT)));
}

/* Takes each row's count from *left. False if that is not enough. */
static bool take_counts(const json_t *rows, const char *name, int64_t *left)
{
    for (size_t i = 0; *left >= 0 && i < json_array_size(rows); i++)
        *left -= doc_integer(json_array_get(rows, i), name);
    return *left >= 0;
}

static bool check_sum(const struct shape_at *rows, const char *name, int64_t total)
{
    if (take_counts(rows->value, name, &total) && total == 0)
        return true;
    return error_set(rows->error, RDBLENS_ERR_CORRUPT, RDBLENS_NO_OFFSET,
                     "not a valid report: the %s of %s do not add up to the total", name,
                     rows->path);
}

static bool check_names(const struct shape_at *rows, enum table_id table)
{
    struct index seen = index_new(1);
    size_t count = json_array_size(rows->value);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        struct shape_at row = shape_item(rows, i);
        if (table == TABLE_PREFIX && table_is_rest(row.value)) {
            ok = i + 1 == count || shape_refuse(&row, "is the rest, so it should be last");
            continue;
        }
        size_t place = table_place(&seen, table, row.value);
        if (place == INDEX_NONE)
            ok = error_no_memory(rows->error);
        else if (place != i)
            ok = shape_refuse(&row, "has the name of an earlier row");
    }
    index_free(&seen);
    return ok;
}

/* What a table adds up to. */
static int64_t sum_of_keys(const json_t *report, enum sum sum)
{
    const json_t *total = json_object_get(report, "total");
    return doc_integer(total, sum_names[sum]) -
           (sum == SUM_BYTES ? doc_integer(total, "keyspace_bytes") : 0);
}

static bool check_tables(const struct shape_at *top)
{
    static const struct shape_field *const fields[TABLE_COUNT] = {
        [TABLE_DB] = db_fields,
        [TABLE_TYPE] = type_fields,
        [TABLE_ENCODING] = encoding_fields,
        [TABLE_PREFIX] = prefix_fields,
        [TABLE_EXPIRY] = expiry_fields,
    };
    for (enum table_id table = 0; table < TABLE_COUNT; table++) {
        const struct table_kind *kind = &table_kinds[table];
        struct shape_at rows = shape_member(top, kind->field);
        if (!shape_check_rows(top, kind->field, fields[table]) || !check_names(&rows, table))
            return false;
        for (enum sum sum = 0; sum < kind->sum_count; sum++)
            if (!check_sum(&rows, sum_names[sum], sum_of_keys(top->value, sum)))
                return false;
    }
    return true;
}

static bool holds_its_children(const json_t *node, const char *name)
{
    int64_t left = doc_integer(node, name);
    return take_counts(json_object_get(node, "children"), name, &left);
}

static bool check_nodes(const struct tree_entry *entries, size_t count, rdblens_error *error)
{
    struct shape_at at = { entries[0].node, error, ".prefix_tree" };
    if (!shape_check_fields(&at, node_fields))
        return false;
    for (size_t i = 1; i < count; i++) {
        struct shape_at node = { entries[i].node, error, ".prefix_tree...children[]" };
        if (entries[i].depth > SAVED_TREE_DEPTH)
            return shape_refuse(&at, "is deeper than any that rdblens writes");
        if (!shape_check_fields(&node, node_fields))
            return false;
        if (table_is_rest(entries[entries[i].parent].node))
            return shape_refuse(&at, "has a rest node with children");
    }
    for (size_t i = 0; i < count; i++)
        if (!holds_its_children(entries[i].node, "keys") ||
            !holds_its_children(entries[i].node, "bytes"))
            return shape_refuse(&at, "has a node that is smaller than its children");
    return true;
}

static bool check_tree(const struct shape_at *top)
{
    struct shape_at root = shape_member(top, "prefix_tree");
    struct buffer entries = { 0 };
    table_flatten_tree(&entries, root.value);
    bool ok = entries.failed ? error_no_memory(top->error)
                             : check_nodes((const void *)entries.data,
                                           entries.len / sizeof(struct tree_entry), top->error);
    buffer_free(&entries);
    for (enum sum sum = SUM_KEYS; ok && sum <= SUM_BYTES; sum++)
        ok = doc_integer(root.value, sum_names[sum]) == sum_of_keys(top->value, sum) ||
             shape_refuse(&root, "does not add up to the total");
    return ok;
}

static bool check_packed(const struct shape_at *top)
{
    for (enum container c = 0; c < CONTAINER_COUNT; c++) {
        struct shape_at section = shape_member(top, container_name(c));
        if (!shape_check_fields(&section, container_fields) ||
            !shape_check_each(&section, "entries_by_encoding", SHAPE_COUNT) ||
            !shape_check_rows(&section, "top_overhead", key_fields))
            return false;
    }
    struct shape_at cascade = shape_member(top, "cascade");
    return shape_check_fields(&cascade, cascade_fields) &&
           shape_check_rows(&cascade, "worst", run_fields);
}

static bool check_notes(const struct shape_at *top, const char *name,
                        const struct shape_field *fields)
{
    struct shape_at notes = shape_member(top, name);
    for (size_t i = 0; i < json_array_size(notes.value); i++) {
        struct shape_at note = shape_item(&notes, i);
        if (!shape_check_fields(&note, fields) || !shape_check_each(&note, "flags", SHAPE_TEXT) ||
            (json_object_get(note.value, "example") &&
             !check_part(&note, "example", example_fields)))
            return false;
    }
    return true;
}

static bool check_shards(const struct shape_at *top)
{
    struct shape_at shards = shape_member(top, "shards");
    const json_t *total = json_object_get(top->value, "total");
    if (!shards.value)
        return true;
    if (json_array_size(shards.value) == 0)
        return shape_refuse(&shards, "is empty");
    for (size_t i = 0; i < json_array_size(shards.value); i++) {
        struct shape_at shard = shape_item(&shards, i);
        if (!shape_check_fields(&shard, shard_fields) || !check_source(&shard))
            return false;
        if (json_is_true(json_object_get(top->value, "complete")) &&
            json_is_false(json_object_get(shard.value, "complete")))
            return shape_refuse(&shard, "is incomplete, so the report should be too");
    }
    for (const struct shape_field *field = total_fields; field->name; field++)
        if (!check_sum(&shards, field->name, doc_integer(total, field->name)))
            return false;
    return true;
}

bool saved_validate(json_t *report, rdblens_error *error)
{
    const struct shape_at top = { report, error, "" };
    return check_kind(&top) && shape_check_fields(&top, report_fields) && check_context(&top) &&
           check_part(&top, "total", total_fields) && check_tables(&top) && check_tree(&top) &&
           shape_check_rows(&top, "top_keys", key_fields) && check_packed(&top) &&
           check_notes(&top, "advice", advice_fields) &&
           check_notes(&top, "warnings", warning_fields) && check_shards(&top);
}

json_t *saved_load(struct input *in, rdblens_error *error)
{
    json_t *report = load_json(in, SAVED_MOST_BYTES, error);
    if (report && saved_validate(report, error))
        return report;
    json_decref(report);
    return NULL;
}

json_t *saved_top_list(const json_t *report, enum saved_list list)
{
    static const char *const sections[LIST_COUNT] = { NULL, "ziplist", "listpack", "cascade" };
    if (list == LIST_KEYS)
        return json_object_get(report, "top_keys");
    return json_object_get(json_object_get(report, sections[list]),
                           list == LIST_RUNS ? "worst" : "top_overhead");
}

void saved_cut_lists(json_t *report, size_t top)
{
    json_t *made_with = json_object_get(json_object_get(report, "options"), "top");
    if ((uint64_t)json_integer_value(made_with) > top)
        json_integer_set(made_with, (json_int_t)top);
    for (enum saved_list list = 0; list < LIST_COUNT; list++) {
        json_t *rows = saved_top_list(report, list);
        while (json_array_size(rows) > top)
            json_array_remove(rows, json_array_size(rows) - 1);
    }
}
