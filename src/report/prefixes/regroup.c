/* Each report was grouped by itself, so one family may be written differently in each:
 *
 *   old   profile:ada   profile:lin   stats:*-*-*      four keys, and a row of rdblens 0.1
 *   new   profile:*                   stats:*
 *
 * All their rows go through the learner together, each with the weight of its keys, and come out
 * as profile:* and stats:*. A row is never split, so the sums stay exact.
 *
 * One report may still count a row's keys under a wider prefix. A diff then adds that row to the
 * wider one, so that no change is invented. A merge keeps it, since one small shard should not blur
 * the rows of all, and says by how much it may be too low. So does a diff for rows that only cross.
 *
 * rdblens 0.1 gave such a family a row for each name, so most of it lies in the report's rest row.
 * But its prefix_tree has the keys and bytes under profile: exactly. What a node has beyond the
 * listed rows is a "remainder", and goes to the one group that can lie under that node. */
#include "report/prefixes/regroup.h"

#include <stdlib.h>

#include "groups/learn.h"
#include "report/prefixes/overlap.h"
#include "report/prefixes/rows.h"
#include "report/prefixes/saved_tree.h"
#include "report/warnings/warnings.h"

enum {
    MOST_COMPARED_FAMILIES = 4096, /* each with each */
    MOST_UNGROUPED_ROWS =
        100, /* a report has no more rows for one family: see groups/thresholds.h */
};

/* Bounds on what reports may hold of a group outside its rows. */
struct slack {
    uint64_t one_row;   /* if the group would be one row in them */
    uint64_t many_rows; /* if it may be many; of learned reports only */
};

struct input_row {
    struct common_group group;
    struct slack listing[MOST_SIDES]; /* of the reports that list it */
    uint64_t inputs;                  /* a bit for each report that does, modulo 64 */
    size_t listings;                  /* how many do */
    struct row_reach reach;
    bool is_short[MOST_SIDES]; /* a wider row took some of its keys before it was learned */
    bool is_learned, is_kept_apart;
    size_t joins; /* its index in the result */
};

struct remainder {
    struct sums sums;
    size_t side;
    bool is_open; /* it is all kinds of key under a path, and not one row of that name */
    bool is_estimated;
};

struct regrouping {
    size_t side_count, input_count;
    bool is_series;
    struct pattern_rules rules;
    struct map rows;        /* struct input_row */
    struct map remainders;  /* named by path, and tagged with their report */
    struct buffer patterns; /* size_t: the learned rows with a star */
    struct slack slack[MOST_SIDES];
    json_t *held; /* the examples and libraries */
    struct regrouped result;
};

/* Of a row of the result. */
struct membership {
    size_t rows;
    const struct input_row *same; /* the row with just its prefix */
    uint64_t inputs;
    bool is_learned;
};

static uint64_t add_bounds(uint64_t a, uint64_t b)
{
    return min_u64(a + b, SAVED_COUNT_LIMIT);
}

static void add_slack(struct slack *sum, struct slack more)
{
    sum->one_row = add_bounds(sum->one_row, more.one_row);
    sum->many_rows = add_bounds(sum->many_rows, more.many_rows);
}

struct regrouping *regrouping_new(size_t side_count)
{
    struct regrouping *r = malloc(sizeof *r);
    if (r)
        *r = (struct regrouping){ .side_count = side_count,
                                  .rows = map_new(sizeof(struct input_row)),
                                  .remainders = map_new(sizeof(struct remainder)),
                                  .held = json_array(),
                                  .result.groups = map_new(sizeof(struct common_group)) };
    return r;
}

struct regrouping *regrouping_new_series(void)
{
    struct regrouping *r = regrouping_new(1);
    if (r)
        r->is_series = true;
    return r;
}

void regrouping_free(struct regrouping *r)
{
    if (!r)
        return;
    map_free(&r->rows);
    buffer_free(&r->patterns);
    map_free(&r->remainders);
    map_free(&r->result.groups);
    json_decref(r->held);
    free(r);
}

/* Reading a report */

