/* Learns groups while the names stream past.
 *
 * A name that fits a known template is added to that template's tally at once. Any other waits in
 * the store. When the store is full, the learner sorts it into families, and each that is large
 * enough gets a template and a tally. The others wait on, so a small family is judged on all of its
 * names, and one that starts after millions of keys is learned like the first.
 *
 *   sess:k3Jd sess:0pQz ... (8,192 names)  ->  learn: template sess:*, with a tally
 *   sess:Zm9v ... (millions)               ->  added to that tally, by any thread
 *   motd, job:1 ... job:5                  ->  wait to the end
 *
 * At the end the learner runs once more, on the tallies and the waiting names together. That joins
 * tallies which were learned too narrowly, as from a sorted dump. A tally is never split, so two
 * kinds of name are kept out of them:
 *
 *   - The largest keys are held back, since one may turn out to deserve a row of its own.
 *   - A "loose" template, such as *:*, would also fit a new family. Its names pass through the
 * store, where a word that suddenly comes often is noticed, and is left to the learner. */
#include "groups/grouping.h"

#include <stdlib.h>

#include "groups/learn.h"

enum {
    FIRST_STORE_NAMES = 8192, /* the other threads wait for the first round */
    STORE_NAMES = 16384,
    STORE_BYTES = 2 << 20,
    TALLY_LIMIT = 8192,
    TALLY_BYTES = 2 << 20,
    CATCH_ALL_LIMIT = 256,

    ID_SUPPORT = 16, /* names needed for a template */
    TEXT_SUPPORT = 64,
    LOOSE_SHARE = 4,      /* a loose one needs a quarter of the store */
    NEW_WORD_NAMES = 128, /* under a loose template */
    MEMBER_LIMIT = 32768,

    LARGE_SHARE = 1000, /* of all bytes so far */
    HUGE_SHARE = 100,
    HUGE_FACTOR = 10, /* over the next largest of its family */
    MOST_HUGE_KEYS = 3,
};

struct waiting {
    struct sums sums;
    struct db_set dbs;
    uint64_t weight; /* 0 once it has moved to a tally */
    size_t tally;    /* plus 1, if a template fits it */
};

struct group_tally {
    struct sums sums;
    struct db_set dbs;
    uint32_t text_stars;
    size_t example_at, example_len;
};

struct template_set {
    struct buffer list;
    struct matcher *matcher;
};

struct grouping {
    struct pattern_rules rules;
    enum counting counting;
    uint64_t total_bytes;

    struct map store; /* struct waiting */
    size_t store_limit;
    struct buffer large, spare, one; /* lists of names */
    size_t large_count;

    struct map tallies;    /* named by pattern; the tag keeps those of two templates apart */
    struct map catch_alls; /* tallies too, of the names that were given up */
    struct buffer examples;
    struct template_set firm, loose;
    struct map members; /* the repeated words that each loose tally was learned with */
};

struct grouping *grouping_new(const struct pattern_rules *rules, enum counting counting)
{
    struct grouping *g = malloc(sizeof *g);
    if (g)
        *g = (struct grouping){ .rules = *rules,
                                .counting = counting,
                                .store = map_new(sizeof(struct waiting)),
                                .store_limit = FIRST_STORE_NAMES,
                                .tallies = map_new(sizeof(struct group_tally)),
                                .catch_alls = map_new(sizeof(struct group_tally)),
                                .members = map_new(sizeof(uint32_t)) };
    return g;
}

void grouping_free(struct grouping *g)
{
    if (!g)
        return;
    struct buffer *const buffers[] = { &g->large,    &g->spare,     &g->one,
                                       &g->examples, &g->firm.list, &g->loose.list };
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        buffer_free(buffers[i]);
    map_free(&g->store);
    map_free(&g->tallies);
    map_free(&g->catch_alls);
    map_free(&g->members);
    matcher_assign(&g->firm.matcher, NULL);
    matcher_assign(&g->loose.matcher, NULL);
    free(g);
}

static struct waiting *waiting_at(const struct grouping *g, size_t index)
{
    return map_row(&g->store, index);
}

static struct group_tally *tally_at(const struct grouping *g, size_t index)
{
    return map_row(&g->tallies, index);
}

static struct slice tally_example(const struct grouping *g, const struct group_tally *tally)
{
    return (struct slice){ buffer_slice(&g->examples).data + tally->example_at,
                           tally->example_len };
}

