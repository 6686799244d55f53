/* A rule's `groups` has the by_prefix of a report, so two of them are brought to the same groups as
 * the sides of a diff are. */
#include "check/grew.h"

#include <stdlib.h>

#include "report/prefixes/regroup.h"
#include "report/prefixes/rows.h"

enum { SAVED_GROUPS = 100, GREW_ROWS = 5 };
enum { BEFORE, NOW };

static json_t *shown_prefix(const struct check_data *data, struct slice prefix, bool redacts)
{
    const struct check_groups *g = &data->groups;
    if (!redacts)
        return doc_text(prefix);
    struct buffer text = { 0 };
    redaction_add_name(&text, &(struct redaction){ &g->pattern_rules, &g->key, NULL }, prefix);
    json_t *shown = text.failed ? NULL : doc_text(buffer_slice(&text));
    buffer_free(&text);
    return shown;
}

/* With no secret, each dump hashes a word in its own way. Such a row would look new in every check,
 * so it is left out. */
static json_t *groups_object(const struct check_data *data, const struct groups *groups,
                             bool redacts)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < min_u64(groups->count, SAVED_GROUPS); i++) {
        const struct group *group = &groups->rows[i];
        json_t *row = json_pack("{so}", "prefix", shown_prefix(data, group->prefix, redacts));
        doc_set(&row, "keys", doc_count(group->sums.of[SUM_KEYS]));
        doc_set(&row, "bytes", doc_count(group->sums.of[SUM_BYTES]));
        if (group->spans_parts)
            doc_set(&row, "spans_parts", json_true());
        if (group->error_bytes > 0)
            doc_set(&row, "error_bytes", doc_count(group->error_bytes + groups->most_missed));
        prefix_row_set_varies(&row, group->text_stars);
        if (row && redacts && !data->options->redaction_secret &&
            !slice_equal(prefix_of_row(row), group->prefix))
            json_decref(row);
        else
            doc_append(&rows, row);
    }
    uint64_t unlisted =
        groups->count > SAVED_GROUPS ? groups->rows[SAVED_GROUPS].sums.of[SUM_BYTES] : 0;
    json_t *object = json_pack("{sb}", "redacted", (int)redacts);
    doc_set(&object, "by_prefix", rows);
    doc_set(&object, "prefix_error_bytes", doc_count(groups->most_missed));
    doc_set(&object, "unlisted_prefix_bytes", doc_count(unlisted + groups->most_missed));
    return object;
}

void grew_set_groups(json_t **row, const struct check_data *data, const struct rule *rule)
{
    const struct groups *groups = check_groups_of(&data->groups, rule);
    bool redacts = data->options->redact && !data->options->redacts_prefixes_later;
    if (groups)
        doc_set(row, "groups", groups_object(data, groups, redacts));
}

static bool is_count(const json_t *object, const char *name)
{
    return json_is_integer(json_object_get(object, name)) &&
           doc_unsigned(object, name) <= SAVED_COUNT_LIMIT;
}

bool grew_can_read(const json_t *groups)
{
    const json_t *rows = json_object_get(groups, "by_prefix");
    bool ok = json_is_array(rows) && json_array_size(rows) <= SAVED_GROUPS &&
              is_count(groups, "prefix_error_bytes") && is_count(groups, "unlisted_prefix_bytes");
    for (size_t i = 0; ok && i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        ok = json_is_string(json_object_get(row, "prefix")) && is_count(row, "keys") &&
             is_count(row, "bytes") && json_is_array(json_object_get(row, "varies")) &&
             (!json_object_get(row, "error_bytes") || is_count(row, "error_bytes"));
    }
    return ok || !groups;
}

static int64_t change_of(const struct common_group *group, enum sum sum)
{
    return (int64_t)group->sides[NOW].sums.of[sum] - (int64_t)group->sides[BEFORE].sums.of[sum];
}

/* A rise within the baseline's error is none. */
static json_t *grown_rows(const struct check_data *data, const struct map *groups, bool redacts)
{
    struct table_line *lines = calloc(groups->count + 1, sizeof *lines);
    if (!lines)
        return NULL;
    size_t count = 0;
    for (size_t i = 0; i < groups->count; i++) {
        const struct common_group *group = map_row(groups, i);
        if (change_of(group, SUM_BYTES) > (int64_t)group->sides[BEFORE].error_bytes)
            lines[count++] =
                (struct table_line){ groups, i, (uint64_t)change_of(group, SUM_BYTES) };
    }
    table_sort(lines, count);
    json_t *rows = json_array();
    for (size_t i = 0; i < min_u64(count, GREW_ROWS); i++) {
        const struct common_group *group = map_row(groups, lines[i].index);
        json_t *row = json_pack("{so}", "prefix",
                                shown_prefix(data, map_name(groups, lines[i].index), redacts));
        doc_set(&row, "change_bytes", doc_count(lines[i].weight));
        doc_set(&row, "change_keys", json_integer(change_of(group, SUM_KEYS)));
        doc_set(&row, "bytes", doc_count(group->sides[NOW].sums.of[SUM_BYTES]));
        doc_append(&rows, row);
    }
    free(lines);
    return rows;
}

void grew_set_for_row(json_t **result, const struct check_data *data, const struct rule *rule,
                      const json_t *before, const json_t *now)
{
    int64_t change = doc_integer(now, "bytes") - doc_integer(before, "bytes");
    json_t *rows = json_array();
    if (change > 0) {
        json_t *select = budget_selection(&rule->selection, data->options);
        json_t *row = json_pack("{sO}", "prefix", json_object_get(select, "row"));
        doc_set(&row, "change_bytes", json_integer(change));
        doc_set(&row, "change_keys",
                json_integer(doc_integer(now, "keys") - doc_integer(before, "keys")));
        doc_set(&row, "bytes", json_integer(doc_integer(now, "bytes")));
        doc_append(&rows, row);
        json_decref(select);
    }
    doc_set(result, "grew", rows);
}

/* Plain names are compared as they are, and redacted only then. */
void grew_set(json_t **result, const struct check_data *data, const struct rule *rule,
              const json_t *before)
{
    const struct groups *groups = check_groups_of(&data->groups, rule);
    bool was_redacted = json_is_true(json_object_get(before, "redacted"));
    if (!groups || !before || (was_redacted && !data->options->redact))
        return;
    json_t *now = groups_object(data, groups, was_redacted);
    doc_set(&now, "options", json_pack("{ss}", "separator", data->options->separators));
    struct regrouping *r = now ? regrouping_new(MOST_SIDES) : NULL;
    const struct regrouped *both =
        r && regrouping_add(r, now, NOW) && regrouping_add(r, before, BEFORE) ? regrouping_finish(r)
                                                                              : NULL;
    doc_set(result, "grew",
            both ? grown_rows(data, &both->groups, data->options->redact && !was_redacted) : NULL);
    regrouping_free(r);
    json_decref(now);
}
