/* Learns groups while the names stream past.
 *
 * A name that fits a known template is added to that template's tally at once. Any other waits in
 * the store. When the store is full, the learner sorts it into families, and each that is large
 * enough gets a template and a tally (promote.c). The others wait on, so a small family is judged
 * on all of its names, and one that starts after millions of keys is learned like the first.
 *
 *   sess:k3Jd sess:0pQz ... (8,192 names)  ->  learn: template sess:*, with a tally
 *   sess:Zm9v ... (millions)               ->  added to that tally, by any thread
 *   motd, job:1 ... job:5                  ->  wait to the end (finish.c)
 *
 * A tally is never split, so the largest keys are held back: one may deserve a row of its own. */
#include <stdlib.h>

#include "groups/grouping_state.h"

struct grouping *grouping_new(const struct pattern_rules *rules, enum counting counting)
{
    struct grouping *g = malloc(sizeof *g);
    if (g)
        *g = (struct grouping){ .rules = *rules,
                                .counting = counting,
                                .store = map_new(sizeof(struct waiting)),
                                .store_limit = FIRST_STORE_NAMES,
                                .tallies = map_new(sizeof(struct group_tally)),
                                .catch_alls = map_new(sizeof(struct group_tally)) };
    return g;
}

void grouping_free(struct grouping *g)
{
    if (!g)
        return;
    struct buffer *const buffers[] = { &g->large, &g->spare, &g->one, &g->examples, &g->templates };
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        buffer_free(buffers[i]);
    map_free(&g->store);
    map_free(&g->tallies);
    map_free(&g->catch_alls);
    matcher_assign(&g->matcher, NULL);
    matcher_assign(&g->shared, NULL);
    free(g);
}

struct group_tally *grouping_tally(struct grouping *g, struct map *tallies, struct slice pattern,
                                   struct slice example)
{
    size_t known = tallies->count;
    struct group_tally *tally = map_get(tallies, 0, pattern);
    if (tallies->count > known) {
        *tally = (struct group_tally){ .example_at = g->examples.len, .example_len = example.len };
        buffer_add(&g->examples, example.data, example.len);
    }
    return g->examples.failed ? NULL : tally;
}

bool grouping_is_crowded(const struct grouping *g)
{
    size_t names = 0;
    size_t bytes = 0;
    for (size_t i = 0; i < g->store.count; i++) {
        names += waiting_at(g, i)->weight > 0;
        bytes += waiting_at(g, i)->weight > 0 ? map_name(&g->store, i).len : 0;
    }
    return names > MOST_WAITING_NAMES || bytes > STORE_BYTES / 2;
}

/* Counts a name under its first segment, as in stats:**. */
static bool give_up(struct grouping *g, size_t index)
{
    struct slice name = map_name(&g->store, index);
    struct name_text first = name_text_of(
        &g->rules, (struct slice){ name.data, pattern_segment_len(&g->rules, name) }, 0);
    bool has_segment = first.len < name.len && !name_has_value(&g->rules, &first, 0) &&
                       g->catch_alls.count < CATCH_ALL_LIMIT;
    g->spare.len = 0;
    buffer_add(&g->spare, name.data, has_segment ? first.len : 0);
    buffer_add_text(&g->spare, PATTERN_REST);
    struct group_tally *tally = grouping_tally(g, &g->catch_alls, buffer_slice(&g->spare), name);
    if (tally)
        move_to_tally(g, index, tally);
    return tally && !g->spare.failed;
}

/* The last resort, for names that have nothing in common and yet too many fixed words. */
static bool give_up_lightest(struct grouping *g)
{
    for (uint64_t most = 1; grouping_is_crowded(g); most = 2 * most + 1)
        for (size_t i = 0; i < g->store.count; i++)
            if (waiting_at(g, i)->weight > 0 && waiting_at(g, i)->sums.of[SUM_BYTES] <= most &&
                !give_up(g, i))
                return false;
    return true;
}

static bool add_to_store(struct grouping *g, const struct listed_name *l)
{
    struct slice name = l->name;
    struct waiting *w = map_get(&g->store, 0, name);
    if (!w)
        return false;
    sums_add(&w->sums, &l->sums);
    db_set_join(&w->dbs, &l->dbs);
    bool is_cut = name.len == LONGEST_NAME;
    w->weight = g->counting == COUNT_REPEATS || is_cut ? max_u64(w->sums.of[SUM_KEYS], 1) : 1;
    return true;
}