static json_t *hold(struct regrouping *r, json_t *value)
{
    if (!json_is_string(value))
        return NULL;
    doc_append(&r->held, json_incref(value));
    return r->held ? value : NULL;
}

/* Whether its own report chose to name it beside a wider row, or has hidden its name. */
static bool is_kept_apart(const json_t *report, const json_t *row)
{
    const json_t *rows = json_object_get(report, "by_prefix");
    struct slice prefix = prefix_of_row(row);
    if (pattern_count_stars(prefix) > 0)
        return false;
    if (!json_object_get(row, "example"))
        return true;
    for (size_t i = 0; i < min_u64(json_array_size(rows), REPORT_PREFIX_ROWS); i++)
        if (prefix_row_text_stars(json_array_get(rows, i)) &&
            pattern_fits(prefix_of_row(json_array_get(rows, i)), prefix))
            return true;
    return false;
}

static bool add_row(struct regrouping *r, const json_t *report, json_t *row, size_t side,
                    struct slack slack)
{
    struct input_row *in = map_get(&r->rows, 0, prefix_of_row(row));
    if (!in)
        return false;
    struct group_side *s = &in->group.sides[side];
    struct sums sums = table_sums(row);
    sums_add(&s->sums, &sums);
    s->is_listed = true;
    s->is_estimated |= json_is_true(json_object_get(row, "estimated"));
    s->error_bytes = add_bounds(s->error_bytes, table_prefix_error(report, row));
    add_slack(&in->listing[side], slack);
    in->inputs |= (uint64_t)1 << r->input_count % 64;
    in->listings++;
    in->is_short[side] |= doc_unsigned(row, "error_bytes") > 0;
    struct row_reach reach = row_reach_of(&r->rules, row);
    in->reach.text_stars |= reach.text_stars;
    in->reach.has_tokens |= reach.has_tokens;
    in->reach.is_vague |= reach.is_vague;
    in->reach.spans_parts |= reach.spans_parts;
    in->group.spans_parts |= reach.spans_parts;
    in->group.text_stars |= prefix_row_text_stars(row);
    prefix_row_add_dbs(&in->group.dbs, row);
    json_t *example = json_object_get(row, "example");
    if (example && (!in->group.example ||
                    groups_prefer_example(doc_slice(example), doc_slice(in->group.example))))
        in->group.example = hold(r, example);
    if (!in->group.library)
        in->group.library = hold(r, json_object_get(row, "library"));
    bool is_learned = json_object_get(row, "varies") != NULL;
    in->is_learned |= is_learned;
    in->is_kept_apart |= is_learned && is_kept_apart(report, row);
    return r->held != NULL;
}

/* Takes a node's keys and bytes out of the rest, with their share of its other sums. */
static struct sums take_share(struct sums *rest, uint64_t keys, uint64_t bytes)
{
    struct sums share = { { 0 } };
    if (keys == 0 || keys > rest->of[SUM_KEYS] || bytes > rest->of[SUM_BYTES] || bytes == 0)
        return share;
    double of_keys = (double)keys / (double)rest->of[SUM_KEYS];
    double of_bytes = (double)bytes / (double)rest->of[SUM_BYTES];
    for (enum sum sum = 0; sum < SUM_COUNT; sum++) {
        bool counts_keys = sum == SUM_EXPIRING_KEYS || sum == SUM_COMPACT_KEYS ||
                           sum == SUM_EXPANDED_KEYS || sum == SUM_CASCADE_RUNS;
        double part = (double)rest->of[sum] * (counts_keys ? of_keys : of_bytes);
        share.of[sum] = sum == SUM_KEYS ? keys : sum == SUM_BYTES ? bytes : (uint64_t)part;
        rest->of[sum] -= share.of[sum];
    }
    return share;
}

static bool add_remainder(struct regrouping *r, struct slice path, struct remainder more)
{
    struct remainder *sum = map_get(&r->remainders, r->input_count, path);
    if (!sum)
        return false;
    sums_add(&more.sums, &sum->sums);
    more.is_estimated |= sum->is_estimated;
    *sum = more;
    return true;
}

