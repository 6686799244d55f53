#include "saved/saved.h"

#include "base/words.h"
#include "report/report.h"
#include "saved/saved_fields.h"
#include "saved/tables.h"
#include "json/load.h"

static bool check_kind(const struct json_at *top)
{
    static const struct field_rule fields[] = {
        { "schema", IS_COUNT },
        { "kind", IS_TEXT },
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
    if (!validate_fields(top, fields))
        return false;
    if (!slice_equal(doc_slice(json_object_get(top->value, "kind")), slice_of("report")))
        return error_set(top->error, RDBLENS_ERR_CORRUPT, RDBLENS_NO_OFFSET,
                         "the output of `rdblens %.40s`, where a report is needed",
                         doc_string(top->value, "kind"));
    struct json_at number = validate_member(top, "schema");
    return schema == REPORT_SCHEMA || validate_refuse(&number, "should be 1");
}

static bool check_part(const struct json_at *holder, const char *name,
                       const struct field_rule *fields)
{
    struct json_at part = validate_member(holder, name);
    return validate_fields(&part, fields);
}

static bool check_source(const struct json_at *holder)
{
    struct json_at source = validate_member(holder, "source");
    return validate_fields(&source, source_fields) && validate_each(&source, "header", IS_TEXT);
}

static bool check_options(const struct json_at *top)
{
    struct json_at options = validate_member(top, "options");
    struct json_at by = validate_member(&options, "top_by");
    return validate_fields(&options, option_fields) &&
           (words_find(WORDS_OF(top_by_names), doc_string(options.value, "top_by")) >= 0 ||
            validate_refuse(&by, "should be bytes, length, overhead, lfu or idle"));
}

static bool check_context(const struct json_at *top)
{
    struct json_at model = validate_member(top, "model");
    struct json_at live = validate_member(top, "live_server");
    bool is_merged = json_object_get(top->value, "shards") != NULL;
    return ((is_merged && json_is_null(json_object_get(top->value, "source"))) ||
            check_source(top)) &&
           validate_fields(&model, model_fields) &&
           validate_each(&model, "settings", IS_INTEGER | IS_TEXT) &&
           validate_each(&model, "reencoded_types", IS_TEXT) &&
           validate_each(&model, "assumptions", IS_TEXT) &&
           validate_rows(top, "filters", filter_fields) && check_options(top) &&
           (json_is_null(live.value) || (validate_fields(&live, live_server_fields) &&
                                         validate_each(&live, "not_in_a_dump", IS_TEXT)));
}

/* Takes each row's count from *left. False if that is not enough. */
static bool take_counts(const json_t *rows, const char *name, int64_t *left)
{
    for (size_t i = 0; *left >= 0 && i < json_array_size(rows); i++)
        *left -= doc_integer(json_array_get(rows, i), name);
    return *left >= 0;
}

static bool check_sum(const struct json_at *rows, const char *name, int64_t total)
{
    if (take_counts(rows->value, name, &total) && total == 0)
        return true;
    return error_set(rows->error, RDBLENS_ERR_CORRUPT, RDBLENS_NO_OFFSET,
                     "not a valid report: the %s of %s do not add up to the total", name,
                     rows->path);
}

static bool check_names(const struct json_at *rows, enum table_id table)
{
    struct map seen = map_new(1);
    size_t count = json_array_size(rows->value);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        struct json_at row = validate_item(rows, i);
        if (table == TABLE_PREFIX && table_is_rest(row.value)) {
            ok = i + 1 == count || validate_refuse(&row, "is the rest, so it should be last");
            continue;
        }
        size_t index = table_index(&seen, table, row.value);
        if (index == MAP_NONE)
            ok = error_no_memory(rows->error);
        else if (index != i)
            ok = validate_refuse(&row, "has the name of an earlier row");
    }
    map_free(&seen);
    return ok;
}

/* What a table adds up to. */
static int64_t sum_of_keys(const json_t *report, enum sum sum)
{
    const json_t *total = json_object_get(report, "total");
    return doc_integer(total, sum_names[sum]) -
           (sum == SUM_BYTES ? doc_integer(total, "keyspace_bytes") : 0);
}

