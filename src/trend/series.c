/* Each report was grouped by itself, so one group may have other names on other days. All rows go
 * through one regrouping, as in a merge, and each then counts for the common group that it fits.
 *
 * That leaves a group that has its own row on some days, and lies in a wider row on the others:
 *
 *   user:*        90  91  60  61  94
 *   user:*:cart    -   -  32  32   -      one series: 90 91 92 93 94
 *
 * It shows by the wider row falling just when the other appears, and the two are then joined. */
#include "trend/series.h"

#include <math.h>
#include <stdlib.h>

#include "report/prefixes/rows.h"

enum {
    MOST_SERIES = 1000,
    FEWEST_SERIES = 20,
    MOST_NUMBERS = 400000,   /* of one kind, in all series: so they take under 10 MB */
    MOST_WIDE_GROUPS = 4096, /* each renamed row is tried against each */
    SUDDEN_SHARE = 4, /* a row that comes with under a quarter of its mean size has grown in */
};

struct row_sample {
    uint32_t name, report;
    uint64_t bytes, keys, error_bytes;
};

struct ranked_group {
    uint64_t bytes;
    struct slice prefix;
};

static bool add_sample(struct series_set *set, struct slice prefix, struct sums sums,
                       uint64_t error_bytes)
{
    size_t name = map_index(&set->names, 0, prefix);
    struct row_sample sample = { (uint32_t)name, (uint32_t)(set->unlisted.len / sizeof(uint64_t)),
                                 sums.of[SUM_BYTES], sums.of[SUM_KEYS], error_bytes };
    buffer_add(&set->samples, &sample, sizeof sample);
    return name != MAP_NONE && !set->samples.failed;
}

static bool add_rows(struct series_set *set, const json_t *report)
{
    const json_t *rows = json_object_get(report, "by_prefix");
    bool ok = true;
    for (size_t i = 0; ok && i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        ok = table_is_rest(row) ||
             add_sample(set, prefix_of_row(row), table_sums(row), table_prefix_error(report, row));
    }
    return ok;
}

/* rdblens 0.1 left most of some groups in its rest row. A regrouping finds them in its tree. */
static bool add_old_rows(struct series_set *set, const json_t *report)
{
    struct regrouping *r = regrouping_new(1);
    const struct regrouped *own = r && regrouping_add(r, report, 0) ? regrouping_finish(r) : NULL;
    bool ok = own != NULL;
    for (size_t i = 0; ok && i < own->groups.count; i++) {
        const struct common_group *group = map_row(&own->groups, i);
        ok = add_sample(set, map_name(&own->groups, i), group->sides[0].sums,
                        group->sides[0].error_bytes);
    }
    regrouping_free(r);
    return ok;
}

bool series_add(struct series_set *set, json_t *report)
{
    if (!set->regrouping) {
        set->regrouping = regrouping_new_series();
        set->names = map_new(sizeof(size_t));
        prefix_rules_of(&set->rules, report);
    }
    if (!set->regrouping ||
        !(prefix_rows_are_learned(report) ? add_rows : add_old_rows)(set, report))
        return false;
    uint64_t unlisted = table_unlisted_bytes(report);
    buffer_add(&set->unlisted, &unlisted, sizeof unlisted);
    json_object_del(report,
                    "prefix_tree"); /* which the regrouping would keep of every old report */
    return !set->unlisted.failed && regrouping_add(set->regrouping, report, 0);
}

static int compare_groups(const void *a, const void *b)
{
    const struct ranked_group *left = a;
    const struct ranked_group *right = b;
    if (left->bytes != right->bytes)
        return left->bytes < right->bytes ? 1 : -1;
    return slice_compare_for_qsort(&left->prefix, &right->prefix);
}

static struct ranked_group *rank_groups(const struct map *groups)
{
    struct ranked_group *ranked = calloc(groups->count + 1, sizeof *ranked);
    for (size_t i = 0; ranked && i < groups->count; i++) {
        const struct common_group *group = map_row(groups, i);
        ranked[i] =
            (struct ranked_group){ group->sides[0].sums.of[SUM_BYTES], map_name(groups, i) };
    }
    if (ranked)
        qsort(ranked, groups->count, sizeof *ranked, compare_groups);
    return ranked;
}

/* Of the first `count` groups, the narrowest that holds all names of this other pattern. */
static size_t find_wider(const struct ranked_group *ranked, size_t count, struct slice prefix)
{
    size_t best = MAP_NONE;
    for (size_t i = 0; i < min_u64(count, MOST_WIDE_GROUPS); i++) {
        struct slice wide = ranked[i].prefix;
        if ((best == MAP_NONE || wide.len > ranked[best].prefix.len) &&
            slice_starts_with(prefix, pattern_start(wide)) && !pattern_is_catch_all(wide) &&
            !slice_equal(wide, prefix) && pattern_fits(wide, prefix))
            best = i;
    }
    return best;
}

