#include "diff/diff.h"

#include <stdlib.h>

#include "base/units.h"
#include "diff/cause.h"
#include "report/live/live.h"
#include "report/prefixes/regroup.h"
#include "report/prefixes/rows.h"
#include "report/report.h"
#include "report/sections.h"

#define KEYSPACE_NAME "(keyspace)"

enum age { OLD, NEW, SIDE_COUNT };

static const char *const side_names[SIDE_COUNT] = { "old", "new" };

struct differ {
    const json_t *reports[SIDE_COUNT];
    const struct redaction_key *key;
    size_t prefix_rows;
    json_t *left_compact, *gained_expanded;
    uint64_t worst_error; /* of any prefix, listed or not */
    bool has_estimate;
};

static int64_t change_of(const struct common_group *group, enum sum sum)
{
    return (int64_t)group->sides[NEW].sums.of[sum] - (int64_t)group->sides[OLD].sums.of[sum];
}

static bool has_live_bytes(const struct differ *d)
{
    return report_has_live_bytes(d->reports[OLD]) && report_has_live_bytes(d->reports[NEW]);
}

static bool has_changed(const struct differ *d, const struct common_group *group)
{
    bool is_estimated = group->sides[OLD].is_estimated || group->sides[NEW].is_estimated;
    for (enum sum sum = 0; sum < SUM_COUNT; sum++)
        if (change_of(group, sum) != 0 && (sum != SUM_LIVE_BYTES || has_live_bytes(d)) &&
            (!is_estimated || sum == SUM_KEYS || sum == SUM_BYTES))
            return true;
    return false;
}

/* Each side errs only downwards, so the errors do not add. */
static uint64_t error_of(const struct common_group *group)
{
    return max_u64(group->sides[OLD].error_bytes, group->sides[NEW].error_bytes);
}

/* It is not listed, and may be in that side's rest. */
static bool is_unknown(const struct group_side *side)
{
    return !side->is_listed && side->error_bytes > 0;
}

static void set_sides(json_t **row, const struct common_group *group)
{
    for (enum age side = OLD; side < SIDE_COUNT; side++) {
        json_t *sums = is_unknown(&group->sides[side]) ? json_null() : json_object();
        if (!is_unknown(&group->sides[side]))
            report_set_sums(&sums, &group->sides[side].sums);
        doc_set(row, side_names[side], sums);
    }
    json_t *change = json_object();
    for (enum sum sum = 0; sum < SUM_COUNT; sum++)
        doc_set(&change, sum_names[sum], json_integer(change_of(group, sum)));
    doc_set(row, "change", change);
}

static int64_t total_of(const json_t *report, const char *name)
{
    return doc_integer(json_object_get(report, "total"), name);
}

static json_t *compare_totals(const struct differ *d)
{
    static const char *const further[] = { "keyspace_bytes", "live_keyspace_bytes" };
    static const char *const parts[] = { "old", "new", "change" };
    struct common_group all = { 0 };
    for (enum age side = OLD; side < SIDE_COUNT; side++)
        all.sides[side].sums = table_sums(json_object_get(d->reports[side], "total"));
    json_t *total = json_object();
    set_sides(&total, &all);
    for (size_t f = 0; f < COUNT_OF(further); f++) {
        int64_t old = total_of(d->reports[OLD], further[f]);
        int64_t new = total_of(d->reports[NEW], further[f]);
        const int64_t amounts[] = { old, new, new - old };
        for (size_t i = 0; i < COUNT_OF(parts); i++) {
            json_t *part = json_incref(json_object_get(total, parts[i]));
            doc_set(&part, further[f], json_integer(amounts[i]));
            doc_set(&total, parts[i], part);
        }
    }
    return total;
}

