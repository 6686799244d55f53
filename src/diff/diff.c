#include "diff/diff.h"

#include <stdlib.h>

#include "base/units.h"
#include "report/report.h"
#include "report/sections.h"
#include "report/sections/by_prefix.h"
#include "report/sum_table.h"

#define KEYSPACE_NAME "(keyspace)"

enum age { OLD, NEW, SIDE_COUNT };

static const char *const side_names[SIDE_COUNT] = { "old", "new" };

/* One group of keys on both sides. */
struct pair {
    struct sums sums[SIDE_COUNT];
    bool is_listed[SIDE_COUNT];
    bool is_unknown[SIDE_COUNT];      /* not listed, and perhaps in that side's rest */
    uint64_t error_bytes[SIDE_COUNT]; /* how much too low it may be */
};

struct differ {
    const json_t *reports[SIDE_COUNT];
    size_t prefix_rows;
    json_t *left_compact;
    uint64_t worst_error; /* of any prefix, listed or not */
};

static int64_t change_of(const struct pair *pair, enum sum sum)
{
    return (int64_t)pair->sums[NEW].of[sum] - (int64_t)pair->sums[OLD].of[sum];
}

static bool has_changed(const struct pair *pair)
{
    return memcmp(&pair->sums[OLD], &pair->sums[NEW], sizeof pair->sums[OLD]) != 0;
}

/* Each side errs only downwards, so the errors do not add. */
static uint64_t error_of(const struct pair *pair)
{
    return max_u64(pair->error_bytes[OLD], pair->error_bytes[NEW]);
}

static void set_pair(json_t **row, const struct pair *pair)
{
    for (enum age side = OLD; side < SIDE_COUNT; side++) {
        json_t *sums = pair->is_unknown[side] ? json_null() : json_object();
        if (!pair->is_unknown[side])
            report_set_sums(&sums, &pair->sums[side]);
        doc_set(row, side_names[side], sums);
    }
    json_t *change = json_object();
    for (enum sum sum = 0; sum < SUM_COUNT; sum++)
        doc_set(&change, sum_names[sum], json_integer(change_of(pair, sum)));
    doc_set(row, "change", change);
}

static int64_t keyspace_of(const json_t *report)
{
    return doc_integer(json_object_get(report, "total"), "keyspace_bytes");
}

static json_t *compare_totals(const struct differ *d)
{
    struct pair pair = { 0 };
    for (enum age side = OLD; side < SIDE_COUNT; side++)
        pair.sums[side] = table_sums(json_object_get(d->reports[side], "total"));
    json_t *total = json_object();
    set_pair(&total, &pair);
    int64_t old = keyspace_of(d->reports[OLD]);
    int64_t new = keyspace_of(d->reports[NEW]);
    const int64_t keyspace[] = { old, new, new - old };
    const char *const parts[] = { "old", "new", "change" };
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        json_t *part = json_incref(json_object_get(total, parts[i]));
        doc_set(&part, "keyspace_bytes", json_integer(keyspace[i]));
        doc_set(&total, parts[i], part);
    }
    return total;
}

static void add_keyspace_row(const struct differ *d, json_t **rows, const struct section *section)
{
    struct pair pair = { 0 };
    for (enum age side = OLD; side < SIDE_COUNT; side++)
        pair.sums[side].of[SUM_BYTES] = (uint64_t)keyspace_of(d->reports[side]);
    if (!has_changed(&pair))
        return;
    const char *const *names = section->table->names;
    json_t *row = json_object();
    doc_set(&row, names[0], section->table->is_numbered ? json_null() : json_string(KEYSPACE_NAME));
    if (names[1])
        doc_set(&row, names[1], json_string(""));
    doc_set(&row, "keyspace", json_true());
    set_pair(&row, &pair);
    doc_append(rows, row);
}

/* Where prefixes were folded, a `**` has taken in any amount of its neighbours. */
static uint64_t listed_error(const json_t *report, const json_t *row)
{
    uint64_t error = table_prefix_error(report, row);
    struct slice prefix = doc_slice(json_object_get(row, "prefix"));
    size_t len = strlen(PATTERN_REST);
    bool is_fold = error > 0 && prefix.len >= len &&
                   memcmp(prefix.data + prefix.len - len, PATTERN_REST, len) == 0;
    return error + (is_fold ? (uint64_t)doc_integer(row, "bytes") : 0);
}

static bool read_side(struct map *pairs, struct pair *rest, const json_t *report,
                      const struct section *section, enum age side)
{
    const json_t *rows = json_object_get(report, section->name);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        if (section->table->has_rest && table_is_rest(row)) {
            rest->sums[side] = table_sums(row);
            continue;
        }
        size_t index = table_index(pairs, section->table, row);
        if (index == MAP_NONE)
            return false;
        struct pair *pair = map_row(pairs, index);
        pair->sums[side] = table_sums(row);
        pair->is_listed[side] = true;
        pair->error_bytes[side] = section == &by_prefix_section ? listed_error(report, row) : 0;
    }
    return true;
}

