/* Learns the families in a set of names. One name cannot tell what varies in it; its siblings can.
 *
 * All names start together, and are read from the left. At each position, position.c says which of
 * the next tokens vary. Those names go on together under a star, as far as star_end.c says. Each
 * other token is fixed text, and its names go on by themselves.
 *
 *   user:ada:cart  \                          / cart    user:*:cart
 *   user:lin:cart   >  user  :  * (many)  :  <
 *   user:omar:seen /                          \ seen    user:*:seen
 *   queue:mail  ------ queue :  mail                    queue:mail
 *
 * A last pass lets a star hold dividers, where its values sometimes do. */
#include "groups/learn.h"

#include <stdlib.h>

#include "groups/position.h"

enum { MOST_STEPS = 64 }; /* tokens of a pattern; a star takes the rest, which bounds the time */

/* Some readings, and the last piece of the pattern that they share. */
struct learn_branch {
    size_t parent, start, count;
    struct slice text;
    unsigned steps, stars;
    bool follows_star; /* with only signs between, so that a further star is joined to it */
    bool is_root;
};

struct learner {
    struct position position;
    struct reading *readings, *spare;
    struct buffer branches, starts, pattern;
    struct map *families;
};

static struct learn_branch *branch_at(const struct learner *l, size_t index)
{
    return (struct learn_branch *)l->branches.data + index;
}

static bool is_sign(const struct pattern_rules *rules, struct slice text)
{
    return text.len == 1 && text.data[0] != '*' && rules->classes[text.data[0]] == 0;
}

static void add_branch(struct learner *l, size_t parent, size_t start, size_t count,
                       struct slice text, bool is_word)
{
    const struct learn_branch *from = branch_at(l, parent);
    bool is_star = text.data[0] == '*';
    struct learn_branch branch = { parent,
                                   start,
                                   count,
                                   text,
                                   from->steps + 1,
                                   from->stars + (is_star && !from->follows_star),
                                   is_star ||
                                       (from->follows_star && is_sign(l->position.rules, text)),
                                   from->is_root && !is_word };
    buffer_add(&l->branches, &branch, sizeof branch);
}

/* For readings that have come to their end. */
static bool add_family(struct learner *l, size_t branch, const struct reading *readings,
                       size_t count)
{
    struct slice pieces[MOST_STEPS + 2];
    size_t piece_count = 0;
    for (; branch > 0; branch = branch_at(l, branch)->parent)
        pieces[piece_count++] = branch_at(l, branch)->text;
    l->pattern.len = 0;
    size_t star_end = 0; /* of the last star, while only signs have come since */
    while (piece_count-- > 0) {
        struct slice piece = pieces[piece_count];
        if (slice_equal(piece, slice_of("*")) && star_end > 0) {
            l->pattern.len = star_end;
            continue;
        }
        buffer_add(&l->pattern, piece.data, piece.len);
        if (piece.len > 0 && !is_sign(l->position.rules, piece))
            star_end = piece.data[0] == '*' ? l->pattern.len : 0;
    }
    size_t index =
        l->pattern.failed ? MAP_NONE : map_index(l->families, 0, buffer_slice(&l->pattern));
    if (index == MAP_NONE)
        return false;
    struct family *family = map_row(l->families, index);
    for (const struct reading *r = readings; r < readings + count; r++) {
        r->sample->family = index;
        family->weight += r->sample->weight;
        family->bytes += r->sample->bytes;
        traits_add(&family->traits, r->sample->traits, r->sample->weight);
        family->text_stars |= r->text_stars;
        family->binary_weight += r->sample->is_binary ? r->sample->weight : 0;
    }
    return true;
}

static size_t run_of(const struct reading *r)
{
    return r->varies ? 0 : r->head + 1;
}