static void add_keyspace_row(const struct differ *d, json_t **rows, const struct table_kind *table)
{
    struct common_group keyspace = { 0 };
    for (enum age side = OLD; side < SIDE_COUNT; side++) {
        uint64_t *of = keyspace.sides[side].sums.of;
        of[SUM_BYTES] = (uint64_t)total_of(d->reports[side], "keyspace_bytes");
        of[SUM_LIVE_BYTES] = (uint64_t)total_of(d->reports[side], "live_keyspace_bytes");
    }
    if (!has_changed(d, &keyspace))
        return;
    json_t *row = json_object();
    doc_set(&row, table->names[0], table->is_numbered ? json_null() : json_string(KEYSPACE_NAME));
    if (table->names[1])
        doc_set(&row, table->names[1], json_string(""));
    doc_set(&row, "keyspace", json_true());
    set_sides(&row, &keyspace);
    doc_append(rows, row);
}

/* A table whose rows have the same names on both sides. */
static bool pair_rows(struct regrouped *pairs, const struct differ *d,
                      const struct section *section)
{
    for (enum age side = OLD; side < SIDE_COUNT; side++) {
        const json_t *rows = json_object_get(d->reports[side], section->name);
        for (size_t i = 0; i < json_array_size(rows); i++) {
            const json_t *row = json_array_get(rows, i);
            if (section->table->has_rest && table_is_rest(row)) {
                pairs->rest[side] = table_sums(row);
                continue;
            }
            size_t index = table_index(&pairs->groups, section->table, row);
            if (index == MAP_NONE)
                return false;
            ((struct common_group *)map_row(&pairs->groups, index))->sides[side] =
                (struct group_side){ .sums = table_sums(row), .is_listed = true };
        }
    }
    return true;
}

static void note_expanded_keys(struct differ *d, const struct table_line *line)
{
    const struct common_group *group = map_row(line->map, line->index);
    int64_t lost = -change_of(group, SUM_COMPACT_KEYS);
    int64_t gained = change_of(group, SUM_EXPANDED_KEYS);
    json_t **list = lost > 0 ? &d->left_compact : &d->gained_expanded;
    if (gained <= 0 || json_array_size(*list) >= d->prefix_rows || group->sides[OLD].is_estimated ||
        group->sides[NEW].is_estimated || is_unknown(&group->sides[OLD]))
        return;
    json_t *row = table_named_row(line->map, by_prefix_section.table, line->index);
    doc_set(&row, "keys", json_integer(lost > 0 && lost < gained ? lost : gained));
    doc_set(&row, "change_bytes", json_integer(change_of(group, SUM_BYTES)));
    doc_append(list, row);
}

static json_t *changed_row(struct differ *d, const struct section *section,
                           const struct table_line *line)
{
    const struct common_group *group = map_row(line->map, line->index);
    json_t *row = table_named_row(line->map, section->table, line->index);
    set_sides(&row, group);
    const char *cause = cause_of_change(&group->sides[OLD].sums, &group->sides[NEW].sums);
    if (section->table->has_rest && cause && !is_unknown(&group->sides[OLD]) &&
        !is_unknown(&group->sides[NEW]))
        doc_set(&row, "cause", json_string(cause));
    if (section == &by_prefix_section) {
        regrouping_describe(&row, group);
        doc_set(&row, "error_bytes", doc_count(error_of(group)));
        d->has_estimate |= json_object_get(row, "estimated") != NULL;
    }
    return row;
}

static bool is_real(const struct table_line *line)
{
    uint64_t error = error_of(map_row(line->map, line->index));
    return error == 0 || line->weight > error;
}

/* The question is what grew, so that comes first even if something else shrank more. */
static void lead_with_growth(struct table_line *lines, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!is_real(&lines[i]) || change_of(map_row(lines[i].map, lines[i].index), SUM_BYTES) <= 0)
            continue;
        struct table_line first = lines[i];
        memmove(lines + 1, lines, i * sizeof *lines);
        lines[0] = first;
        return;
    }
}

