#include "check/check.h"

#include <math.h>
#include <stdio.h>

#include "check/baseline.h"
#include "check/grew.h"
#include "report/report.h"

enum status { STATUS_PASSED, STATUS_WARNED, STATUS_FAILED, STATUS_UNKNOWN, STATUS_COUNT };

static const char *const status_names[STATUS_COUNT] = { "passed", "warned", "failed", "unknown" };
static const char *const unit_names[] = { "count", "bytes", "percent" };

/* A rule, and all that it is judged by. */
struct subject {
    const struct check_data *data;
    const struct rule *rule;
    struct rule_total *total;
    const json_t *now, *before; /* `measured`; `before` is NULL if no baseline has it */
    const json_t *groups_before;
    enum status status; /* the worst of its results so far */
};

/* One limit, compared. It owns its figures. */
struct comparison {
    const char *name;
    enum unit unit;
    json_t *max, *actual, *baseline, *change;
    bool is_over;
};

struct label check_figure(const json_t *figure, const char *unit, bool is_change)
{
    struct label out = { "" };
    if (!json_is_number(figure))
        return out;
    double value = json_number_value(figure);
    const char *plus = is_change && value > 0 ? "+" : "";
    const char *sign = value < 0 ? "-" : plus;
    uint64_t whole = (uint64_t)json_integer_value(figure);
    whole = value < 0 ? 0 - whole : whole;
    if (strcmp(unit, "percent") == 0) {
        uint64_t hundredths = (uint64_t)llround(fmin(fabs(value), 1e15) * 100);
        int len = snprintf(out.text, sizeof out.text, "%s%llu.%02u", sign,
                           (unsigned long long)(hundredths / 100), (unsigned)(hundredths % 100));
        while (out.text[len - 1] == '0')
            len--;
        memcpy(out.text + len - (out.text[len - 1] == '.'), "%", 2);
    } else {
        (void)snprintf(out.text, sizeof out.text, "%s%.30s", sign,
                       (strcmp(unit, "bytes") == 0 ? units_size(whole) : units_count(whole)).text);
    }
    return out;
}

static json_t *percent(double value)
{
    return json_real(round(value * PARTS_PER_PERCENT) / PARTS_PER_PERCENT + 0.0);
}

/* By products, since a quotient would round a share that is just at its limit to either side. */
static bool is_over_share(double part, double whole, uint64_t parts_per_million)
{
    return part * (100 * PARTS_PER_PERCENT) > whole * (double)parts_per_million;
}

static json_t *measured_section(const struct amounts *a, struct key_tables tables)
{
    const uint64_t counts[MEASURE_GROWTH] = {
        [MEASURE_BYTES] = a->bytes + tables.bytes,
        [MEASURE_LIVE_BYTES] = a->live_bytes + tables.live_bytes,
        [MEASURE_KEYS] = a->keys,
        [MEASURE_KEY_BYTES] = a->key_bytes,
        [MEASURE_KEY_LENGTH] = a->key_length,
        [MEASURE_KEYS_WITHOUT_TTL] = a->keys - a->expiring_keys,
        [MEASURE_CASCADE_RUN] = a->cascade_run,
    };
    double overhead = 100 * (double)a->overhead_bytes / (double)max_u64(a->packed_bytes, 1);
    json_t *section = json_object();
    for (enum measure m = 0; m < MEASURE_GROWTH; m++)
        doc_set(&section, measures[m].name,
                m == MEASURE_OVERHEAD_PERCENT ? percent(overhead) : doc_count(counts[m]));
    return section;
}

static void compare_growth(const struct subject *s, const struct limit *limit, struct comparison *f)
{
    int64_t before = doc_integer(s->before, "bytes");
    int64_t change = doc_integer(s->now, "bytes") - before;
    f->baseline = json_integer(before);
    f->change = json_integer(change);
    if (limit->unit == UNIT_BYTES) {
        f->actual = json_integer(change);
        f->is_over = change > (int64_t)limit->max;
    } else {
        /* Growth from nothing has no percentage, and is over any. */
        f->actual = before == 0 && change > 0
                        ? json_null()
                        : percent(100 * (double)change / (double)max_u64((uint64_t)before, 1));
        f->is_over = is_over_share((double)change, (double)before, limit->max);
    }
}