/* Puts the readings that vary first, and then each head's together. Gives where each run ends. */
static const size_t *sort_by_head(struct learner *l)
{
    const struct position *p = &l->position;
    size_t run_count = p->heads.count + 1;
    l->starts.len = 0;
    size_t *starts = buffer_extend(&l->starts, (run_count + 1) * sizeof *starts);
    if (!starts)
        return NULL;
    memset(starts, 0, l->starts.len);
    for (size_t i = 0; i < p->count; i++)
        starts[run_of(&p->readings[i]) + 1]++;
    bool is_one_run = starts[run_of(p->readings) + 1] == p->count;
    for (size_t run = 1; run <= run_count; run++)
        starts[run] += starts[run - 1];
    if (is_one_run)
        return starts + 1;
    for (size_t i = 0; i < p->count; i++)
        l->spare[starts[run_of(&p->readings[i])]++] = p->readings[i];
    memcpy(p->readings, l->spare, p->count * sizeof *l->spare);
    return starts;
}

static void add_star(struct learner *l, size_t index, size_t count)
{
    struct position *p = &l->position;
    const struct learn_branch *branch = branch_at(l, index);
    bool is_too_deep = branch->steps >= MOST_STEPS;
    bool is_new = branch->text.data[0] != '*'; /* else that star just grows */
    for (struct reading *r = p->readings; r < p->readings + count; r++) {
        if (is_too_deep || r->token.kind == TOKEN_TEXT_STAR ||
            (p->words_vary && !token_varies(r->token)))
            r->text_stars |= star_bit(branch->stars - branch->follows_star);
        r->at = is_too_deep ? r->sample->name.len : r->at;
    }
    if (!is_too_deep)
        position_find_star_ends(p, count);
    add_branch(l, index, branch->start, count, (struct slice){ (const uint8_t *)"*", is_new },
               true);
}

static bool grow(struct learner *l, size_t index)
{
    struct position *p = &l->position;
    const struct learn_branch branch = *branch_at(l, index);
    p->readings = l->readings + branch.start;
    p->count = branch.count;
    p->is_root = branch.is_root;
    position_decide(p);
    bool is_too_deep = branch.steps >= MOST_STEPS && branch.text.data[0] != '*';
    for (size_t i = 0; is_too_deep && i < p->count; i++)
        p->readings[i].varies = p->readings[i].token.kind != TOKEN_END;
    const size_t *ends = p->failed ? NULL : sort_by_head(l);
    if (!ends)
        return false;
    if (ends[0] > 0)
        add_star(l, index, ends[0]);
    for (size_t run = 1; run <= p->heads.count; run++) {
        struct reading *first = p->readings + ends[run - 1];
        size_t count = ends[run] - ends[run - 1];
        if (count == 0)
            continue;
        if (first->token.kind == TOKEN_END) {
            p->failed |= !add_family(l, index, first, count);
            continue;
        }
        add_branch(l, index, branch.start + ends[run - 1], count,
                   reading_text(first, first->at, first->at + first->token.len),
                   first->token.kind == TOKEN_WORD);
        for (size_t i = 0; i < count; i++)
            first[i].at += first[i].token.len;
    }
    return !p->failed && !l->branches.failed;
}

/* The pattern up to the first of the stars that end it: path:* for path:*:*:*. */
static struct slice before_tail(const struct pattern_rules *rules, struct slice pattern)
{
    size_t len = pattern.len;
    for (size_t at = len; at > 0; at--) {
        if (pattern.data[at - 1] == '*')
            len = at;
        else if (!(rules->classes[pattern.data[at - 1]] & BYTE_DIVIDER))
            break;
    }
    return (struct slice){ pattern.data, len };
}

struct start {
    size_t family; /* plus 1; 0 if no family has just this pattern */
    size_t tails;
    bool has_text;
};

static bool is_binary(const struct family *family)
{
    return family->binary_weight > family->weight / 2;
}

/* Random bytes now and then look like a word and a divider. Gives the large family of binary names
 * from which a small one has strayed so, or NULL. */
static const size_t *find_binary_home(const struct map *families, size_t index,
                                      const struct buffer *homes)
{
    const struct family *family = map_row(families, index);
    for (size_t i = 0; i < homes->len / sizeof(size_t); i++) {
        const size_t *home = (const size_t *)homes->data + i;
        struct slice wide = map_name(families, *home);
        bool is_stray = is_binary(family) || (family->weight < RARE && wide.len > 1);
        if (is_stray && pattern_fits(wide, map_name(families, index)) &&
            family->weight <=
                ((const struct family *)map_row(families, *home))->weight / STRAY_SHARE)
            return home;
    }
    return NULL;
}

