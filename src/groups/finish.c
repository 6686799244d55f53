/* Turns a grouping into rows. The learner runs once more, on the tallies and the waiting names
 * together, which joins tallies that were learned too narrowly, as from a sorted dump. Each name
 * that is still held is then counted where groups_find would put it, so that the two always agree.
 */
#include <stdlib.h>

#include "groups/grouping_state.h"

/* Rows to be added up by their prefix: one for each tally, and then one for each held name. */
struct finishing {
    struct grouping *g;
    struct learning_round round;
    struct group *rows;
    size_t count;
};

static struct group row_of_tally(const struct grouping *g, const struct group_tally *tally)
{
    return (struct group){ .example = tally_example(g, tally),
                           .sums = tally->sums,
                           .dbs = tally->dbs,
                           .spans_parts = tally->spans_parts };
}

static void name_row(struct group *row, const struct finishing *f, size_t family)
{
    row->prefix = row->pattern = map_name(&f->round.families, family);
    row->text_stars = ((const struct family *)map_row(&f->round.families, family))->text_stars;
    row->spans_parts |= !pattern_fits_fields(&f->g->rules, row->pattern, row->example);
}

static void add_tallies(struct finishing *f)
{
    const struct grouping *g = f->g;
    for (; f->count < g->tallies.count; f->count++) {
        struct group *row = &f->rows[f->count];
        *row = row_of_tally(g, tally_at(g, f->count));
        name_row(row, f, f->round.samples[f->count].family);
    }
    for (size_t i = 0; i < matcher_count(g->matcher); i++) {
        const struct template *t = matcher_template(g->matcher, i);
        f->rows[t->id].spans_parts |= !t->is_widened && template_spans_parts(t, &g->rules);
    }
}

static struct group *add_name(struct finishing *f, size_t index, size_t family)
{
    const struct waiting *w = waiting_at(f->g, index);
    struct group *row = &f->rows[f->count++];
    *row =
        (struct group){ .example = map_name(&f->g->store, index), .sums = w->sums, .dbs = w->dbs };
    name_row(row, f, family);
    return row;
}

static bool add_names(struct finishing *f)
{
    const struct learning_round *r = &f->round;
    struct row_index index = { 0 };
    for (size_t i = 0; i < r->families.count; i++)
        if (((const struct family *)map_row(&r->families, i))->weight > 0)
            row_index_add(&index, map_name(&r->families, i), i);
    bool ok = row_index_finish(&index);
    for (size_t i = 0, sample = r->tally_count; ok && i < f->g->store.count; i++) {
        struct slice name = map_name(&f->g->store, i);
        if (sample == r->count || r->sources[sample] != i) {
            add_name(f, i, r->samples[tally_of_name(f->g, name)].family);
            continue;
        }
        size_t learned = r->samples[sample++].family;
        size_t found = row_index_find(&index, name);
        struct group *row = add_name(f, i, found == MATCH_NONE ? learned : found);
        row->text_stars |= found != MATCH_NONE && found != learned ? UINT32_MAX : 0;
    }
    row_index_free(&index);
    return ok;
}

/* By family, and in each the largest first. */
static int compare_keys(const void *a, const void *b)
{
    const struct group *left = a;
    const struct group *right = b;
    int order = slice_compare(left->pattern, right->pattern);
    if (order == 0 && left->sums.of[SUM_BYTES] != right->sums.of[SUM_BYTES])
        return left->sums.of[SUM_BYTES] > right->sums.of[SUM_BYTES] ? -1 : 1;
    return order ? order : slice_compare(left->example, right->example);
}

/* `rows` are single names of one family, largest first. A key such as profile:index may only look
 * like its siblings, so a few that dwarf all the others are named. */