static void move_to_tally(struct grouping *g, size_t index, struct group_tally *tally)
{
    sums_add(&tally->sums, &waiting_at(g, index)->sums);
    db_set_join(&tally->dbs, &waiting_at(g, index)->dbs);
    waiting_at(g, index)->weight = 0;
}

/* Makes the tally if it is new. NULL if memory runs out. */
static struct group_tally *find_tally(struct grouping *g, struct map *tallies, uint64_t tag,
                                      struct slice pattern, struct slice example)
{
    size_t known = tallies->count;
    struct group_tally *tally = map_get(tallies, tag, pattern);
    if (tallies->count > known) {
        *tally = (struct group_tally){ .example_at = g->examples.len, .example_len = example.len };
        buffer_add(&g->examples, example.data, example.len);
    }
    return g->examples.failed ? NULL : tally;
}

/* Loose templates */

/* The word that a name has under the template's first star, less any number at its end. */
static struct slice first_word(const struct grouping *g, struct slice pattern, struct slice name)
{
    struct name_text text = name_text_of(&g->rules, name, 0);
    unsigned at = (unsigned)pattern_start(pattern).len;
    struct token token = token_at(&g->rules, &text, at);
    struct slice word = { name.data + at, token.kind == TOKEN_WORD ? token.len : 0 };
    while (word.len > 0 && g->rules.classes[word.data[word.len - 1]] & BYTE_DIGIT)
        word.len--;
    return word;
}

struct word_count {
    size_t names, first, last;
};

static bool is_new_family(struct grouping *g, const struct map *words, size_t index)
{
    const struct word_count *word = map_row(words, index);
    bool is_a_run = word->names >= MANY && 4 * word->names > word->last - word->first;
    struct slice text = map_name(words, index);
    if (text.len == 0 || (word->names < NEW_WORD_NAMES && !is_a_run))
        return false;
    const uint32_t *member =
        g->members.count < MEMBER_LIMIT ? map_get(&g->members, map_tag(words, index), text) : NULL;
    return !member || *member < 2;
}

/* Sets `tally` for each waiting name that a loose template fits, unless it starts a new family. */
static bool match_loosely(struct grouping *g)
{
    if (matcher_count(g->loose.matcher) == 0)
        return true;
    struct map words = map_new(sizeof(struct word_count));
    size_t *word_of = calloc(g->store.count + 1, sizeof *word_of);
    bool ok = word_of != NULL;
    for (size_t i = 0; ok && i < g->store.count; i++) {
        struct slice name = map_name(&g->store, i);
        struct match match;
        matcher_find(waiting_at(g, i)->tally ? NULL : g->loose.matcher, name, &match);
        word_of[i] = MAP_NONE;
        if (match.index == MATCH_NONE)
            continue;
        const struct template *t = matcher_template(g->loose.matcher, match.index);
        word_of[i] = map_index(&words, t->id, first_word(g, template_pattern(t), name));
        ok = word_of[i] != MAP_NONE;
        if (!ok)
            break;
        struct word_count *word = map_row(&words, word_of[i]);
        word->first = word->names++ ? word->first : i;
        word->last = i;
    }
    for (size_t i = 0; ok && i < g->store.count; i++)
        if (word_of[i] != MAP_NONE && !is_new_family(g, &words, word_of[i]))
            waiting_at(g, i)->tally = (size_t)map_tag(&words, word_of[i]) + 1;
    free(word_of);
    map_free(&words);
    return ok && !g->members.rows.failed && !g->members.keys.failed && !g->members.names.failed;
}

/* Whether a text star could hold the first word of some other family. */
static bool is_loose(const struct grouping *g, const struct template *t, uint32_t text_stars)
{
    bool has_word = false;
    bool is_open = false; /* a divider has come since a text star, and no word */
    bool after_text = false;
    for (size_t star = 0; star <= t->star_count; star++) {
        struct slice piece = template_piece(t, star);
        for (size_t i = 0; i < piece.len; i++) {
            unsigned class = g->rules.classes[piece.data[i]];
            has_word |= (class & (BYTE_LETTER | BYTE_HIGH)) != 0;
            after_text &= !(class & (BYTE_LETTER | BYTE_HIGH));
            is_open = after_text && (is_open || class & BYTE_DIVIDER);
        }
        if (star < t->star_count && text_stars & star_bit(star) &&
            t->shapes[star].shortest < 2 * MANY) {
            after_text = true;
            is_open |= template_allows(t, star, ':');
        }
    }
    return is_open || (after_text && !has_word);
}

