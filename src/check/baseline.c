#include "check/baseline.h"

#include "check/grew.h"
#include "report/sections/filters.h"
#include "json/load.h"

#define refuse(error, code, ...) error_set(error, code, RDBLENS_NO_OFFSET, __VA_ARGS__)

static bool has_figures(const json_t *rule, size_t number, rdblens_error *error)
{
    const json_t *measured = json_object_get(rule, "measured");
    if (!json_is_object(json_object_get(rule, "select")))
        return refuse(error, RDBLENS_ERR_CORRUPT, "rule %zu has no \"select\"", number);
    for (enum measure m = 0; m < MEASURE_GROWTH; m++) {
        const json_t *figure = json_object_get(measured, measures[m].name);
        double value = json_number_value(figure);
        bool is_valid = measures[m].unit == UNIT_PERCENT ? json_is_number(figure) && value <= 100
                                                         : json_is_integer(figure);
        bool is_newer_than_baseline = m == MEASURE_LIVE_BYTES && !figure;
        if (!is_newer_than_baseline && (!is_valid || value < 0))
            return refuse(error, RDBLENS_ERR_CORRUPT, "rule %zu has no valid measured.%s", number,
                          measures[m].name);
    }
    return grew_can_read(json_object_get(rule, "groups")) ||
           refuse(error, RDBLENS_ERR_CORRUPT, "rule %zu has no valid \"groups\"", number);
}

static bool is_usable(const json_t *document, rdblens_error *error)
{
    const json_t *rules = json_object_get(document, "rules");
    const char *kind = doc_string(document, "kind");
    int64_t schema = doc_integer(document, "schema");
    if (strcmp(kind, "check") != 0)
        return refuse(error, RDBLENS_ERR_ARGUMENT,
                      "a baseline is a dump or the JSON of an earlier check, and this is %s%.20s",
                      *kind ? "that of rdblens " : "neither", kind);
    if (schema > CHECK_SCHEMA)
        return refuse(error, RDBLENS_ERR_UNSUPPORTED,
                      "this baseline has schema %lld, and this release reads only schema %d; "
                      "upgrade rdblens",
                      (long long)schema, CHECK_SCHEMA);
    if (schema != CHECK_SCHEMA || json_array_size(rules) - 1 >= BUDGET_RULE_LIMIT ||
        !json_is_object(json_object_get(document, "model")) ||
        !json_is_array(json_object_get(document, "filters")))
        return refuse(error, RDBLENS_ERR_CORRUPT,
                      "this baseline lacks a valid schema, model, filters or rules");
    if (!json_is_true(json_object_get(document, "complete")))
        return refuse(error, RDBLENS_ERR_ARGUMENT,
                      "this baseline is incomplete: it was made from part of a damaged dump");
    for (size_t i = 0; i < json_array_size(rules); i++)
        if (!has_figures(json_array_get(rules, i), i + 1, error))
            return false;
    return true;
}

json_t *baseline_load(struct input *in, rdblens_error *error)
{
    json_t *document = load_json(in, BASELINE_BYTES_LIMIT, error);
    if (!document || is_usable(document, error))
        return document;
    json_decref(document);
    return NULL;
}

static const json_t *find_select(const json_t *baseline, const json_t *select)
{
    const json_t *rules = json_object_get(baseline, "rules");
    for (size_t i = 0; i < json_array_size(rules); i++)
        if (json_equal(json_object_get(json_array_get(rules, i), "select"), select))
            return json_array_get(rules, i);
    return NULL;
}

bool baseline_find(const json_t *baseline, const struct selection *selection,
                   const struct scan_options *options, const json_t **rule)
{
    json_t *plain = budget_selection(selection, NULL);
    json_t *shown = budget_selection(selection, options);
    bool ok = plain && shown;
    *rule = find_select(baseline, plain);
    if (!*rule)
        *rule = find_select(baseline, shown);
    json_decref(plain);
    json_decref(shown);
    return ok;
}

bool baseline_covers(const json_t *baseline, const struct budget *budget,
                     const struct scan_options *options, rdblens_error *error)
{
    for (size_t i = 0; i < budget->rule_count; i++) {
        const json_t *rule = NULL;
        if (!budget->rules[i].limits[MEASURE_GROWTH].is_set)
            continue;
        if (!baseline_find(baseline, &budget->rules[i].selection, options, &rule))
            return error_no_memory(error);
        if (!rule)
            return refuse(error, RDBLENS_ERR_ARGUMENT,
                          "rule %zu limits growth, but no rule of this baseline selects the same "
                          "keys; give a dump as the baseline, or make it again with this budget",
                          i + 1);
    }
    return true;
}

static bool holds_each(const json_t *list, const json_t *items)
{
    for (size_t i = 0; i < json_array_size(items); i++) {
        size_t at = 0;
        while (at < json_array_size(list) &&
               !json_equal(json_array_get(list, at), json_array_get(items, i)))
            at++;
        if (at == json_array_size(list))
            return false;
    }
    return true;
}

/* A setting that the baseline does not name is one that its release did not have, and bears on none
 * of its figures. Only maxmemory is left out for another reason: that it was not given. */
static bool has_same_settings(json_t *then, const json_t *now)
{
    for (void *at = json_object_iter(then); at; at = json_object_iter_next(then, at))
        if (!json_equal(json_object_iter_value(at), json_object_get(now, json_object_iter_key(at))))
            return false;
    return json_object_size(then) > 0 &&
           (json_object_get(then, "maxmemory") || !json_object_get(now, "maxmemory"));
}

bool baseline_took_star_literally(const json_t *baseline, const struct selection *selection)
{
    return !json_is_true(json_object_get(baseline, "prefix_wildcards")) &&
           selection->prefix.len > 0 && memchr(selection->prefix.data, '*', selection->prefix.len);
}

static bool has_same_filters(const json_t *baseline, const json_t *check,
                             const struct scan_options *options, rdblens_error *error)
{
    json_t *then = filters_redacted(json_object_get(baseline, "filters"), options);
    const json_t *now = json_object_get(check, "filters");
    if (!then)
        return error_no_memory(error);
    bool is_same = holds_each(then, now) && holds_each(now, then);
    json_decref(then);
    return is_same || refuse(error, RDBLENS_ERR_ARGUMENT,
                             "the baseline was made under other filters; give both the same ones");
}

bool baseline_compares(const json_t *baseline, const json_t *check,
                       const struct scan_options *options, rdblens_error *error)
{
    static const char *const decisive[] = { "layout",   "allocator",       "cluster",
                                            "settings", "shared_integers", "reencoded_types" };
    const json_t *then = json_object_get(baseline, "model");
    const json_t *now = json_object_get(check, "model");
    for (size_t i = 0; i < COUNT_OF(decisive); i++) {
        const char *field = decisive[i];
        const char *was = doc_string(then, field);
        json_t *before = json_object_get(then, field);
        const json_t *after = json_object_get(now, field);
        if (strcmp(field, "settings") == 0 ? !has_same_settings(before, after)
                                           : !json_equal(before, after))
            return refuse(error, RDBLENS_ERR_ARGUMENT,
                          "the baseline was made under another model (its %s %s%.30s%s%s); give "
                          "both the same --as, --allocator and --set",
                          field, *was ? "is " : "field differs", was, *was ? ", not " : "",
                          doc_string(now, field));
    }
    return has_same_filters(baseline, check, options, error);
}
