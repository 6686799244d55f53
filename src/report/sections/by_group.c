/* The sums of the groups that the user named. */
#include <stdlib.h>

#include "match/classifier.h"
#include "match/glob.h"
#include "report/sections.h"
#include "report/show.h"
#include "report/sum_table.h"

static const struct table_kind table = { { "group" }, SUM_COUNT, .has_rest = true };

struct group_sums {
    const struct user_groups *groups;
    struct sums *sums; /* of each name, and then of the rest; NULL if memory ran out */

    struct pattern_set globs;
    struct classifier classifier;
    uint16_t glob_of_bit[PATTERN_BITS];
    uint64_t bits[USER_GLOB_LIMIT];   /* of each glob, or 0 if a class tells of it */
    uint16_t first_glob[CLASS_LIMIT]; /* of those with no bit that a class matches, plus 1 */
};

static bool gather_start(void *state, const struct scan_options *options)
{
    struct group_sums *s = state;
    const struct map *globs = &options->groups.globs;
    if (globs->count == 0)
        return false;
    s->groups = &options->groups;
    for (size_t i = 0; i < globs->count; i++) {
        s->bits[i] = pattern_set_add(&s->globs, map_name(globs, i), true);
        if (s->bits[i])
            s->glob_of_bit[__builtin_ctzll(s->bits[i])] = (uint16_t)i;
    }
    classifier_init(&s->classifier, &s->globs);
    s->sums = s->globs.failed ? NULL : calloc(s->groups->names.count + 1, sizeof *s->sums);
    return true;
}

static size_t find_first_glob(const struct group_sums *s, struct slice name)
{
    size_t i = 0;
    while (i < s->groups->globs.count &&
           (s->bits[i] || !glob_matches(map_name(&s->groups->globs, i), name)))
        i++;
    return i;
}

static bool add_key(struct group_sums *s, const struct key *key)
{
    struct name_class class = classifier_class(&s->classifier, key->name);
    if (UNLIKELY(class.number == CLASS_NONE))
        return false;
    if (UNLIKELY(s->classifier.has_forgotten)) {
        memset(s->first_glob, 0, sizeof s->first_glob);
        s->classifier.has_forgotten = false;
    }
    if (UNLIKELY(s->first_glob[class.number] == 0))
        s->first_glob[class.number] = (uint16_t)(find_first_glob(s, key->name) + 1);
    size_t glob = s->first_glob[class.number] - 1U;
    if (class.bits)
        glob = (size_t)min_u64(glob, s->glob_of_bit[__builtin_ctzll(class.bits)]);
    bool is_claimed = glob < s->groups->globs.count;
    sums_add_key(
        &s->sums[is_claimed ? user_group_of_glob(s->groups, glob) : s->groups->names.count], key);
    return true;
}

static bool gather_keys(void *batch, const struct scan_view *view, const struct key *keys,
                        size_t count)
{
    (void)view;
    struct group_sums *s = batch;
    bool ok = s->sums != NULL;
    for (size_t i = 0; ok && i < count; i++)
        ok = add_key(s, &keys[i]);
    return ok;
}

static bool gather_batch(void *whole, void *batch, const struct scan_view *view)
{
    (void)view;
    struct group_sums *all = whole;
    struct group_sums *more = batch;
    for (size_t i = 0; all->sums && more->sums && i <= all->groups->names.count; i++) {
        sums_add(&all->sums[i], &more->sums[i]);
        more->sums[i] = (struct sums){ { 0 } };
    }
    return all->sums && more->sums;
}

static void gather_end(void *state)
{
    struct group_sums *s = state;
    classifier_free(&s->classifier);
    pattern_set_free(&s->globs);
    free(s->sums);
}

/* The rest has its row even if it is empty, since that is worth knowing. */
static json_t *rows_with_rest(const struct merged_table *sums)
{
    json_t *rows = table_merged_rows(&(struct merged_table){ .rows = sums->rows }, &table);
    json_t *rest = table_rest_row(&table);
    report_set_sums(&rest, &sums->rest);
    doc_append(&rows, rest);
    return rows;
}

static void build(struct building *b)
{
    const struct group_sums *s = b->gathered;
    if (!s)
        return;
    const struct map *names = &s->groups->names;
    struct merged_table sums = { .rows = map_new(sizeof(struct sums)) };
    bool ok = s->sums != NULL;
    for (size_t i = 0; ok && i < names->count; i++) {
        struct sums *row = map_get(&sums.rows, 0, map_name(names, i));
        ok = row != NULL;
        if (ok)
            *row = s->sums[i];
    }
    if (ok)
        sums.rest = s->sums[names->count];
    doc_set(&b->report, b->section->name, ok ? rows_with_rest(&sums) : NULL);
    table_merge_free(&sums);
}

static void merge_finish(struct merging *m, void *state)
{
    doc_set(&m->report, m->section->name, rows_with_rest(state));
}

static void show(const struct showing *o)
{
    page_heading(o->page, "By group");
    show_sum_table(o, show_part(o, "by_group"), "group", 3 * (size_t)FEW_PREFIXES);
}

const struct section by_group_section = {
    .name = "by_group",
    .is_optional = true,
    .table = &table,
    .gather = { sizeof(struct group_sums), gather_start, gather_keys, gather_batch, gather_end },
    .build = build,
    .validate = table_validate,
    .merge = { sizeof(struct merged_table), table_merge_add, merge_finish, table_merge_free },
    .show = show,
};