static void name_huge_keys(const struct grouping *g, struct group *rows, size_t count)
{
    size_t huge = 0;
    for (size_t i = 0; i < min_u64(count, MOST_HUGE_KEYS); i++) {
        uint64_t bytes = rows[i].sums.of[SUM_BYTES];
        uint64_t next = i + 1 < count ? rows[i + 1].sums.of[SUM_BYTES] : 0;
        if (bytes >= g->total_bytes / HUGE_SHARE && bytes / HUGE_FACTOR >= next)
            huge = i + 1;
    }
    for (struct group *row = rows; row < rows + huge; row++) {
        struct name_text name = name_text_of(&g->rules, row->example, 0);
        if (!row->text_stars || name.binary_end > 0 ||
            name_has_value(&g->rules, &name, (unsigned)pattern_start(row->pattern).len))
            continue;
        row->prefix = row->pattern = row->example;
        row->text_stars = 0;
        row->spans_parts = false;
    }
}

static void find_huge_keys(const struct grouping *g, struct group *rows, size_t count)
{
    size_t large = 0;
    for (size_t i = 0; i < count; i++) {
        if (rows[i].sums.of[SUM_BYTES] < grouping_large_bytes(g))
            continue;
        struct group found = rows[i];
        rows[i] = rows[large];
        rows[large++] = found;
    }
    qsort(rows, large, sizeof *rows, compare_keys);
    for (size_t start = 0, end = 0; start < large; start = end) {
        while (end < large && slice_equal(rows[end].pattern, rows[start].pattern))
            end++;
        name_huge_keys(g, rows + start, end - start);
    }
}

/* What wider templates may have taken of a row's keys before it had a template of its own. */
static uint64_t most_taken(const struct grouping *g, const struct groups *groups,
                           const struct group *row)
{
    struct template own;
    if (!template_init(&own, row->pattern, 0, 0) || own.star_count == 0)
        return 0;
    template_add_example(&own, row->example);
    uint64_t bytes = 0;
    for (size_t i = 0; i < matcher_count(g->matcher); i++) {
        const struct template *t = matcher_template(g->matcher, i);
        if (groups->rows + groups->row_of_tally[t->id] == row)
            break;
        if (pattern_fits(template_pattern(t), row->pattern) && templates_overlap(t, &own))
            bytes += tally_at(g, t->id)->sums.of[SUM_BYTES];
    }
    return min_u64(bytes, g->total_bytes);
}

static bool keep_templates(const struct finishing *f, struct groups *groups)
{
    groups->row_of_tally = calloc(f->g->tallies.count + 1, sizeof *groups->row_of_tally);
    if (!groups->row_of_tally)
        return false;
    for (size_t i = 0; i < f->g->tallies.count; i++)
        groups->row_of_tally[i] = (size_t)(groups_named(groups, f->rows[i].prefix) - groups->rows);
    matcher_assign(&groups->matcher, f->g->matcher);
    for (size_t i = 0; groups->matcher && i < groups->count; i++)
        if (!groups->rows[i].is_catch_all)
            groups->rows[i].error_bytes = most_taken(f->g, groups, &groups->rows[i]);
    return true;
}

bool grouping_finish(struct grouping *g, struct groups *groups)
{
    struct finishing f = { .g = g };
    if (grouping_store_large(g) && grouping_learn(g, &f.round))
        f.rows =
            calloc(g->tallies.count + g->store.count + g->catch_alls.count + 1, sizeof *f.rows);
    if (f.rows)
        add_tallies(&f);
    bool ok = f.rows && add_names(&f);
    if (ok)
        find_huge_keys(g, f.rows + g->tallies.count, g->store.count);
    for (size_t i = 0; ok && i < g->catch_alls.count; i++) {
        struct group *row = &f.rows[f.count++];
        *row = row_of_tally(g, map_row(&g->catch_alls, i));
        row->prefix = row->pattern = map_name(&g->catch_alls, i);
        groups->most_missed += row->sums.of[SUM_BYTES];
    }
    ok = ok && groups_set(groups, f.rows, f.count) && keep_templates(&f, groups);
    free(f.rows);
    learning_round_free(&f.round);
    return ok;
}