static struct comparison compare(const struct subject *s, enum measure measure)
{
    const struct limit *limit = &s->rule->limits[measure];
    const struct amounts *amounts = &s->total->amounts;
    struct comparison f = { .name = measures[measure].name, .unit = limit->unit };
    f.max = limit->unit == UNIT_PERCENT ? percent((double)limit->max / PARTS_PER_PERCENT)
                                        : doc_count(limit->max);
    if (measure == MEASURE_GROWTH) {
        compare_growth(s, limit, &f);
        return f;
    }
    json_t *now = json_object_get(s->now, f.name);
    json_t *before = json_object_get(s->before, f.name);
    f.actual = json_incref(now);
    f.baseline = before ? json_incref(before) : json_null();
    f.change = json_null();
    if (limit->unit == UNIT_PERCENT) {
        f.is_over = is_over_share((double)amounts->overhead_bytes, (double)amounts->packed_bytes,
                                  limit->max);
        if (before)
            f.change = percent(json_number_value(now) - json_number_value(before));
    } else {
        f.is_over = (uint64_t)json_integer_value(now) > limit->max;
        if (before)
            f.change = json_integer(json_integer_value(now) - json_integer_value(before));
    }
    return f;
}

static json_t *sentence(const struct comparison *f, bool is_growth)
{
    const char *unit = unit_names[f->unit];
    struct label actual = check_figure(f->actual, unit, is_growth);
    struct label max = check_figure(f->max, unit, false);
    struct label change = check_figure(f->change, is_growth ? "bytes" : unit, true);
    struct label before = check_figure(f->baseline, is_growth ? "bytes" : unit, false);
    char note[112] = "";
    const char *over =
        strcmp(actual.text + (actual.text[0] == '+'), max.text) == 0 ? "just over" : "over";
    if (*change.text)
        (void)snprintf(note, sizeof note, " (baseline %s, change %s)", before.text, change.text);
    return doc_format("%s is %s, %s the limit of %s%s", f->name,
                      *actual.text ? actual.text : "from nothing", f->is_over ? over : "within",
                      max.text, note);
}

static bool has_several_dumps(const struct check_data *data)
{
    return json_array_size(data->dumps) > 1;
}

static json_t *worst_keys(const struct subject *s, enum measure measure, bool is_over)
{
    const struct top *top = &s->total->worst[measures[measure].ranking];
    uint64_t least = is_over && measures[measure].is_of_one_key ? s->rule->limits[measure].max : 0;
    json_t *rows = json_array();
    for (size_t i = 0; i < top_count(top) && top_at(top, i)->rank > least; i++) {
        struct key key = ranked_key(top_at(top, i));
        json_t *row = json_pack("{so}", "db", doc_count(key.record->db));
        doc_set_key(&row, key.label);
        doc_set(&row, "type", json_string(key_type_names[key.type]));
        doc_set(&row, "encoding", json_string(encoding_names[key.encoding]));
        doc_set(&row, "bytes", doc_count(key.bytes));
        doc_set(&row, "amount", doc_count(top_at(top, i)->rank));
        if (has_several_dumps(s->data)) {
            const json_t *dump = json_array_get(s->data->dumps, (size_t)top_at(top, i)->run.node);
            doc_set(&row, "file", json_incref(json_object_get(dump, "file")));
        }
        doc_append(&rows, row);
    }
    return rows;
}

/* Takes over the figures, the text and the keys. */
static json_t *result_row(struct subject *s, struct comparison f, json_t *text, json_t *keys)
{
    enum status if_over = s->rule->is_warning ? STATUS_WARNED : STATUS_FAILED;
    enum status status = f.is_over ? if_over : STATUS_PASSED;
    status = s->status == STATUS_UNKNOWN ? STATUS_UNKNOWN : status;
    s->status = status > s->status ? status : s->status;
    json_t *row = json_pack("{ssssss}", "limit", f.name, "status", status_names[status], "unit",
                            unit_names[f.unit]);
    doc_set(&row, "max", f.max);
    doc_set(&row, "actual", f.actual);
    doc_set(&row, "baseline", f.baseline);
    doc_set(&row, "change", f.change);
    doc_set(&row, "text", text);
    doc_set(&row, "worst_keys", keys);
    return row;
}

static json_t *empty_result(struct subject *s)
{
    struct comparison f = { "selection", UNIT_COUNT,  json_null(), json_integer(0),
                            json_null(), json_null(), true };
    json_t *text = json_string("it selects no key; if that is fine, give it \"allow_empty\": true");
    return result_row(s, f, text, json_array());
}

