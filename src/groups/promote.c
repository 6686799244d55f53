/* One round of learning: makes templates of the large families among the waiting names.
 *
 * A template takes names unseen, and the earliest that fits wins. So a narrower family that it
 * could swallow gets a template before it, however small that family is:
 *
 *   cache:user:7 (2 names)   cache:a:b-c ... (900 names)    ->    cache:user:*, and then cache:*:*
 */
#include <stdlib.h>

#include "groups/grouping_state.h"

/* The rest of TEMPLATE_LIMIT is kept for large families that come later. */
enum { GUARD_LIMIT = TEMPLATE_LIMIT / 2 };

struct promotion {
    struct grouping *g;
    struct learning_round round;
    struct family_list *lists; /* of all samples, tallies first in each */
    size_t old_count;          /* of the templates */
};

static struct slice sample_text(const struct name_sample *sample)
{
    return (struct slice){ sample->name.data, sample->name.len };
}

bool grouping_learn(struct grouping *g, struct learning_round *r)
{
    size_t most = g->tallies.count + g->store.count + 1;
    *r = (struct learning_round){ .samples = calloc(most, sizeof *r->samples),
                                  .sources = calloc(most, sizeof *r->sources),
                                  .tally_count = g->tallies.count };
    if (!r->samples || !r->sources)
        return false;
    for (; r->count < g->tallies.count; r->count++) {
        const struct group_tally *tally = tally_at(g, r->count);
        r->sources[r->count] = r->count;
        r->samples[r->count] =
            name_sample_of(&g->rules, map_name(&g->tallies, r->count), tally->text_stars,
                           tally_example(g, tally), &tally->sums);
    }
    for (size_t i = 0; i < g->store.count; i++) {
        const struct waiting *w = waiting_at(g, i);
        struct slice name = map_name(&g->store, i);
        if (w->weight == 0 || tally_of_name(g, name) != MATCH_NONE)
            continue;
        r->sources[r->count] = i;
        struct name_sample *sample = &r->samples[r->count++];
        *sample = name_sample_of(&g->rules, name, 0, name, &w->sums);
        sample->weight = w->weight;
        sample->is_repeated = g->counting == COUNT_REPEATS && w->weight > RARE;
    }
    /* The sums of fields are not those of keys. */
    for (size_t i = 0; g->counting == COUNT_REPEATS && i < r->count; i++)
        r->samples[i].traits = (struct mean_traits){ { 0 } };
    return learn_families(&g->rules, r->samples, r->count, &r->families);
}

void learning_round_free(struct learning_round *r)
{
    free(r->samples);
    free(r->sources);
    map_free(&r->families);
}

static size_t template_count(const struct grouping *g)
{
    return g->templates.len / sizeof(struct template);
}

static struct template *template_at(const struct grouping *g, size_t index)
{
    return (struct template *)g->templates.data + index;
}

static bool has_room_for_tally(const struct grouping *g)
{
    return g->tallies.count < TALLY_LIMIT && g->tallies.names.len + g->examples.len < TALLY_BYTES;
}

static size_t count_tallies(const struct promotion *p, const struct family_list *list)
{
    size_t count = 0;
    while (count < list->count && list->samples[count] < p->round.tally_count)
        count++;
    return count;
}

/* The samples' texts may have moved, if they are those of tallies. */
static struct slice example_of(const struct promotion *p, size_t sample)
{
    return sample < p->round.tally_count ? tally_example(p->g, tally_at(p->g, sample))
                                         : sample_text(&p->round.samples[sample]);
}

static uint32_t text_stars_of(const struct promotion *p, const struct family_list *list)
{
    return ((const struct family *)map_row(&p->round.families, list->family))->text_stars;
}

static bool make_template(const struct promotion *p, const struct family_list *list,
                          struct template *t)
{
    if (!template_init(t, map_name(&p->round.families, list->family), text_stars_of(p, list), 0))
        return false;
    for (size_t i = 0; i < list->count; i++)
        template_add_example(t, example_of(p, list->samples[i]));
    return true;
}

static struct group_tally *tally_of_family(struct promotion *p, const struct family_list *list)
{
    uint8_t example[LONGEST_NAME]; /* a copy, since it may lie where the new one is put */
    struct slice name = example_of(p, list->samples[list->count / 2]);
    name.data = memcpy(example, name.data, name.len);
    struct group_tally *tally =
        grouping_tally(p->g, &p->g->tallies, map_name(&p->round.families, list->family), name);
    if (tally)
        tally->text_stars |= text_stars_of(p, list);
    return tally;
}