/* Gives each name the rank of its group, plus 1, or 0 if it has none. */
static bool place_names(struct series_set *set, const struct ranked_group *ranked, size_t count)
{
    size_t name_count = set->names.count;
    for (size_t rank = 0; rank < count; rank++) {
        size_t *group = map_get(&set->names, 0, ranked[rank].prefix);
        if (!group)
            return false;
        *group = rank + 1;
    }
    for (size_t i = 0; i < name_count; i++) {
        size_t *group = map_row(&set->names, i);
        if (*group == 0)
            *group = find_wider(ranked, count, map_name(&set->names, i)) + 1;
    }
    return true;
}

static void fill_series(struct series_set *set, const size_t *places, size_t points)
{
    const struct row_sample *samples = (const struct row_sample *)set->samples.data;
    for (size_t i = 0; i < set->samples.len / sizeof *samples; i++) {
        size_t rank = *(const size_t *)map_row(&set->names, samples[i].name) - 1;
        size_t at = places[samples[i].report];
        if (rank >= set->count)
            continue;
        set->rows[rank].bytes[at] += (double)samples[i].bytes;
        set->rows[rank].keys[at] += (double)samples[i].keys;
        set->rows[rank].errors[at] =
            fmax(set->rows[rank].errors[at], (double)samples[i].error_bytes);
    }
    for (size_t rank = 0; rank < set->count; rank++)
        for (size_t i = 0; i < points; i++)
            if (set->rows[rank].keys[places[i]] == 0)
                set->rows[rank].errors[places[i]] =
                    (double)((const uint64_t *)set->unlisted.data)[i];
}

static bool trades_with(const struct series *narrow, const struct series *wide, size_t points)
{
    double jumps = 0;
    double jumped = 0;
    double made_up = 0;
    double listed = 0;
    double bytes = 0;
    for (size_t i = 0; i < points; i++) {
        listed += narrow->keys[i] > 0;
        bytes += narrow->bytes[i];
        if (i == 0 || (narrow->keys[i] > 0) == (narrow->keys[i - 1] > 0))
            continue;
        double jump = narrow->bytes[i] - narrow->bytes[i - 1];
        double fall = (wide->bytes[i - 1] - wide->bytes[i]) * (jump > 0 ? 1 : -1);
        jumps++;
        jumped += fabs(jump);
        made_up += fmax(0, fmin(fall, fabs(jump)));
    }
    return jumps > 0 && 2 * made_up > jumped && SUDDEN_SHARE * jumped / jumps > bytes / listed;
}

static void join_traded_series(struct series_set *set, const struct ranked_group *ranked,
                               size_t points)
{
    size_t homes[MOST_SERIES];
    for (size_t i = 0; i < set->count; i++) {
        size_t wide = find_wider(ranked, set->count, ranked[i].prefix);
        bool joins = wide != MAP_NONE && pattern_start(ranked[wide].prefix).len > 0 &&
                     ranked[wide].prefix.len <= ranked[i].prefix.len &&
                     !pattern_fits(ranked[i].prefix, ranked[wide].prefix) &&
                     trades_with(&set->rows[i], &set->rows[wide], points);
        homes[i] = joins ? wide : i;
    }
    for (size_t i = 0; i < set->count; i++) {
        size_t home = i;
        for (size_t steps = 0; homes[home] != home && steps < set->count; steps++)
            home = homes[home];
        for (size_t at = 0; home != i && at < points; at++) {
            set->rows[home].bytes[at] += set->rows[i].bytes[at];
            set->rows[home].keys[at] += set->rows[i].keys[at];
        }
    }
    size_t kept = 0;
    for (size_t i = 0; i < set->count; i++)
        if (homes[i] == i)
            set->rows[kept++] = set->rows[i];
    set->count = kept;
}

bool series_finish(struct series_set *set, const size_t *places)
{
    const struct regrouped *all = regrouping_finish(set->regrouping);
    struct ranked_group *ranked = all ? rank_groups(&all->groups) : NULL;
    if (!ranked)
        return false;
    size_t points = set->unlisted.len / sizeof(uint64_t);
    size_t most = (size_t)max_u64(FEWEST_SERIES, min_u64(MOST_SERIES, MOST_NUMBERS / points));
    set->count = (size_t)min_u64(all->groups.count, most);
    set->rows = calloc(set->count + 1, sizeof *set->rows);
    set->numbers = calloc(set->count + 1, 3 * points * sizeof *set->numbers);
    bool ok = set->rows && set->numbers && place_names(set, ranked, all->groups.count);
    for (size_t i = 0; ok && i < set->count; i++) {
        double *numbers = set->numbers + 3 * points * i;
        set->rows[i] =
            (struct series){ ranked[i].prefix, numbers, numbers + points, numbers + 2 * points };
    }
    if (ok) {
        fill_series(set, places, points);
        join_traded_series(set, ranked, points);
    }
    free(ranked);
    return ok;
}

void series_free(struct series_set *set)
{
    regrouping_free(set->regrouping);
    map_free(&set->names);
    buffer_free(&set->samples);
    buffer_free(&set->unlisted);
    free(set->rows);
    free(set->numbers);
}
