/* The sums of each group of keys, largest first. */
#include "report/prefixes/by_prefix.h"

#include <stdlib.h>

#include "groups/grouping.h"
#include "redact/redaction.h"
#include "report/advice/libraries.h"
#include "report/prefixes/regroup.h"
#include "report/prefixes/rows.h"
#include "report/show.h"
#include "report/warnings/warnings.h"

static const struct table_kind table = { { "prefix" }, SUM_COUNT, .has_rest = true };

struct prefixes {
    struct grouping_batch batch;

    /* Of the whole dump: */
    const struct scan_view *view;
    struct grouping *grouping; /* NULL before the first key, and once `groups` is made */
    struct groups groups;
    bool failed;
};

static bool gather_keys(void *batch, const struct scan_view *view, const struct key *keys,
                        size_t count)
{
    (void)view;
    return grouping_batch_add(&((struct prefixes *)batch)->batch, keys, count);
}

static bool gather_batch(void *whole, void *batch, const struct scan_view *view)
{
    struct prefixes *p = whole;
    p->view = view;
    if (!p->grouping)
        p->grouping = grouping_new(&view->pattern_rules, COUNT_NAMES);
    return p->grouping && grouping_add_batch(p->grouping, &((struct prefixes *)batch)->batch);
}

static void gather_end(void *state)
{
    struct prefixes *p = state;
    grouping_batch_free(&p->batch);
    grouping_free(p->grouping);
    groups_free(&p->groups);
}

const struct groups *summary_groups(const struct summary *summary)
{
    struct prefixes *p = summary->gathered.states[SECTION_by_prefix];
    if (p && p->grouping) {
        p->failed = !grouping_finish(p->grouping, &p->groups) ||
                    (!p->view->options->redacts_prefixes_later &&
                     !groups_redact(&p->groups, &p->view->pattern_rules, p->view->redaction_key)) ||
                    !groups_cut(&p->groups, &p->view->pattern_rules);
        grouping_free(p->grouping);
        p->grouping = NULL;
    }
    return p && !p->failed ? &p->groups : NULL;
}

static json_t *row_of_group(const struct summary *summary, const struct group *group)
{
    json_t *row = json_pack("{so}", "prefix", doc_text(group->prefix));
    report_set_sums(&row, &group->sums);
    const char *library = library_of_group(summary, group->prefix, &group->sums);
    if (group->example.data)
        doc_set(&row, "example", doc_text(group->example));
    if (library)
        doc_set(&row, "library", json_string(library));
    prefix_row_set_varies(&row, group->text_stars);
    if (group->spans_parts)
        doc_set(&row, "spans_parts", json_true());
    prefix_row_set_dbs(&row, &group->dbs);
    if (group->error_bytes > 0)
        doc_set(&row, "error_bytes",
                doc_count(group->error_bytes + summary_groups(summary)->most_missed));
    return row;
}

static void build(struct building *b)
{
    const struct groups *groups = summary_groups(b->summary);
    if (!groups) {
        doc_set(&b->report, "by_prefix", NULL);
        return;
    }
    size_t limit = b->summary->lists_every_prefix
                       ? SIZE_MAX
                       : (size_t)max_u64(b->view->options->top, REPORT_PREFIX_ROWS);
    json_t *rows = json_array();
    struct sums rest = { { 0 } };
    for (size_t i = 0; i < groups->count; i++)
        if (i < limit)
            doc_append(&rows, row_of_group(b->summary, &groups->rows[i]));
        else
            sums_add(&rest, &groups->rows[i].sums);
    table_append_rest(&rows, &table, &rest);
    doc_set(&b->report, "by_prefix", rows);
    doc_set(&b->report, "prefix_error_bytes", doc_count(groups->most_missed));
    if (groups->most_missed > 0)
        report_add_warning(
            &b->warnings, "prefixes-folded",
            doc_format("Too many key names belong to no group, so the smallest of those keys are "
                       "counted in rows that end in " PATTERN_REST
                       ". Another row may be up to %s too low.",
                       units_size(groups->most_missed).text));
}