/* Moves what the tree can place from `rest` to the remainders. */
static bool add_tree(struct regrouping *r, const json_t *report, size_t side, struct sums *rest)
{
    const json_t *rows = json_object_get(report, "by_prefix");
    struct prefix_tree tree;
    struct buffer path = { 0 };
    bool ok = prefix_tree_init(&tree) && saved_tree_add(&tree, report, NULL);
    for (size_t i = 0; ok && i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        size_t node =
            table_is_rest(row) ? 0 : prefix_tree_deepest(&tree, &r->rules, prefix_of_row(row));
        struct tree_sums *own = map_row(&tree.nodes, node);
        for (size_t sum = 0; !table_is_rest(row) && sum < TREE_SUM_COUNT; sum++)
            own->of[sum] -= min_u64(own->of[sum], doc_unsigned(row, tree_sum_names[sum]));
    }
    for (size_t i = 0; ok && i < tree.nodes.count; i++) {
        const struct tree_sums *own = map_row(&tree.nodes, i);
        struct sums share = take_share(rest, own->of[TREE_KEYS], own->of[TREE_BYTES]);
        path.len = 0;
        prefix_tree_add_path(&path, &tree, i);
        bool is_open = path.len == 0 || r->rules.classes[path.data[path.len - 1]] & BYTE_SEPARATOR;
        if (share.of[SUM_KEYS] > 0)
            ok = !path.failed && add_remainder(r, buffer_slice(&path),
                                               (struct remainder){ share, side, is_open, true });
    }
    buffer_free(&path);
    prefix_tree_free(&tree);
    return ok;
}

bool regrouping_add(struct regrouping *r, const json_t *report, size_t side)
{
    const json_t *rows = json_object_get(report, "by_prefix");
    const json_t *last = json_array_get(rows, json_array_size(rows) - 1);
    if (r->input_count == 0)
        prefix_rules_of(&r->rules, report);
    bool is_old = !prefix_rows_are_learned(report);
    struct sums rest = table_is_rest(last) ? table_sums(last) : (struct sums){ { 0 } };
    struct slack slack = { table_unlisted_bytes(report), 0 };
    if (!is_old)
        slack.many_rows = max_u64(slack.one_row,
                                  min_u64(rest.of[SUM_BYTES], slack.one_row * MOST_UNGROUPED_ROWS));
    add_slack(&r->slack[side], slack);

    /* Unless the user asked for it, an old report's ** is the part of a family that had no room. */
    bool has_cut_families =
        is_old && doc_integer(json_object_get(report, "options"), "depth") == OLD_DEFAULT_DEPTH;
    bool ok = r->held != NULL;
    for (size_t i = 0; ok && i < json_array_size(rows) - table_is_rest(last); i++) {
        json_t *row = json_array_get(rows, i);
        struct slice prefix = prefix_of_row(row);
        if (has_cut_families && pattern_is_catch_all(prefix))
            ok = add_remainder(r, (struct slice){ prefix.data, prefix.len - strlen(PATTERN_REST) },
                               (struct remainder){ table_sums(row), side, true, false });
        else
            ok = add_row(r, report, row, side, slack);
    }
    ok = ok && (!is_old || rest.of[SUM_KEYS] == 0 || add_tree(r, report, side, &rest));
    sums_add(&r->result.rest[side], &rest);
    r->input_count++;
    return ok;
}

/* Joining the rows */

/* Every report has learned this very row. */
static bool is_settled(const struct regrouping *r, const struct input_row *in)
{
    return in->is_learned && in->listings == r->input_count;
}

static bool keeps_its_name(const struct regrouping *r, size_t index)
{
    const struct input_row *in = map_row(&r->rows, index);
    struct slice prefix = map_name(&r->rows, index);
    bool is_on_each_side =
        in->group.sides[0].is_listed && in->group.sides[r->side_count - 1].is_listed;
    return (in->is_kept_apart && is_on_each_side) || pattern_is_catch_all(prefix) ||
           prefix.len > LONGEST_NAME;
}

static const struct sums *largest_sums(const struct regrouping *r, const struct common_group *group)
{
    const struct sums *largest = &group->sides[0].sums;
    for (size_t side = 1; side < r->side_count; side++)
        if (group->sides[side].sums.of[SUM_KEYS] > largest->of[SUM_KEYS])
            largest = &group->sides[side].sums;
    return largest;
}