/* The pattern under which a family belongs: its own, or a start of it that ends in a star. */
static struct slice wider_pattern(const struct pattern_rules *rules, const struct map *families,
                                  size_t index, struct map *starts)
{
    struct slice pattern = map_name(families, index);
    const struct family *family = map_row(families, index);
    struct slice base = before_tail(rules, pattern);
    const struct start *start = map_get(starts, 0, base);
    if (start && start->tails + start->has_text > MOST_TAILS)
        return base;
    /* search:re:hello is one more phrase, and not the first key of search:*:hello. */
    base.len = pattern_start(pattern).len + 1;
    start = base.len < pattern.len && base.len > 1 ? map_get(starts, 0, base) : NULL;
    const struct family *wide =
        start && start->family ? map_row(families, start->family - 1) : NULL;
    bool is_stray = wide && wide->text_stars & 1 && family->weight < RARE &&
                    wide->weight >= STRAY_SHARE * family->weight &&
                    !traits_differ(&family->traits, &wide->traits, false) &&
                    family->bytes <= wide->bytes / STRAY_SHARE * RARE;
    return is_stray ? base : pattern;
}

static bool widen_stars(struct learner *l, struct name_sample *samples, size_t count)
{
    const struct pattern_rules *rules = l->position.rules;
    struct map *families = l->families;
    struct map starts = map_new(sizeof(struct start));
    struct buffer homes = { 0 };
    size_t family_count = families->count;
    size_t *moved_to = calloc(family_count + 1, sizeof *moved_to);
    bool ok = moved_to != NULL;
    for (size_t i = 0; ok && i < family_count; i++) {
        struct slice base = before_tail(rules, map_name(families, i));
        struct start *start = map_get(&starts, 0, base);
        ok = start != NULL;
        if (!ok)
            break;
        start->family = base.len == map_name(families, i).len ? i + 1 : start->family;
        const struct family *family = map_row(families, i);
        if (is_binary(family) && family->weight >= STRAY_SHARE)
            buffer_add(&homes, &i, sizeof i);
        start->tails++;
        start->has_text |= family->text_stars != 0;
    }
    for (size_t i = 0; ok && i < family_count; i++) {
        const size_t *home = find_binary_home(families, i, &homes);
        struct slice wider =
            home ? map_name(families, *home) : wider_pattern(rules, families, i, &starts);
        l->pattern.len = 0;
        buffer_add(&l->pattern, wider.data, wider.len);
        moved_to[i] = map_index(families, 0, buffer_slice(&l->pattern));
        ok = moved_to[i] != MAP_NONE && !l->pattern.failed && !homes.failed &&
             !starts.rows.failed && !starts.keys.failed && !starts.names.failed;
    }
    for (size_t i = 0; ok && i < count; i++) {
        struct family *from = map_row(families, samples[i].family);
        struct family *to = map_row(families, moved_to[samples[i].family]);
        samples[i].family = moved_to[samples[i].family];
        if (to == from)
            continue;
        uint32_t last_star =
            star_bit(pattern_count_stars(map_name(families, samples[i].family)) - 1);
        if (!is_binary(to))
            to->text_stars |= (from->text_stars & (last_star - 1)) | last_star;
        to->weight += samples[i].weight;
        from->weight -= samples[i].weight;
    }
    free(moved_to);
    buffer_free(&homes);
    map_free(&starts);
    return ok;
}

struct name_sample name_sample_of(const struct pattern_rules *rules, struct slice text,
                                  uint32_t text_stars, struct slice example,
                                  const struct sums *sums)
{
    struct name_text name = name_text_of(rules, text, text_stars);
    struct name_text real = example.data == text.data ? name : name_text_of(rules, example, 0);
    bool is_pattern = example.data != text.data;
    struct name_sample sample = { .name = name,
                                  .weight = is_pattern ? max_u64(sums->of[SUM_KEYS], 1) : 1,
                                  .bytes = sums->of[SUM_BYTES],
                                  .traits = traits_of_keys(sums),
                                  .has_at_sign = memchr(text.data, '@', text.len) != NULL,
                                  .is_binary = real.binary_end > 0 };
    for (unsigned at = 0; at < name.len;) {
        struct token token = token_at(rules, &name, at);
        at += token.len;
        sample.values_end = token_varies(token) ? (uint16_t)at : sample.values_end;
        sample.has_id |= token_is_id(token);
    }
    for (unsigned at = 0; is_pattern && at < real.len;) {
        struct token token = token_at(rules, &real, at);
        at += token.len;
        sample.has_id |= token_is_id(token);
    }
    return sample;
}