static bool compact_store(struct grouping *g)
{
    g->spare.len = 0;
    for (size_t i = 0; i < g->store.count; i++)
        if (waiting_at(g, i)->weight > 0)
            name_list_add_in(&g->spare, map_name(&g->store, i), &waiting_at(g, i)->sums,
                             &waiting_at(g, i)->dbs);
    map_clear(&g->store);
    bool ok = !g->spare.failed;
    for (struct listed_name l = { 0 }; ok && name_list_next(&g->spare, &l);)
        ok = add_to_store(g, &l);
    return ok;
}

static bool make_room(struct grouping *g)
{
    bool ok = grouping_promote(g) && give_up_lightest(g) && compact_store(g);
    /* A round reads all that waits, so it must bring enough that is new. */
    g->store_limit = g->store.count + LEAST_NEW_NAMES;
    return ok;
}

static bool add_ordinary(struct grouping *g, const struct listed_name *l)
{
    size_t tally = tally_of_name(g, l->name);
    if (tally != MATCH_NONE) {
        sums_add(&tally_at(g, tally)->sums, &l->sums);
        db_set_join(&tally_at(g, tally)->dbs, &l->dbs);
        return true;
    }
    return add_to_store(g, l) &&
           ((g->store.count < g->store_limit && g->store.names.len < STORE_BYTES) || make_room(g));
}

/* Lets go of the keys that the total has outgrown. At most LARGE_SHARE stay. */
static bool release_large(struct grouping *g)
{
    struct buffer held = g->large;
    g->large = (struct buffer){ 0 };
    g->large_count = 0;
    bool ok = true;
    for (struct listed_name l = { 0 }; ok && name_list_next(&held, &l);) {
        if (l.sums.of[SUM_BYTES] < grouping_large_bytes(g)) {
            ok = add_ordinary(g, &l);
            continue;
        }
        name_list_add_in(&g->large, l.name, &l.sums, &l.dbs);
        g->large_count++;
    }
    buffer_free(&held);
    return ok && !g->large.failed;
}

static bool add_listed(struct grouping *g, const struct buffer *list)
{
    bool ok = !list->failed;
    for (struct listed_name l = { 0 }; ok && name_list_next(list, &l);) {
        if (l.sums.of[SUM_BYTES] < grouping_large_bytes(g)) {
            ok = add_ordinary(g, &l);
            continue;
        }
        name_list_add_in(&g->large, l.name, &l.sums, &l.dbs);
        ok = !g->large.failed && (++g->large_count < 2 * (size_t)LARGE_SHARE || release_large(g));
    }
    return ok;
}

bool grouping_add(struct grouping *g, struct slice name, const struct sums *sums)
{
    g->total_bytes += sums->of[SUM_BYTES];
    g->one.len = 0;
    name_list_add(&g->one, name, sums);
    return add_listed(g, &g->one);
}

/* Each batch in flight keeps its matcher alive. So where templates keep coming, batches get a new
 * one only now and then. The result is the same, since what they set aside is matched again. */
static struct matcher *matcher_for_batch(struct grouping *g)
{
    enum { SHARED_AT_ONCE = 3, BATCHES_IN_FLIGHT = 24 };
    g->batches_since_shared++;
    if (g->shared != g->matcher &&
        (g->shared_count < SHARED_AT_ONCE || g->batches_since_shared > BATCHES_IN_FLIGHT)) {
        matcher_assign(&g->shared, g->matcher);
        g->shared_count++;
        g->batches_since_shared = 0;
    }
    return g->shared;
}

bool grouping_add_batch(struct grouping *g, struct grouping_batch *batch)
{
    const struct sums *sums = (const struct sums *)batch->sums.data;
    for (size_t i = 0; i < matcher_count(batch->matcher); i++) {
        if (sums[i].of[SUM_KEYS] == 0)
            continue;
        sums_add(&tally_at(g, matcher_template(batch->matcher, i)->id)->sums, &sums[i]);
        db_set_add(&tally_at(g, matcher_template(batch->matcher, i)->id)->dbs, batch->db);
        g->total_bytes += sums[i].of[SUM_BYTES];
    }
    /* The whole batch counts first, so that what is large does not depend on what it had matched.
     */
    g->total_bytes += batch->aside_bytes;
    return add_listed(g, &batch->aside) &&
           grouping_batch_reset(batch, matcher_for_batch(g), grouping_large_bytes(g));
}

bool grouping_store_large(struct grouping *g)
{
    bool ok = release_large(g);
    for (struct listed_name l = { 0 }; ok && name_list_next(&g->large, &l);)
        ok = add_to_store(g, &l);
    return ok;
}