static struct name_sample sample_of(const struct regrouping *r, size_t index)
{
    const struct input_row *in = map_row(&r->rows, index);
    struct slice prefix = map_name(&r->rows, index);
    const struct sums *sums = largest_sums(r, &in->group);
    struct name_sample sample =
        name_sample_of(&r->rules, prefix, in->group.text_stars, prefix, sums);
    if (pattern_count_stars(prefix) > 0)
        sample.weight = max_u64(sums->of[SUM_KEYS], 1);
    return sample;
}

/* Sets each row's `joins` to an index in `families`. */
static bool learn_again(struct regrouping *r, struct map *families)
{
    struct name_sample *samples = calloc(r->rows.count + 1, sizeof *samples);
    size_t count = 0;
    for (size_t i = 0; samples && i < r->rows.count; i++)
        if (!keeps_its_name(r, i))
            samples[count++] = sample_of(r, i);
    bool ok = samples && learn_families(&r->rules, samples, count, families);
    for (size_t i = 0, sample = 0; ok && i < r->rows.count; i++) {
        struct input_row *in = map_row(&r->rows, i);
        bool is_kept = keeps_its_name(r, i) || is_settled(r, in);
        in->joins =
            is_kept ? map_index(families, 0, map_name(&r->rows, i)) : samples[sample].family;
        sample += !keeps_its_name(r, i);
        ok = in->joins != MAP_NONE;
        if (ok && is_kept)
            ((struct family *)map_row(families, in->joins))->text_stars |= in->group.text_stars;
    }
    free(samples);
    return ok;
}

static struct membership *count_members(const struct regrouping *r, const struct map *groups)
{
    struct membership *all = calloc(groups->count + 1, sizeof *all);
    for (size_t i = 0; all && i < r->rows.count; i++) {
        const struct input_row *in = map_row(&r->rows, i);
        struct membership *m = &all[in->joins];
        m->rows++;
        m->inputs |= in->inputs;
        m->is_learned |= in->is_learned;
        if (slice_equal(map_name(&r->rows, i), map_name(groups, in->joins)))
            m->same = in;
    }
    return all;
}

/* Some reports may have only metrics.*, and the others only metrics.*.cpu and metrics.*.disk. Gives
 * the narrowest such wider family, or `index`. */
static size_t wider_elsewhere(const struct regrouping *r, const struct map *families,
                              const struct membership *members, size_t index)
{
    struct slice narrow = map_name(families, index);
    size_t best = index;
    if (pattern_count_stars(narrow) == 0 || families->count > MOST_COMPARED_FAMILIES)
        return index;
    for (size_t i = 0; i < families->count; i++) {
        if (members[i].rows == 0 || members[i].inputs & members[index].inputs)
            continue;
        const struct family *wide = map_row(families, i);
        struct slice wider = map_name(families, i);
        if ((wide->text_stars || !members[i].is_learned) && members[index].is_learned &&
            pattern_start(wider).len > 0 && !pattern_is_catch_all(wider) &&
            pattern_fits_fields(&r->rules, wider, narrow) &&
            (best == index || wider.len > map_name(families, best).len))
            best = i;
    }
    return best;
}

/* For a row that only rdblens 0.1 has, such as page:https:*, the learned family that holds its
 * keys. Otherwise its own family. */
static size_t learned_home(const struct regrouping *r, size_t index)
{
    const struct input_row *old = map_row(&r->rows, index);
    struct slice prefix = map_name(&r->rows, index);
    size_t best = index;
    for (size_t i = 0; !old->is_learned && i < min_u64(r->rows.count, MOST_COMPARED_FAMILIES);
         i++) {
        const struct input_row *in = map_row(&r->rows, i);
        struct slice wide = map_name(&r->rows, i);
        if (!in->is_learned || pattern_start(wide).len == 0 || pattern_is_catch_all(wide) ||
            !pattern_fits(wide, prefix) ||
            (best != index && wide.len <= map_name(&r->rows, best).len))
            continue;
        bool holds_dividers = in->group.example &&
                              !pattern_fits_fields(&r->rules, wide, doc_slice(in->group.example));
        if (holds_dividers ||
            (in->group.text_stars && pattern_fits_fields(&r->rules, wide, prefix)))
            best = i;
    }
    return best;
}