/* Learning */

/* The learner's input and output. The samples are the tallies, and then the waiting names. */
struct round {
    struct name_sample *samples;
    size_t *sources; /* of each sample: its index among the tallies or in the store */
    size_t count, tally_count;
    struct map families;
};

static struct slice sample_text(const struct name_sample *sample)
{
    return (struct slice){ sample->name.data, sample->name.len };
}

static bool learn_round(struct grouping *g, struct round *r)
{
    size_t most = g->tallies.count + g->store.count + 1;
    *r = (struct round){ .samples = calloc(most, sizeof *r->samples),
                         .sources = calloc(most, sizeof *r->sources),
                         .tally_count = g->tallies.count };
    if (!r->samples || !r->sources)
        return false;
    for (; r->count < g->tallies.count; r->count++) {
        const struct group_tally *tally = tally_at(g, r->count);
        r->sources[r->count] = r->count;
        struct name_sample *sample = &r->samples[r->count];
        *sample = name_sample_of(&g->rules, map_name(&g->tallies, r->count), tally->text_stars,
                                 tally_example(g, tally));
        sample->weight = tally->sums.of[SUM_KEYS];
        sample->bytes = tally->sums.of[SUM_BYTES];
    }
    for (size_t i = 0; i < g->store.count; i++) {
        const struct waiting *w = waiting_at(g, i);
        if (w->weight == 0 || w->tally)
            continue;
        r->sources[r->count] = i;
        struct name_sample *sample = &r->samples[r->count++];
        *sample = name_sample_of(&g->rules, map_name(&g->store, i), 0, map_name(&g->store, i));
        sample->weight = w->weight;
        sample->bytes = w->sums.of[SUM_BYTES];
    }
    return learn_families(&g->rules, r->samples, r->count, &r->families);
}

static void round_free(struct round *r)
{
    free(r->samples);
    free(r->sources);
    map_free(&r->families);
}

static bool has_room_for_tally(const struct grouping *g)
{
    return g->tallies.count < TALLY_LIMIT && g->tallies.names.len + g->examples.len < TALLY_BYTES;
}

static bool note_members(struct grouping *g, const struct template *t, const struct round *r,
                         const struct family_list *list)
{
    for (size_t i = 0; i < list->count && g->members.count < MEMBER_LIMIT / 2; i++) {
        struct slice name = sample_text(&r->samples[list->samples[i]]);
        uint32_t *names = map_get(&g->members, t->id, first_word(g, template_pattern(t), name));
        if (!names)
            return false;
        ++*names;
    }
    return true;
}

/* Moves a family's waiting names to a tally, if they are enough for a template or `is_forced`. */
static bool promote(struct grouping *g, const struct round *r, size_t family,
                    const struct family_list *list, bool is_forced)
{
    struct slice pattern = map_name(&r->families, family);
    uint32_t text_stars = ((const struct family *)map_row(&r->families, family))->text_stars;
    struct template t;
    bool compiles = list->count >= (text_stars ? TEXT_SUPPORT : ID_SUPPORT) &&
                    template_init(&t, pattern, g->tallies.count);
    for (size_t i = 0; compiles && i < list->count; i++)
        template_add_example(&t, sample_text(&r->samples[list->samples[i]]));
    struct template_set *set = compiles && is_loose(g, &t, text_stars) ? &g->loose : &g->firm;
    compiles = compiles && set->list.len < TEMPLATE_LIMIT * sizeof t &&
               (set == &g->firm || list->count >= g->store.count / LOOSE_SHARE);
    if (!has_room_for_tally(g) || !(compiles || (is_forced && list->count > 1)))
        return true;

    struct group_tally *tally =
        find_tally(g, &g->tallies, compiles ? t.id + 1 : 0, pattern,
                   sample_text(&r->samples[list->samples[list->count / 2]]));
    if (!tally)
        return false;
    tally->text_stars |= text_stars;
    for (size_t i = 0; i < list->count; i++)
        move_to_tally(g, r->sources[list->samples[i]], tally);
    if (compiles)
        buffer_add(&set->list, &t, sizeof t);
    return !compiles || set == &g->firm || note_members(g, &t, r, list);
}