static bool add_template(struct promotion *p, const struct family_list *list, struct template *t)
{
    const struct group_tally *tally = tally_of_family(p, list);
    if (!tally)
        return false;
    t->id = (size_t)(tally - tally_at(p->g, 0));
    buffer_add(&p->g->templates, t, sizeof *t);
    return !p->g->templates.failed;
}

static bool is_supported(const struct promotion *p, const struct family_list *list)
{
    return list->count - count_tallies(p, list) >=
           (text_stars_of(p, list) ? TEXT_SUPPORT : ID_SUPPORT);
}

/* Gives the family a template if one of the first `count` new ones could take its
 * names. It then takes all of its names that those would. */
static bool add_guard(struct promotion *p, const struct family_list *list, size_t count)
{
    struct grouping *g = p->g;
    struct slice pattern = map_name(&p->round.families, list->family);
    struct template t;
    bool is_made = false;
    bool is_needed = false;
    for (size_t i = p->old_count; i < p->old_count + count; i++) {
        struct template *wider = template_at(g, i);
        if (!patterns_overlap(template_as_pattern(wider),
                              (struct star_pattern){ .text = pattern }) ||
            pattern_compare_ranks(pattern, template_pattern(wider)) >= 0)
            continue;
        if (!is_made && !(is_made = make_template(p, list, &t)))
            return true;
        if (templates_overlap(wider, &t)) {
            template_widen(&t, wider);
            is_needed = true;
        }
    }
    bool has_room = has_room_for_tally(g) && template_count(g) < GUARD_LIMIT;
    return !is_needed || !has_room || add_template(p, list, &t);
}

static int compare_templates(const void *a, const void *b)
{
    const struct template *left = a;
    const struct template *right = b;
    int order = pattern_compare_ranks(template_pattern(left), template_pattern(right));
    return order ? order : left->is_widened - right->is_widened;
}

static bool add_templates(struct promotion *p)
{
    struct grouping *g = p->g;
    bool ok = true;
    for (const struct family_list *list = p->lists; ok && list->count > 0; list++) {
        struct template t;
        if (is_supported(p, list) && has_room_for_tally(g) && template_count(g) < TEMPLATE_LIMIT &&
            make_template(p, list, &t))
            ok = add_template(p, list, &t);
    }
    size_t count = template_count(g) - p->old_count;
    if (!ok || count == 0)
        return ok;
    for (const struct family_list *list = p->lists; ok && list->count > 0; list++)
        ok = add_guard(p, list, count);
    qsort(template_at(g, p->old_count), template_count(g) - p->old_count, sizeof(struct template),
          compare_templates);
    matcher_assign(&g->matcher, NULL);
    g->matcher = ok ? matcher_new(&g->templates) : NULL;
    for (size_t i = 0; g->matcher && i < g->store.count; i++) {
        size_t tally = tally_of_name(g, map_name(&g->store, i));
        if (tally != MATCH_NONE)
            move_to_tally(g, i, tally_at(g, tally));
    }
    return g->matcher != NULL;
}

/* With no room to wait for more of their names, small families get a tally and no template. */
static bool tally_small_families(struct promotion *p)
{
    struct grouping *g = p->g;
    for (const struct family_list *list = p->lists; list->count > 1 && has_room_for_tally(g);
         list++) {
        for (size_t i = count_tallies(p, list); i < list->count; i++) {
            size_t index = p->round.sources[list->samples[i]];
            if (waiting_at(g, index)->weight == 0)
                continue;
            struct group_tally *tally = tally_of_family(p, list);
            if (!tally)
                return false;
            tally->spans_parts |= !pattern_fits_fields(
                &g->rules, map_name(&p->round.families, list->family), map_name(&g->store, index));
            move_to_tally(g, index, tally);
        }
    }
    return true;
}

bool grouping_promote(struct grouping *g)
{
    struct promotion p = { .g = g, .old_count = template_count(g) };
    if (grouping_learn(g, &p.round))
        p.lists = list_families(p.round.samples, p.round.count, p.round.families.count);
    bool ok = p.lists && add_templates(&p) && (!grouping_is_crowded(g) || tally_small_families(&p));
    free(p.lists);
    learning_round_free(&p.round);
    return ok;
}