static json_t *result_rows(struct subject *s)
{
    json_t *rows = json_array();
    for (size_t r = 0; r < RANKING_COUNT; r++)
        top_sort(&s->total->worst[r]);
    if (s->total->amounts.keys == 0 && !s->rule->allows_empty)
        doc_append(&rows, empty_result(s));
    for (enum measure m = 0; m < MEASURE_COUNT; m++) {
        if (!s->rule->limits[m].is_set || (m == MEASURE_GROWTH && !s->before))
            continue;
        struct comparison f = compare(s, m);
        json_t *text = sentence(&f, m == MEASURE_GROWTH);
        json_t *row = result_row(s, f, text, worst_keys(s, m, f.is_over));
        bool has_cause = f.is_over && s->before && s->status != STATUS_UNKNOWN;
        if (has_cause && s->rule->selection.row.len > 0)
            grew_set_for_row(&row, s->data, s->rule, s->before, s->now);
        else if (has_cause)
            grew_set(&row, s->data, s->rule, s->groups_before);
        doc_append(&rows, row);
    }
    return rows;
}

static void add_selector(struct buffer *text, const char *field, const json_t *value)
{
    struct slice pattern = doc_slice(value);
    if (!value)
        return;
    buffer_printf(text, ", %s ", field);
    buffer_add(text, pattern.data, pattern.len);
}

static json_t *rule_name(const struct rule *rule, const json_t *select)
{
    const struct selection *s = &rule->selection;
    if (!select)
        return NULL;
    if (rule->name.len > 0 || selection_is_all(s))
        return doc_text(rule->name.len > 0 ? rule->name : slice_of("all keys"));
    struct buffer text = { 0 };
    if (s->has_db)
        buffer_printf(&text, ", db %llu", (unsigned long long)s->db);
    add_selector(&text, "type", json_object_get(select, "type"));
    add_selector(&text, "prefix", json_object_get(select, "prefix"));
    add_selector(&text, "row", json_object_get(select, "row"));
    add_selector(&text, "match", json_object_get(select, "match"));
    add_selector(&text, "exclude", json_array_get(json_object_get(select, "exclude"), 0));
    if (s->exclude_count > 1)
        buffer_printf(&text, " and %zu more", s->exclude_count - 1);
    json_t *name = text.failed ? NULL : doc_text((struct slice){ text.data + 2, text.len - 2 });
    buffer_free(&text);
    return name;
}

static json_t *rule_row(struct subject *s)
{
    const struct rule *rule = s->rule;
    json_t *select = budget_selection(&rule->selection, s->data->options);
    json_t *measured = measured_section(&s->total->amounts, selection_is_all(&rule->selection)
                                                                ? s->data->tables
                                                                : (struct key_tables){ 0 });
    s->now = measured;
    json_t *results = result_rows(s);
    json_t *row = json_pack("{so}", "name", rule_name(rule, select));
    doc_set(&row, "select", select);
    doc_set(&row, "level", json_string(rule->is_warning ? "warning" : "error"));
    doc_set(&row, "allow_empty", json_boolean(rule->allows_empty));
    doc_set(&row, "status", json_string(status_names[s->status]));
    doc_set(&row, "measured", measured);
    doc_set(&row, "results", results);
    grew_set_groups(&row, s->data, rule);
    return row;
}

/* Why the check cannot pass whatever its rules say, or NULL. */
static const char *overall_failure(const struct check_data *data)
{
    const struct rule_totals *rule_totals = &data->totals;
    bool selects_some = false;
    bool expects_some = false;
    for (size_t i = 0; i < rule_totals->rule_count; i++) {
        selects_some |= rule_totals->of_rule[i].amounts.keys > 0;
        expects_some |= !rule_totals->rules[i].allows_empty;
    }
    if (data->shards.is_incomplete)
        return "the dump is damaged, so nothing is known to be within its limit";
    if (rule_totals->all.keys == 0)
        return filter_count(&data->options->filter) > 0
                   ? "the filters leave no key, so nothing was checked"
                   : "the dump has no keys, so nothing was checked";
    return selects_some || !expects_some ? NULL : "no rule selects a key, so nothing was checked";
}