static void bound_unlisted(struct differ *d, struct map *pairs)
{
    for (enum age side = OLD; side < SIDE_COUNT; side++) {
        uint64_t most = table_unlisted_bytes(d->reports[side]);
        d->worst_error = max_u64(d->worst_error, most);
        for (size_t index = 0; most > 0 && index < pairs->count; index++) {
            struct pair *pair = map_row(pairs, index);
            pair->is_unknown[side] = !pair->is_listed[side];
            if (pair->is_unknown[side])
                pair->error_bytes[side] = most;
        }
    }
}

static void note_if_left_compact(struct differ *d, const struct table_line *line)
{
    const struct pair *pair = map_row(line->map, line->index);
    int64_t lost = -change_of(pair, SUM_COMPACT_KEYS);
    int64_t gained = change_of(pair, SUM_EXPANDED_KEYS);
    if (lost <= 0 || gained <= 0 || json_array_size(d->left_compact) >= d->prefix_rows)
        return;
    json_t *row = table_named_row(line->map, by_prefix_section.table, line->index);
    doc_set(&row, "keys", json_integer(lost < gained ? lost : gained));
    doc_set(&row, "change_bytes", json_integer(change_of(pair, SUM_BYTES)));
    doc_append(&d->left_compact, row);
}

static json_t *changed_rows(struct differ *d, const struct section *section,
                            const struct table_line *lines, size_t count, struct pair *rest)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < count; i++) {
        const struct pair *pair = map_row(lines[i].map, lines[i].index);
        bool is_real = error_of(pair) == 0 || lines[i].weight > error_of(pair);
        if (section == &by_prefix_section && is_real)
            note_if_left_compact(d, &lines[i]);
        if (is_real && !has_changed(pair))
            continue;
        if (!is_real ||
            (section == &by_prefix_section && json_array_size(rows) >= d->prefix_rows)) {
            sums_add(&rest->sums[OLD], &pair->sums[OLD]);
            sums_add(&rest->sums[NEW], &pair->sums[NEW]);
            continue;
        }
        json_t *row = table_named_row(lines[i].map, section->table, lines[i].index);
        set_pair(&row, pair);
        if (section == &by_prefix_section)
            doc_set(&row, "error_bytes", doc_count(error_of(pair)));
        doc_append(&rows, row);
    }
    if (has_changed(rest)) {
        json_t *row = table_rest_row(section->table);
        set_pair(&row, rest);
        doc_append(&rows, row);
    }
    add_keyspace_row(d, &rows, section);
    return rows;
}

static json_t *table_section(struct differ *d, const struct section *section)
{
    struct map pairs = map_new(sizeof(struct pair));
    struct pair rest = { 0 };
    bool ok = read_side(&pairs, &rest, d->reports[OLD], section, OLD) &&
              read_side(&pairs, &rest, d->reports[NEW], section, NEW);
    struct table_line *lines = ok ? calloc(pairs.count + 1, sizeof *lines) : NULL;
    json_t *rows = NULL;
    if (lines) {
        if (section == &by_prefix_section)
            bound_unlisted(d, &pairs);
        for (size_t i = 0; i < pairs.count; i++)
            lines[i] =
                (struct table_line){ &pairs, i,
                                     (uint64_t)llabs(change_of(map_row(&pairs, i), SUM_BYTES)) };
        table_sort(lines, pairs.count);
        rows = changed_rows(d, section, lines, pairs.count, &rest);
    }
    free(lines);
    map_free(&pairs);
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

json_t *diff_build(struct named_report old, struct named_report new, size_t top)
{
    struct differ d = {
        { old.report, new.report }, max_u64(top, REPORT_PREFIX_ROWS), json_array(), 0
    };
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
            json_object_get(old.report, section->name) &&
            json_object_get(new.report, section->name))
            doc_set(&diff, section->name, table_section(&d, section));
    }
    doc_set(&diff, "left_compact", d.left_compact);

    json_t *warnings = json_array();
    comparable_warn(&warnings, old, new);
    if (d.worst_error > 0)
        report_add_warning(&warnings, "prefixes-cut",
                           doc_format("Not every prefix is listed on both sides, so one that "
                                      "changed by up to %s may be counted in " REPORT_REST_NAME ".",
                                      units_size(d.worst_error).text));
    for (enum age side = OLD; side < SIDE_COUNT; side++)
        add_side_warnings(&warnings, d.reports[side], side);
    doc_set(&diff, "warnings", warnings);
    return diff;
}