static struct reaching_row reach_of(const struct regrouping *r, size_t index)
{
    const struct input_row *in = map_row(&r->rows, index);
    const struct sums *sums = largest_sums(r, &in->group);
    return (struct reaching_row){ map_name(&r->rows, index), in->reach, sums->of[SUM_KEYS],
                                  sums->of[SUM_BYTES] };
}

/* The rows that can hold keys of others. */
static bool list_patterns(struct regrouping *r)
{
    for (size_t i = 0; i < r->rows.count && r->patterns.len < MOST_COMPARED_FAMILIES * sizeof i;
         i++) {
        struct slice prefix = map_name(&r->rows, i);
        if (((const struct input_row *)map_row(&r->rows, i))->is_learned &&
            pattern_count_stars(prefix) > 0 && !pattern_is_catch_all(prefix))
            buffer_add(&r->patterns, &i, sizeof i);
    }
    return !r->patterns.failed;
}

static size_t pattern_count(const struct regrouping *r)
{
    return r->patterns.len / sizeof(size_t);
}

static size_t pattern_row(const struct regrouping *r, size_t i)
{
    return ((const size_t *)r->patterns.data)[i];
}

/* Whether some report lists `wide`, and lacks `in` or may have lost keys of it. */
static bool is_listed_without(const struct regrouping *r, const struct input_row *wide,
                              const struct input_row *in)
{
    if (r->side_count == 1)
        return !is_settled(r, in) && (r->input_count > 64 || wide->inputs & ~in->inputs);
    for (size_t side = 0; side < r->side_count; side++)
        if (wide->group.sides[side].is_listed &&
            (!in->group.sides[side].is_listed || in->is_short[side]))
            return true;
    return false;
}

/* The row in which some report counts this one's keys, or may have counted some; else `index`. */
static size_t wider_row(const struct regrouping *r, size_t index)
{
    const struct input_row *in = map_row(&r->rows, index);
    struct reaching_row narrow = reach_of(r, index);
    size_t best = index;
    for (size_t i = 0; in->is_learned && i < pattern_count(r); i++) {
        size_t other = pattern_row(r, i);
        struct reaching_row wide = reach_of(r, other);
        if (is_listed_without(r, map_row(&r->rows, other), in) &&
            row_may_share(&r->rules, &wide, &narrow) && pattern_fits(wide.prefix, narrow.prefix) &&
            pattern_compare_ranks(narrow.prefix, wide.prefix) < 0 &&
            (best == index || pattern_compare_ranks(wide.prefix, map_name(&r->rows, best)) < 0))
            best = other;
    }
    return pattern_is_catch_all(narrow.prefix) ? index : best;
}

/* Each step leads to a lower rank, so a chain of them ends. */
static bool join_wider_rows(struct regrouping *r)
{
    size_t *wider = list_patterns(r) ? calloc(r->rows.count + 1, sizeof *wider) : NULL;
    if (!wider)
        return false;
    for (size_t i = 0; i < r->rows.count; i++)
        wider[i] = r->side_count > 1 || r->is_series ? wider_row(r, i) : i;
    for (size_t i = 0; i < r->rows.count; i++) {
        while (wider[wider[i]] != wider[i])
            wider[i] = wider[wider[i]];
        struct input_row *in = map_row(&r->rows, i);
        struct input_row *wide = map_row(&r->rows, wider[i]);
        in->joins = wide->joins;
        /* A side that does not list it may have it in its rest row after all. */
        for (size_t side = 0; wide != in && side < r->side_count; side++) {
            uint64_t *error = &wide->group.sides[side].error_bytes;
            *error =
                add_bounds(*error, in->group.sides[side].is_listed ? 0 : r->slack[side].one_row);
        }
    }
    free(wider);
    return true;
}