static json_t *changed_rows(struct differ *d, const struct section *section,
                            const struct regrouped *pairs)
{
    size_t count = pairs->groups.count;
    struct table_line *lines = calloc(count + 1, sizeof *lines);
    if (!lines)
        return NULL;
    for (size_t i = 0; i < count; i++) {
        int64_t change = change_of(map_row(&pairs->groups, i), SUM_BYTES);
        lines[i] = (struct table_line){ &pairs->groups, i, (uint64_t)llabs(change) };
    }
    table_sort(lines, count);
    if (section->table->has_rest)
        lead_with_growth(lines, count);

    bool is_prefixes = section == &by_prefix_section;
    json_t *rows = json_array();
    struct common_group rest = { .sides = { { .sums = pairs->rest[OLD] },
                                            { .sums = pairs->rest[NEW] } } };
    for (const struct table_line *line = lines; line < lines + count; line++) {
        const struct common_group *group = map_row(line->map, line->index);
        if (is_prefixes && is_real(line))
            note_expanded_keys(d, line);
        if (is_real(line) && has_changed(d, group) &&
            !(is_prefixes && json_array_size(rows) >= d->prefix_rows)) {
            doc_append(&rows, changed_row(d, section, line));
            continue;
        }
        d->worst_error = max_u64(d->worst_error, is_real(line) ? 0 : error_of(group));
        bool is_same = is_real(line) && !has_changed(d, group) && !group->sides[OLD].is_estimated &&
                       !group->sides[NEW].is_estimated;
        for (enum age side = OLD; !is_same && side < SIDE_COUNT; side++)
            sums_add(&rest.sides[side].sums, &group->sides[side].sums);
    }
    free(lines);
    if (has_changed(d, &rest)) {
        json_t *row = table_rest_row(section->table);
        set_sides(&row, &rest);
        doc_append(&rows, row);
    }
    add_keyspace_row(d, &rows, section->table);
    return rows;
}

static bool redact_groups(const struct differ *d, const struct map *plain, struct map *hidden)
{
    struct group *rows = calloc(plain->count + 1, sizeof *rows);
    for (size_t i = 0; rows && i < plain->count; i++) {
        const struct common_group *group = map_row(plain, i);
        rows[i] = (struct group){ .prefix = map_name(plain, i),
                                  .pattern = map_name(plain, i),
                                  .sums.of[SUM_KEYS] = i, /* to find it again */
                                  .text_stars = group->text_stars };
    }
    struct pattern_rules rules;
    prefix_rules_of(&rules, d->reports[OLD]);
    struct groups groups = { 0 };
    bool ok = rows && groups_set(&groups, rows, plain->count) &&
              groups_redact(&groups, &rules, d->key) && groups.count == plain->count;
    for (size_t i = 0; ok && i < groups.count; i++) {
        struct common_group *group = map_get(hidden, 0, groups.rows[i].prefix);
        ok = group != NULL;
        if (ok) {
            *group = *(const struct common_group *)map_row(
                plain, (size_t)groups.rows[i].sums.of[SUM_KEYS]);
            group->example = NULL;
        }
    }
    free(rows);
    groups_free(&groups);
    return ok;
}

static json_t *changed_prefixes(struct differ *d)
{
    struct regrouping *r = regrouping_new(SIDE_COUNT);
    bool ok =
        r && regrouping_add(r, d->reports[OLD], OLD) && regrouping_add(r, d->reports[NEW], NEW);
    const struct regrouped *pairs = ok ? regrouping_finish(r) : NULL;
    if (pairs)
        d->worst_error = max_u64(pairs->unlisted_bytes[OLD], pairs->unlisted_bytes[NEW]);
    struct regrouped hidden = pairs ? *pairs : (struct regrouped){ 0 };
    hidden.groups = map_new(sizeof(struct common_group));
    if (pairs && d->key)
        pairs = redact_groups(d, &pairs->groups, &hidden.groups) ? &hidden : NULL;
    json_t *rows = pairs ? changed_rows(d, &by_prefix_section, pairs) : NULL;
    map_free(&hidden.groups);
    regrouping_free(r);
    return rows;
}

static json_t *changed_table(struct differ *d, const struct section *section)
{
    if (section == &by_prefix_section)
        return changed_prefixes(d);
    struct regrouped pairs = { .groups = map_new(sizeof(struct common_group)) };
    json_t *rows = pair_rows(&pairs, d, section) ? changed_rows(d, section, &pairs) : NULL;
    map_free(&pairs.groups);
    return rows;
}