static bool validate(const struct json_at *report, const struct section *section)
{
    static const struct field_rule bounds[] = {
        { "prefix_error_bytes", IS_COUNT },
        { "unlisted_prefix_bytes", IS_COUNT | IS_ABSENT },
        { 0 },
    };
    static const struct field_rule row[] = {
        { "error_bytes", IS_COUNT | IS_ABSENT },   { "example", IS_TEXT | IS_ABSENT },
        { "library", IS_TEXT | IS_ABSENT },        { "varies", IS_ARRAY | IS_ABSENT },
        { "estimated", IS_BOOLEAN | IS_ABSENT },   { "dbs", IS_ARRAY | IS_ABSENT },
        { "spans_parts", IS_BOOLEAN | IS_ABSENT }, { 0 },
    };
    return validate_fields(report, bounds) && table_validate(report, section) &&
           validate_rows(report, section->name, row);
}

struct merged_prefixes {
    struct regrouping *regrouping;
    uint64_t unlisted_bytes;
};

static bool merge_add(struct merging *m, void *state)
{
    struct merged_prefixes *p = state;
    p->unlisted_bytes += table_unlisted_bytes(m->input);
    if (p->unlisted_bytes > SAVED_COUNT_LIMIT)
        return error_set(m->error, RDBLENS_ERR_LIMIT, RDBLENS_NO_OFFSET,
                         "the reports' prefix errors add up to more than 2^53");
    if (!p->regrouping)
        p->regrouping = regrouping_new(1);
    return (p->regrouping && regrouping_add(p->regrouping, m->input, 0)) ||
           error_no_memory(m->error);
}

static void warn_of_merged_rows(struct merging *m, uint64_t worst_error, bool has_estimate)
{
    if (worst_error > 0)
        report_add_warning(&m->warnings, "prefixes-cut",
                           doc_format("Some shards do not list all their prefixes, or group their "
                                      "keys in other ways, so a prefix's "
                                      "row may be up to %s too low. A higher --top for the "
                                      "shards' reports lists more.",
                                      units_size(worst_error).text));
    if (has_estimate)
        regrouping_warn_of_estimates(&m->warnings);
}

static void merge_finish(struct merging *m, void *state)
{
    const struct regrouped *all = regrouping_finish(((struct merged_prefixes *)state)->regrouping);
    struct table_line *lines = all ? table_merged_lines(&all->groups, &table) : NULL;
    if (!lines) {
        doc_set(&m->report, "by_prefix", NULL);
        return;
    }
    uint64_t top =
        m->top != SIZE_MAX ? m->top : doc_unsigned(json_object_get(m->context, "options"), "top");
    json_t *rows = json_array();
    struct sums rest = all->rest[0];
    uint64_t worst_error = 0;
    uint64_t unlisted = all->unlisted_bytes[0];
    bool has_estimate = false;
    for (size_t i = 0; i < all->groups.count; i++) {
        const struct common_group *group = map_row(&all->groups, lines[i].index);
        const struct group_side *sum = &group->sides[0];
        if (i >= max_u64(top, REPORT_PREFIX_ROWS)) {
            sums_add(&rest, &sum->sums);
            unlisted =
                max_u64(unlisted, min_u64(lines[i].weight + sum->error_bytes, SAVED_COUNT_LIMIT));
            continue;
        }
        json_t *row = table_merged_row(&lines[i], &table);
        regrouping_describe(&row, group);
        prefix_row_set_varies(&row, group->text_stars);
        if (group->spans_parts)
            doc_set(&row, "spans_parts", json_true());
        prefix_row_set_dbs(&row, &group->dbs);
        doc_set(&row, "error_bytes", doc_count(sum->error_bytes));
        doc_append(&rows, row);
        worst_error = max_u64(worst_error, sum->error_bytes);
        has_estimate |= sum->is_estimated;
    }
    free(lines);
    table_append_rest(&rows, &table, &rest);
    doc_set(&m->report, "by_prefix", rows);
    doc_set(&m->report, "prefix_error_bytes", doc_count(worst_error));
    doc_set(&m->report, "unlisted_prefix_bytes", doc_count(unlisted));
    warn_of_merged_rows(m, worst_error, has_estimate);
}

static void merge_free(void *state)
{
    regrouping_free(((struct merged_prefixes *)state)->regrouping);
}

static void show(const struct showing *o)
{
    page_heading(o->page, "By prefix");
    show_sum_table(o, show_part(o, "by_prefix"), "prefix",
                   o->page->markdown ? FEW_ROWS : FEW_PREFIXES);
}

const struct section by_prefix_section = {
    .name = "by_prefix",
    .table = &table,
    .gather = { sizeof(struct prefixes), NULL, gather_keys, gather_batch, gather_end },
    .build = build,
    .validate = validate,
    .merge = { sizeof(struct merged_prefixes), merge_add, merge_finish, merge_free },
    .show = show,
};