static void add_to_group(struct common_group *sum, const struct common_group *more)
{
    for (size_t side = 0; side < MOST_SIDES; side++) {
        struct group_side *s = &sum->sides[side];
        sums_add(&s->sums, &more->sides[side].sums);
        s->error_bytes = max_u64(s->error_bytes, more->sides[side].error_bytes);
        s->is_listed |= more->sides[side].is_listed;
        s->is_estimated |= more->sides[side].is_estimated;
    }
    if (more->example &&
        (!sum->example || groups_prefer_example(doc_slice(more->example), doc_slice(sum->example))))
        sum->example = more->example;
    db_set_join(&sum->dbs, &more->dbs);
    sum->spans_parts |= more->spans_parts;
    sum->library = sum->library ? sum->library : more->library;
}

static bool join_rows(struct regrouping *r)
{
    struct map families = { 0 };
    bool is_learned = learn_again(r, &families);
    for (size_t i = 0; is_learned && i < r->rows.count; i++)
        ((struct input_row *)map_row(&r->rows, i))->joins =
            ((const struct input_row *)map_row(&r->rows, learned_home(r, i)))->joins;
    struct membership *members = is_learned ? count_members(r, &families) : NULL;
    size_t *moved_to = members ? calloc(families.count + 1, sizeof *moved_to) : NULL;
    bool ok = moved_to != NULL;
    for (size_t i = 0; ok && i < families.count; i++)
        moved_to[i] = members[i].rows > 0 ? wider_elsewhere(r, &families, members, i) : i;
    for (size_t i = 0; ok && i < r->rows.count; i++) {
        struct input_row *in = map_row(&r->rows, i);
        in->joins = is_settled(r, in) ? in->joins : moved_to[in->joins];
    }
    ok = ok && join_wider_rows(r);
    for (size_t i = 0; ok && i < r->rows.count; i++) {
        struct input_row *in = map_row(&r->rows, i);
        size_t family = in->joins;
        in->joins = map_index(&r->result.groups, 0, map_name(&families, family));
        ok = in->joins != MAP_NONE;
        if (!ok)
            break;
        struct common_group *group = map_row(&r->result.groups, in->joins);
        group->text_stars |= ((const struct family *)map_row(&families, family))->text_stars;
        add_to_group(group, &in->group);
        group->spans_parts |=
            !pattern_fits_fields(&r->rules, map_name(&families, family), map_name(&r->rows, i));
    }
    free(moved_to);
    free(members);
    map_free(&families);
    return ok;
}

/* Placing the remainders */

/* Whether some report may have the group in several rows, or in one of another name. */
static bool is_wide(const struct regrouping *r, const struct membership *members, size_t index)
{
    const struct common_group *group = map_row(&r->result.groups, index);
    struct slice prefix = map_name(&r->result.groups, index);
    const struct membership *m = &members[index];
    return pattern_count_stars(prefix) > 0 && !pattern_is_catch_all(prefix) &&
           (group->text_stars || m->rows > 1 || !m->same);
}

/* Whether keys of the pattern can be among those left over at a node with this path. */
static bool can_lie_in(const struct regrouping *r, struct slice pattern, struct slice path,
                       bool is_open)
{
    struct slice start = pattern_start(pattern);
    if (!is_open)
        return pattern_fits(pattern, path);
    if (slice_starts_with(path, start))
        return start.len < pattern.len;
    struct slice more = { start.data + path.len, start.len - path.len };
    return slice_starts_with(start, path) &&
           !(r->rules.classes[more.data[pattern_segment_len(&r->rules, more) - 1]] &
             BYTE_SEPARATOR);
}

/* The group that a remainder must be part of, or MAP_NONE. */
static size_t find_owner(const struct regrouping *r, const struct membership *members,
                         struct slice path, bool is_open)
{
    const struct map *groups = &r->result.groups;
    size_t owner = MAP_NONE;
    for (size_t i = 0; i < groups->count; i++) {
        struct slice prefix = map_name(groups, i);
        struct slice start = pattern_start(prefix);
        if (!can_lie_in(r, prefix, path, is_open) || (is_open && start.len == 0))
            continue;
        if (is_open && (owner != MAP_NONE || path.len == 0))
            return MAP_NONE;
        if (owner == MAP_NONE || prefix.len > map_name(groups, owner).len)
            owner = i;
    }
    return owner != MAP_NONE && is_wide(r, members, owner) ? owner : MAP_NONE;
}