static bool check_tables(const struct json_at *top)
{
    static const struct field_rule *const fields[TABLE_COUNT] = {
        [TABLE_DB] = db_fields,
        [TABLE_TYPE] = type_fields,
        [TABLE_ENCODING] = encoding_fields,
        [TABLE_PREFIX] = prefix_fields,
        [TABLE_EXPIRY] = expiry_fields,
    };
    for (enum table_id table = 0; table < TABLE_COUNT; table++) {
        const struct table_kind *kind = &table_kinds[table];
        struct json_at rows = validate_member(top, kind->field);
        if (!validate_rows(top, kind->field, fields[table]) || !check_names(&rows, table))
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
    struct json_at at = { entries[0].node, error, ".prefix_tree" };
    if (!validate_fields(&at, node_fields))
        return false;
    for (size_t i = 1; i < count; i++) {
        struct json_at node = { entries[i].node, error, ".prefix_tree...children[]" };
        if (entries[i].depth > SAVED_TREE_DEPTH)
            return validate_refuse(&at, "is deeper than any that rdblens writes");
        if (!validate_fields(&node, node_fields))
            return false;
        if (table_is_rest(entries[entries[i].parent].node))
            return validate_refuse(&at, "has a rest node with children");
    }
    for (size_t i = 0; i < count; i++)
        if (!holds_its_children(entries[i].node, "keys") ||
            !holds_its_children(entries[i].node, "bytes"))
            return validate_refuse(&at, "has a node that is smaller than its children");
    return true;
}

static bool check_tree(const struct json_at *top)
{
    struct json_at root = validate_member(top, "prefix_tree");
    struct buffer entries = { 0 };
    table_flatten_tree(&entries, root.value);
    bool ok = entries.failed ? error_no_memory(top->error)
                             : check_nodes((const void *)entries.data,
                                           entries.len / sizeof(struct tree_entry), top->error);
    buffer_free(&entries);
    for (enum sum sum = SUM_KEYS; ok && sum <= SUM_BYTES; sum++)
        ok = doc_integer(root.value, sum_names[sum]) == sum_of_keys(top->value, sum) ||
             validate_refuse(&root, "does not add up to the total");
    return ok;
}

static bool check_packed(const struct json_at *top)
{
    for (enum container c = 0; c < CONTAINER_COUNT; c++) {
        struct json_at section = validate_member(top, container_name(c));
        if (!validate_fields(&section, container_fields) ||
            !validate_each(&section, "entries_by_encoding", IS_COUNT) ||
            !validate_rows(&section, "top_overhead", key_fields))
            return false;
    }
    struct json_at cascade = validate_member(top, "cascade");
    return validate_fields(&cascade, cascade_fields) &&
           validate_rows(&cascade, "worst", run_fields);
}

static bool check_notes(const struct json_at *top, const char *name,
                        const struct field_rule *fields)
{
    struct json_at notes = validate_member(top, name);
    for (size_t i = 0; i < json_array_size(notes.value); i++) {
        struct json_at note = validate_item(&notes, i);
        if (!validate_fields(&note, fields) || !validate_each(&note, "flags", IS_TEXT) ||
            (json_object_get(note.value, "example") &&
             !check_part(&note, "example", example_fields)))
            return false;
    }
    return true;
}

static bool check_shards(const struct json_at *top)
{
    struct json_at shards = validate_member(top, "shards");
    const json_t *total = json_object_get(top->value, "total");
    if (!shards.value)
        return true;
    if (json_array_size(shards.value) == 0)
        return validate_refuse(&shards, "is empty");
    for (size_t i = 0; i < json_array_size(shards.value); i++) {
        struct json_at shard = validate_item(&shards, i);
        if (!validate_fields(&shard, shard_fields) || !check_source(&shard))
            return false;
        if (json_is_true(json_object_get(top->value, "complete")) &&
            json_is_false(json_object_get(shard.value, "complete")))
            return validate_refuse(&shard, "is incomplete, so the report should be too");
    }
    for (const struct field_rule *field = total_fields; field->name; field++)
        if (!check_sum(&shards, field->name, doc_integer(total, field->name)))
            return false;
    return true;
}

bool saved_validate(json_t *report, rdblens_error *error)
{
    const struct json_at top = { report, error, "" };
    return check_kind(&top) && validate_fields(&top, report_fields) && check_context(&top) &&
           check_part(&top, "total", total_fields) && check_tables(&top) && check_tree(&top) &&
           validate_rows(&top, "top_keys", key_fields) && check_packed(&top) &&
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