static void warn_of_literal_star(json_t **warnings, size_t rule_number)
{
    report_add_warning(
        warnings, "baseline-literal-star",
        doc_format("Rule %zu has a * in its prefix. The older rdblens that made the baseline "
                   "took that as plain text, so it measured other keys, probably none, and "
                   "this rule's changes are not real. Make the baseline again.",
                   rule_number));
}

static void set_outcome(json_t **check, json_t **warnings, const struct check_data *data,
                        const json_t *baseline)
{
    const struct rule_totals *rule_totals = &data->totals;
    const char *failure = overall_failure(data);
    uint64_t counts[STATUS_COUNT] = { 0 };
    json_t *rules = json_array();
    json_t *summary = json_object();
    for (size_t i = 0; i < rule_totals->rule_count; i++) {
        struct subject s = { .data = data,
                             .rule = &rule_totals->rules[i],
                             .total = &rule_totals->of_rule[i] };
        s.status = data->shards.is_incomplete ? STATUS_UNKNOWN : STATUS_PASSED;
        const json_t *old_rule = NULL;
        bool ok = baseline_find(baseline, &s.rule->selection, data->options, &old_rule);
        s.before = json_object_get(old_rule, "measured");
        s.groups_before = json_object_get(old_rule, "groups");
        if (s.before && baseline_took_star_literally(baseline, &s.rule->selection))
            warn_of_literal_star(warnings, i + 1);
        doc_append(&rules, ok ? rule_row(&s) : NULL);
        counts[s.status]++;
    }
    for (size_t status = 0; status < STATUS_COUNT; status++)
        doc_set(&summary, status_names[status], doc_count(counts[status]));
    doc_set(check, "passed", json_boolean(!failure && counts[STATUS_FAILED] == 0));
    doc_set(check, "failure", failure ? json_string(failure) : json_null());
    doc_set(check, "summary", summary);
    doc_set(check, "rules", rules);
}

static json_t *start_document(const struct check_data *data)
{
    const struct scanned_shards *shards = &data->shards;
    json_t *source = json_object_get(json_array_get(shards->set.shards, 0), "source");
    json_t *check = json_pack("{sisssbsnsnsn}", "schema", CHECK_SCHEMA, "kind", "check", "complete",
                              (int)!shards->is_incomplete, "passed", "failure", "summary");
    doc_set(&check, "source", has_several_dumps(data) ? json_null() : json_incref(source));
    if (has_several_dumps(data))
        doc_set(&check, "dumps", json_incref(data->dumps));
    doc_set(&check, "model", json_incref(shards->model));
    doc_set(&check, "filters", json_incref(shards->filters));
    const struct amounts *all = &data->totals.all;
    json_t *total = json_object();
    doc_set(&total, "keys", doc_count(all->keys));
    doc_set(&total, "bytes", doc_count(all->bytes + data->tables.bytes));
    doc_set(&total, "live_bytes", doc_count(all->live_bytes + data->tables.live_bytes));
    doc_set(&total, "keyspace_bytes", doc_count(data->tables.bytes));
    doc_set(&check, "total", total);
    return check;
}

json_t *check_build(struct check_data *data, const struct budget *budget, const json_t *baseline,
                    rdblens_error *error)
{
    rdblens_error mismatch = { 0 };
    json_t *warnings = json_deep_copy(data->shards.warnings);
    json_t *check = check_groups_finish(&data->groups) ? start_document(data) : NULL;
    slot_cover_warn(&warnings, &data->shards.set.slots);
    if (check && baseline && !baseline_compares(baseline, check, data->options, &mismatch)) {
        baseline = NULL;
        report_add_warning(&warnings, "baseline-unused",
                           doc_format("No changes are given, since %s.", mismatch.what));
    }
    bool needs_baseline = !data->shards.is_incomplete && budget_growth_rule(budget);
    if (mismatch.code == RDBLENS_ERR_MEMORY || (mismatch.code != RDBLENS_OK && needs_baseline)) {
        error_record(error, mismatch.code, mismatch.offset, "%s", mismatch.what);
        json_decref(check);
        check = NULL;
    }
    doc_set(&check, "prefix_wildcards", json_true());
    doc_set(&check, "has_baseline", json_boolean(baseline));
    set_outcome(&check, &warnings, data, baseline);
    doc_set(&check, "warnings", warnings);
    if (!check)
        error_no_memory(error);
    return check;
}