static void place_remainder(struct regrouping *r, const struct membership *members, size_t index,
                            uint64_t *unplaced)
{
    const struct remainder *left = map_row(&r->remainders, index);
    struct slice path = map_name(&r->remainders, index);
    struct map *groups = &r->result.groups;
    size_t owner = find_owner(r, members, path, left->is_open);
    if (owner != MAP_NONE) {
        struct group_side *s = &((struct common_group *)map_row(groups, owner))->sides[left->side];
        sums_add(&s->sums, &left->sums);
        s->is_listed = true;
        s->is_estimated |= left->is_estimated;
        return;
    }
    sums_add(&r->result.rest[left->side], &left->sums);
    for (size_t i = 0; i < groups->count; i++) {
        uint64_t *bound = &unplaced[i * MOST_SIDES + left->side];
        if (can_lie_in(r, map_name(groups, i), path, left->is_open))
            *bound = add_bounds(*bound, left->sums.of[SUM_BYTES]);
    }
}

/* rdblens 0.1 wrote a long word with digits as a star, so its row * may hold some of the keys of
 * userPreferences*. Neither row can then be compared exactly. */
static void bound_overlaps(struct regrouping *r, const struct membership *members, size_t index)
{
    struct map *groups = &r->result.groups;
    struct common_group *old = map_row(groups, index);
    struct slice prefix = map_name(groups, index);
    if (members[index].is_learned || pattern_count_stars(prefix) == 0)
        return;
    for (size_t i = 0; i < min_u64(groups->count, MOST_COMPARED_FAMILIES); i++) {
        struct common_group *learned = map_row(groups, i);
        if (!members[i].is_learned || pattern_count_stars(map_name(groups, i)) == 0 ||
            !pattern_fits_fields(&r->rules, prefix, map_name(groups, i)))
            continue;
        for (size_t side = 0; side < r->side_count; side++) {
            struct group_side *wide = &old->sides[side];
            struct group_side *narrow = &learned->sides[side];
            if (wide->is_listed)
                narrow->error_bytes = add_bounds(narrow->error_bytes, wide->sums.of[SUM_BYTES]);
            else
                wide->error_bytes = add_bounds(wide->error_bytes, narrow->sums.of[SUM_BYTES]);
        }
    }
}

/* Whether a report may count keys of the row `index` in the row `other`, and the result keep them
 * there. In a diff, a row that both sides have counts the same keys on both, or `index` would have
 * joined it. */
static bool may_hold_keys_of(const struct regrouping *r, size_t index, size_t other)
{
    const struct input_row *in = map_row(&r->rows, index);
    const struct input_row *holder = map_row(&r->rows, other);
    if (!holder->is_learned || holder->joins == in->joins ||
        (is_settled(r, in) && is_settled(r, holder)) ||
        (r->side_count > 1 && in->inputs & holder->inputs &&
         (!holder->reach.is_vague || is_settled(r, holder))))
        return false;
    struct reaching_row own = reach_of(r, index);
    struct reaching_row row = reach_of(r, other);
    if (r->side_count > 1)
        return !pattern_is_catch_all(row.prefix) && row_may_share(&r->rules, &row, &own) &&
               (!(in->inputs & holder->inputs) || pattern_fits(row.prefix, own.prefix));
    /* A small shard may take a few words for an ID. */
    row.reach.text_stars = UINT32_MAX;
    own.prefix = map_name(&r->result.groups, in->joins);
    own.reach.text_stars |=
        ((const struct common_group *)map_row(&r->result.groups, in->joins))->text_stars;
    if (row.keys == 1 && holder->group.example &&
        !pattern_fits(own.prefix, doc_slice(holder->group.example)))
        return false;
    bool is_missing = !is_settled(r, in) && (r->input_count > 64 || holder->inputs & ~in->inputs);
    return row_may_share(&r->rules, &row, &own) && !pattern_is_catch_all(row.prefix) &&
           (is_missing ||
            (!is_settled(r, holder) && pattern_compare_ranks(row.prefix, own.prefix) < 0)) &&
           !pattern_fits(own.prefix, map_name(&r->result.groups, holder->joins));
}