static json_t *side_section(struct named_report side)
{
    static const char *const copied[] = { "complete", "source", "model", "filters" };
    const json_t *shards = json_object_get(side.report, "shards");
    json_t *section = json_pack("{so}", "name", doc_text(slice_of(side.name)));
    for (size_t i = 0; i < COUNT_OF(copied); i++)
        doc_set(&section, copied[i], json_incref(json_object_get(side.report, copied[i])));
    if (shards)
        doc_set(&section, "shards", doc_count(json_array_size(shards)));
    return section;
}

static void add_side_warnings(json_t **warnings, const json_t *report, enum age side)
{
    const json_t *own = json_object_get(report, "warnings");
    for (size_t i = 0; i < json_array_size(own); i++) {
        const json_t *warning = json_array_get(own, i);
        json_t *text =
            doc_format("In the %s one: %s", side_names[side], doc_string(warning, "text"));
        doc_append(warnings, json_pack("{sOsoss}", "id", json_object_get(warning, "id"), "text",
                                       text, "side", side_names[side]));
    }
}

static json_t *diff_warnings(const struct differ *d, struct named_report old,
                             struct named_report new)
{
    json_t *warnings = json_array();
    comparable_warn(&warnings, old, new);
    if (d->worst_error > 0)
        report_add_warning(&warnings, "prefixes-cut",
                           doc_format("Not every prefix is listed alike on both sides, so one that "
                                      "changed by up to %s may be counted in " REPORT_REST_NAME ".",
                                      units_size(d->worst_error).text));
    if (d->has_estimate)
        regrouping_warn_of_estimates(&warnings);
    for (enum age side = OLD; side < SIDE_COUNT; side++)
        add_side_warnings(&warnings, d->reports[side], side);
    return warnings;
}

/* The live figure says nothing of a server that has restarted since it wrote its keys. */
static bool leads_with_live(const struct differ *d)
{
    const json_t *const *both = d->reports;
    return has_live_bytes(d) && !report_was_restarted(both[OLD]) &&
           !report_was_restarted(both[NEW]) &&
           (report_live_differs(both[OLD]) || report_live_differs(both[NEW]));
}

json_t *diff_build(struct named_report old, struct named_report new, size_t top,
                   const struct redaction_key *key)
{
    struct differ d = { .reports = { old.report, new.report },
                        .key = key,
                        .prefix_rows = (size_t)max_u64(top, REPORT_PREFIX_ROWS),
                        .left_compact = json_array(),
                        .gained_expanded = json_array() };
    bool is_complete = json_is_true(json_object_get(old.report, "complete")) &&
                       json_is_true(json_object_get(new.report, "complete"));
    json_t *diff = json_pack("{sisssb}", "schema", REPORT_SCHEMA, "kind", "diff", "complete",
                             (int)is_complete);
    doc_set(&diff, "old", side_section(old));
    doc_set(&diff, "new", side_section(new));
    doc_set(&diff, "total", compare_totals(&d));
    for (size_t i = 0; i < SECTION_COUNT; i++) {
        const struct section *section = sections[i].section;
        if (section->table && section->table->sum_count == SUM_COUNT &&
            !section->table->is_partial && json_object_get(old.report, section->name) &&
            json_object_get(new.report, section->name))
            doc_set(&diff, section->name, changed_table(&d, section));
    }
    doc_set(&diff, "leads_with_live", json_boolean(leads_with_live(&d)));
    doc_set(&diff, "grew_most",
            cause_describe_growth(json_object_get(diff, "by_prefix"), leads_with_live(&d)));
    doc_set(&diff, "left_compact", d.left_compact);
    doc_set(&diff, "gained_expanded", d.gained_expanded);
    doc_set(&diff, "warnings", diff_warnings(&d, old, new));
    if (diff && !has_live_bytes(&d) && !report_drop_live_bytes(diff)) {
        json_decref(diff);
        return NULL;
    }
    return diff;
}