static int compare_readings(const void *a, const void *b)
{
    const struct reading *left = a;
    const struct reading *right = b;
    int order = slice_compare(reading_text(left, 0, left->sample->name.len),
                              reading_text(right, 0, right->sample->name.len));
    return order ? order : (left->sample > right->sample) - (left->sample < right->sample);
}

/* The names are sorted first, so that their order cannot matter. */
static bool read_names(struct learner *l, struct name_sample *samples, size_t count)
{
    for (size_t i = 0; i < count; i++)
        l->readings[i] = (struct reading){ .sample = &samples[i] };
    qsort(l->readings, count, sizeof *l->readings, compare_readings);
    struct learn_branch root = { .count = count, .text = slice_of(""), .is_root = true };
    buffer_add(&l->branches, &root, sizeof root);
    map_clear(l->families);
    bool ok = !l->branches.failed;

    /* Depth first, so that the branches of a finished name can be dropped. */
    while (ok && l->branches.len > 0) {
        size_t last = l->branches.len / sizeof root - 1;
        if (branch_at(l, last)->count == 0) {
            l->branches.len -= sizeof root;
            continue;
        }
        ok = grow(l, last);
        branch_at(l, last)->count = 0;
    }
    return ok && !l->position.kept.failed;
}

bool learn_families(const struct pattern_rules *rules, struct name_sample *samples, size_t count,
                    struct map *families)
{
    *families = map_new(sizeof(struct family));
    struct learner l = { .position = { .rules = rules }, .families = families };
    struct position *p = &l.position;
    struct map *const maps[] = { &p->heads,   &p->stems,   &p->crowds,
                                 &p->members, &p->anchors, &p->seen };
    for (size_t i = 0; i < COUNT_OF(maps); i++)
        *maps[i] = *families;
    for (size_t i = 0; i < count; i++)
        p->all_bytes += samples[i].bytes;
    l.readings = calloc(2 * count + 1, sizeof *l.readings);
    l.spare = l.readings ? l.readings + count : NULL;
    bool ok = l.readings && read_names(&l, samples, count);
    if (ok && position_missed_recurring(p)) {
        p->recurring = p->found;
        ok = read_names(&l, samples, count);
    }
    ok = ok && widen_stars(&l, samples, count);

    for (size_t i = 0; i < COUNT_OF(maps); i++)
        map_free(maps[i]);
    free(l.readings);
    buffer_free(&p->kept);
    buffer_free(&l.branches);
    buffer_free(&l.starts);
    buffer_free(&l.pattern);
    return ok;
}

static int compare_lists(const void *a, const void *b)
{
    const struct family_list *left = a;
    const struct family_list *right = b;
    if (left->count != right->count)
        return left->count > right->count ? -1 : 1;
    return (left->family > right->family) - (left->family < right->family);
}

struct family_list *list_families(const struct name_sample *samples, size_t count,
                                  size_t family_count)
{
    struct family_list *lists =
        calloc(1, (family_count + 1) * sizeof *lists + count * sizeof *lists->samples);
    if (!lists)
        return NULL;
    for (size_t i = 0; i < count; i++)
        lists[samples[i].family].count++;
    size_t *room = (size_t *)(lists + family_count + 1);
    for (size_t i = 0; i < family_count; i++) {
        size_t members = lists[i].count;
        lists[i] = (struct family_list){ i, 0, room };
        room += members;
    }
    for (size_t i = 0; i < count; i++) {
        struct family_list *list = &lists[samples[i].family];
        list->samples[list->count++] = i;
    }
    qsort(lists, family_count, sizeof *lists, compare_lists);
    return lists;
}