static void add_row_to_errors(struct regrouping *r, size_t group, const struct input_row *row)
{
    struct group_side *sides = ((struct common_group *)map_row(&r->result.groups, group))->sides;
    for (size_t side = 0; side < r->side_count; side++)
        sides[side].error_bytes =
            add_bounds(sides[side].error_bytes, row->group.sides[side].sums.of[SUM_BYTES]);
}

/* Adds to a group's errors what the rows of other groups may hold of its keys. */
static bool bound_shared_keys(struct regrouping *r)
{
    size_t *counted_for =
        calloc(r->result.groups.count + 1, sizeof *counted_for); /* a row, plus 1 */
    for (size_t other = 0; counted_for && other < r->rows.count; other++) {
        const struct input_row *holder = map_row(&r->rows, other);
        for (size_t i = 0; i < pattern_count(r); i++) {
            size_t joins = ((const struct input_row *)map_row(&r->rows, pattern_row(r, i)))->joins;
            if (counted_for[joins] == other + 1 || !may_hold_keys_of(r, pattern_row(r, i), other))
                continue;
            counted_for[joins] = other + 1;
            add_row_to_errors(r, joins, holder);
            /* What one group may lack, the other may have too much. */
            if (r->side_count > 1 && counted_for[holder->joins] != other + 1)
                add_row_to_errors(r, holder->joins, holder);
            counted_for[holder->joins] = other + 1;
        }
    }
    bool ok = counted_for != NULL;
    free(counted_for);
    return ok;
}

static void bound_errors(struct regrouping *r, const struct membership *members, size_t index,
                         const uint64_t *unplaced)
{
    struct common_group *group = map_row(&r->result.groups, index);
    for (size_t side = 0; side < r->side_count; side++) {
        struct group_side *s = &group->sides[side];
        struct slack listing =
            members[index].same ? members[index].same->listing[side] : (struct slack){ 0 };
        uint64_t more = r->slack[side].one_row - listing.one_row;
        if (is_wide(r, members, index))
            more =
                max_u64(s->is_listed ? 0 : more,
                        add_bounds(r->slack[side].many_rows - listing.many_rows, unplaced[side]));
        s->error_bytes = add_bounds(s->error_bytes, more);
    }
}

const struct regrouped *regrouping_finish(struct regrouping *r)
{
    struct map *groups = &r->result.groups;
    struct membership *members = join_rows(r) ? count_members(r, groups) : NULL;
    uint64_t *unplaced = members ? calloc(groups->count + 1, MOST_SIDES * sizeof *unplaced) : NULL;
    for (size_t i = 0; unplaced && i < r->remainders.count; i++)
        place_remainder(r, members, i, unplaced);
    for (size_t i = 0; unplaced && i < groups->count; i++)
        bound_errors(r, members, i, unplaced + i * MOST_SIDES);
    for (size_t i = 0; unplaced && i < groups->count; i++)
        bound_overlaps(r, members, i);
    for (size_t side = 0; side < r->side_count; side++)
        r->result.unlisted_bytes[side] = r->slack[side].one_row;
    const struct regrouped *result = unplaced && bound_shared_keys(r) ? &r->result : NULL;
    free(members);
    free(unplaced);
    return result;
}

void regrouping_describe(json_t **row, const struct common_group *group)
{
    if (group->example)
        doc_set(row, "example", json_incref(group->example));
    if (group->library)
        doc_set(row, "library", json_incref(group->library));
    if (group->sides[0].is_estimated || group->sides[1].is_estimated)
        doc_set(row, "estimated", json_true());
}

void regrouping_warn_of_estimates(json_t **warnings)
{
    report_add_warning(warnings, "prefixes-estimated",
                       json_string("A report from rdblens 0.1 does not list all the keys of some "
                                   "groups. Their keys and memory come from its prefix_tree, and "
                                   "their other sums are estimates."));
}
