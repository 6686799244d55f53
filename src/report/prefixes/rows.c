#include "report/prefixes/rows.h"

#include "groups/token.h"

void prefix_row_set_varies(json_t **row, uint32_t text_stars)
{
    struct slice prefix = prefix_of_row(*row);
    size_t stars = pattern_count_stars(prefix) - (pattern_is_catch_all(prefix) ? 2 : 0);
    json_t *varies = json_array();
    for (size_t i = 0; i < stars; i++)
        doc_append(&varies, json_string(text_stars & star_bit(i) ? "text" : "id"));
    doc_set(row, "varies", varies);
}

uint32_t prefix_row_text_stars(const json_t *row)
{
    const json_t *varies = json_object_get(row, "varies");
    uint32_t bits = 0;
    for (size_t i = 0; i < json_array_size(varies); i++)
        if (slice_equal(doc_slice(json_array_get(varies, i)), slice_of("text")))
            bits |= star_bit(i);
    return bits;
}

void prefix_row_set_dbs(json_t **row, const struct db_set *dbs)
{
    if (db_set_has(dbs, DB_SET_BEYOND))
        return;
    json_t *list = json_array();
    for (unsigned db = 0; db < DB_SET_BEYOND; db++)
        if (db_set_has(dbs, db))
            doc_append(&list, json_integer(db));
    doc_set(row, "dbs", list);
}

void prefix_row_add_dbs(struct db_set *dbs, const json_t *row)
{
    const json_t *list = json_object_get(row, "dbs");
    if (json_array_size(list) == 0)
        db_set_add(dbs, DB_SET_BEYOND);
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *db = json_array_get(list, i);
        db_set_add(dbs, json_is_integer(db) ? (uint64_t)json_integer_value(db) : DB_SET_BEYOND);
    }
}

/* The rows of a merge are not those of its shards. A row without `dbs` may be from a release that
 * grouped in another way. */
bool prefix_can_select_row(const json_t *report, struct slice prefix)
{
    const json_t *options = json_object_get(report, "options");
    if (json_array_size(json_object_get(report, "filters")) > 0 ||
        json_array_size(json_object_get(report, "shards")) > 0 ||
        json_is_true(json_object_get(options, "redacted")) || doc_integer(options, "depth") != 0 ||
        strcmp(doc_string(options, "separator"), DEFAULT_SEPARATORS) != 0 ||
        doc_unsigned(report, "prefix_error_bytes") > 0 || pattern_is_catch_all(prefix) ||
        memchr(prefix.data, 0, prefix.len))
        return false;
    const json_t *rows = json_object_get(report, "by_prefix");
    for (size_t i = 0; i < json_array_size(rows); i++)
        if (slice_equal(prefix_of_row(json_array_get(rows, i)), prefix))
            return json_object_get(json_array_get(rows, i), "dbs") != NULL;
    return false;
}

bool prefix_rows_are_learned(const json_t *report)
{
    const json_t *first = json_array_get(json_object_get(report, "by_prefix"), 0);
    return !first || json_object_get(first, "varies");
}

void prefix_rules_of(struct pattern_rules *rules, const json_t *report)
{
    const char *separators = doc_string(json_object_get(report, "options"), "separator");
    pattern_rules_init(rules,
                       pattern_takes_separators(separators) ? separators : DEFAULT_SEPARATORS, 0);
}

uint64_t table_prefix_error(const json_t *report, const json_t *row)
{
    return json_object_get(row, "error_bytes") ? doc_unsigned(row, "error_bytes")
                                               : doc_unsigned(report, "prefix_error_bytes");
}

uint64_t table_unlisted_bytes(const json_t *report)
{
    if (json_object_get(report, "unlisted_prefix_bytes"))
        return doc_unsigned(report, "unlisted_prefix_bytes");
    const json_t *rows = json_object_get(report, "by_prefix");
    uint64_t least = UINT64_MAX;
    bool is_cut = false;
    for (size_t i = 0; i < json_array_size(rows); i++) {
        least = min_u64(least, doc_unsigned(json_array_get(rows, i), "bytes"));
        is_cut |= table_is_rest(json_array_get(rows, i));
    }
    return (is_cut ? least : 0) + doc_unsigned(report, "prefix_error_bytes");
}