static bool compile(struct template_set *set)
{
    if (!set->list.failed && set->list.len == matcher_count(set->matcher) * sizeof(struct template))
        return true;
    matcher_assign(&set->matcher, NULL);
    set->matcher = matcher_new(&set->list);
    return set->matcher != NULL;
}

static bool is_store_crowded(const struct grouping *g)
{
    size_t names = 0;
    size_t bytes = 0;
    for (size_t i = 0; i < g->store.count; i++) {
        names += waiting_at(g, i)->weight > 0;
        bytes += waiting_at(g, i)->weight > 0 ? map_name(&g->store, i).len : 0;
    }
    return names > STORE_NAMES / 2 || bytes > STORE_BYTES / 2;
}

static bool promote_families(struct grouping *g)
{
    struct round r;
    struct family_list *lists = NULL;
    bool ok = learn_round(g, &r) &&
              (lists = list_families(r.samples, r.tally_count, r.count, r.families.count));
    for (unsigned pass = 0; ok && pass < 2 && (pass == 0 || is_store_crowded(g)); pass++)
        for (const struct family_list *list = lists; ok && list->count > 0; list++)
            if (waiting_at(g, r.sources[list->samples[0]])->weight > 0)
                ok = promote(g, &r, list->family, list, pass > 0);
    free(lists);
    round_free(&r);
    return ok && compile(&g->firm) && compile(&g->loose);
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
    struct group_tally *tally = find_tally(g, &g->catch_alls, 0, buffer_slice(&g->spare), name);
    if (tally)
        move_to_tally(g, index, tally);
    return tally && !g->spare.failed;
}

/* The last resort, for names that have nothing in common and yet too many fixed words. */
static bool give_up_lightest(struct grouping *g)
{
    for (uint64_t most = 1; is_store_crowded(g); most = 2 * most + 1)
        for (size_t i = 0; i < g->store.count; i++)
            if (waiting_at(g, i)->weight > 0 && waiting_at(g, i)->sums.of[SUM_BYTES] <= most &&
                !give_up(g, i))
                return false;
    return true;
}

static bool add_to_store(struct grouping *g, const struct listed_name *l, size_t tally)
{
    struct slice name = l->name;
    struct waiting *w = map_get(&g->store, 0, name);
    if (!w)
        return false;
    sums_add(&w->sums, &l->sums);
    db_set_join(&w->dbs, &l->dbs);
    bool is_cut = name.len == LONGEST_NAME;
    w->weight = g->counting == COUNT_REPEATS || is_cut ? max_u64(w->sums.of[SUM_KEYS], 1) : 1;
    w->tally = tally;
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
        ok = add_to_store(g, &l, 0);
    return ok;
}

static bool make_room(struct grouping *g)
{
    if (!match_loosely(g))
        return false;
    size_t unmatched = 0;
    for (size_t i = 0; i < g->store.count; i++)
        if (waiting_at(g, i)->tally)
            move_to_tally(g, i, tally_at(g, waiting_at(g, i)->tally - 1));
        else
            unmatched++;
    g->store_limit = STORE_NAMES;
    bool has_enough = unmatched >= g->store.count / 8 || is_store_crowded(g);
    return (!has_enough || (promote_families(g) && give_up_lightest(g))) && compact_store(g);
}

/* Adding */

static size_t match_firmly(const struct grouping *g, struct slice name)
{
    struct match match;
    matcher_find(g->firm.matcher, name, &match);
    return match.index == MATCH_NONE ? 0 : matcher_template(g->firm.matcher, match.index)->id + 1;
}

static bool add_ordinary(struct grouping *g, const struct listed_name *l)
{
    size_t tally = match_firmly(g, l->name);
    if (tally) {
        sums_add(&tally_at(g, tally - 1)->sums, &l->sums);
        db_set_join(&tally_at(g, tally - 1)->dbs, &l->dbs);
        return true;
    }
    return add_to_store(g, l, 0) &&
           ((g->store.count < g->store_limit && g->store.names.len < STORE_BYTES) || make_room(g));
}

static uint64_t large_bytes(const struct grouping *g)
{
    return g->counting == COUNT_NAMES ? g->total_bytes / LARGE_SHARE + 1 : UINT64_MAX;
}

/* Lets go of the keys that the total has outgrown. At most LARGE_SHARE stay. */
static bool release_large(struct grouping *g)
{
    struct buffer held = g->large;
    g->large = (struct buffer){ 0 };
    g->large_count = 0;
    bool ok = true;
    for (struct listed_name l = { 0 }; ok && name_list_next(&held, &l);) {
        if (l.sums.of[SUM_BYTES] < large_bytes(g)) {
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
        if (l.sums.of[SUM_BYTES] < large_bytes(g)) {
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
           grouping_batch_reset(batch, g->firm.matcher, large_bytes(g));
}

/* Finishing */

static struct group row_of_tally(const struct grouping *g, const struct group_tally *tally)
{
    return (struct group){ .example = tally_example(g, tally),
                           .sums = tally->sums,
                           .dbs = tally->dbs,
                           .names = tally->sums.of[SUM_KEYS] };
}

static struct group row_of_waiting(const struct grouping *g, size_t index)
{
    const struct waiting *w = waiting_at(g, index);
    return (struct group){
        .example = map_name(&g->store, index), .sums = w->sums, .dbs = w->dbs, .names = w->weight
    };
}

static void name_row(struct group *row, const struct round *r, size_t sample)
{
    size_t family = r->samples[sample].family;
    row->prefix = row->pattern = map_name(&r->families, family);
    row->text_stars = ((const struct family *)map_row(&r->families, family))->text_stars;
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
    for (size_t i = 0; i < huge; i++) {
        struct name_text name = name_text_of(&g->rules, rows[i].example, 0);
        struct slice start = pattern_start(rows[i].pattern);
        if (rows[i].text_stars && !name_has_value(&g->rules, &name, (unsigned)start.len))
            rows[i] = (struct group){ rows[i].example, rows[i].example, rows[i].example,
                                      rows[i].sums,    rows[i].names,   0,
                                      false,           rows[i].dbs };
    }
}

static void find_huge_keys(const struct grouping *g, struct group *rows, size_t count)
{
    size_t large = 0;
    for (size_t i = 0; i < count; i++) {
        if (rows[i].sums.of[SUM_BYTES] < large_bytes(g))
            continue;
        struct group first = rows[large];
        rows[large++] = rows[i];
        rows[i] = large - 1 == i ? rows[i] : first;
    }
    qsort(rows, large, sizeof *rows, compare_keys);
    for (size_t start = 0, end = 0; start < large; start = end) {
        while (end < large && slice_equal(rows[end].pattern, rows[start].pattern))
            end++;
        name_huge_keys(g, rows + start, end - start);
    }
}

static bool store_large_keys(struct grouping *g)
{
    bool ok = release_large(g);
    for (struct listed_name l = { 0 }; ok && name_list_next(&g->large, &l);)
        ok = add_to_store(g, &l, match_firmly(g, l.name));
    return ok;
}

bool grouping_finish(struct grouping *g, struct groups *groups)
{
    struct round r = { 0 };
    struct group *rows = NULL;
    bool ok =
        store_large_keys(g) && match_loosely(g) && learn_round(g, &r) &&
        (rows = calloc(g->tallies.count + g->store.count + g->catch_alls.count + 1, sizeof *rows));
    size_t count = 0;
    for (; ok && count < r.count; count++) {
        bool is_tally = count < r.tally_count;
        rows[count] =
            is_tally ? row_of_tally(g, tally_at(g, count)) : row_of_waiting(g, r.sources[count]);
        name_row(&rows[count], &r, count);
    }
    for (size_t i = 0; ok && i < g->store.count; i++) {
        if (!waiting_at(g, i)->tally)
            continue;
        rows[count] = row_of_waiting(g, i);
        name_row(&rows[count++], &r, waiting_at(g, i)->tally - 1);
    }
    if (ok)
        find_huge_keys(g, rows + r.tally_count, count - r.tally_count);
    for (size_t i = 0; ok && i < g->catch_alls.count; i++, count++) {
        rows[count] = row_of_tally(g, map_row(&g->catch_alls, i));
        rows[count].prefix = rows[count].pattern = map_name(&g->catch_alls, i);
        groups->most_missed += rows[count].sums.of[SUM_BYTES];
    }
    ok = ok && groups_set(groups, rows, count);
    free(rows);
    round_free(&r);
    return ok;
}
