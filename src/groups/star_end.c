/* Finds where a star ends. It never passes a divider, but signs such as - and . are as often inside
 * a value as between two. So it runs to the first "anchor": signs and a word that are fixed text.
 *
 * After numbers and IDs, any word is one. If it turns out to vary too, the two stars are joined.
 * After text, an anchor must predict something. Either its keys are of another kind, or many names
 * have it and could not do without it:
 *
 *   metrics.web-1.cpu   metrics.db-eu.cpu   metrics.web-1.disk    .cpu and .disk are anchors
 *   repo:acme/shop-api:7   repo:acme/blog-api:8   repo:acme/wiki:9    -api can be left out: none
 *   article:oak-table   article:small-oak-chair                   -oak is in too few: none */
#include "groups/common_words.h"
#include "groups/position.h"

/* The anchor with no text, at which the part ends. */
enum { PART_END = 0 };

/* A name such as shop-api-prod has two endings, which are dropped from the last. */
enum { DROPPING_ROUNDS = 3 };

struct anchor {
    struct traits traits;
    uint64_t after_id; /* the weight of the names in which only IDs come before it */
    uint64_t steady;   /* of those in which it is followed by `next` */
    uint64_t first;    /* in which no other chosen anchor comes before it */
    uint64_t needless; /* of those, in which the next anchor is one that often comes first */
    struct slice next;
    const struct reading *last; /* so that a name counts once */
    bool is_word;               /* of some length, after a usual sign */
    bool is_letters, is_common;
    bool is_separated; /* its sign is one that sets off the name's own parts */
    bool is_chosen, is_certain;
};

struct anchor_search {
    const struct position *p;
    const struct reading *reading;
    unsigned at, tokens;
    struct token token;  /* at `at` */
    unsigned start, end; /* of the candidate */
    unsigned word_len;
    bool only_ids, was_after_id, in_address;
};

static void advance(struct anchor_search *s)
{
    s->only_ids &= s->token.kind != TOKEN_WORD && s->token.kind != TOKEN_OPAQUE &&
                   s->token.kind != TOKEN_TEXT_STAR;
    s->at += s->token.len;
    s->token = reading_token(s->p, s->reading, s->at);
    s->tokens++;
}

static struct anchor_search search_start(const struct position *p, const struct reading *r)
{
    struct anchor_search s = {
        .p = p, .reading = r, .at = r->at, .token = r->token, .only_ids = true
    };
    advance(&s);
    return s;
}

static bool skip_part(struct anchor_search *s)
{
    const struct name_text *name = &s->reading->sample->name;
    while (s->at < name->len && !(s->p->rules->classes[name->data[s->at]] & BYTE_DIVIDER))
        s->at++;
    s->at = s->at >= name->binary_start ? (unsigned)max_u64(s->at, name->binary_end) : s->at;
    s->token = (struct token){ TOKEN_END, 0 };
    return false;
}

/* False at the end of the part, where it leaves `at`. */
static bool next_candidate(struct anchor_search *s)
{
    const uint8_t *name = s->reading->sample->name.data;
    while (s->token.kind > TOKEN_DIVIDER) {
        if (s->tokens >= TOKENS_SEARCHED)
            return skip_part(s);
        s->start = s->at;
        s->was_after_id = s->only_ids;
        for (; s->token.kind == TOKEN_SIGN; advance(s))
            s->in_address |= name[s->at] == '@';
        bool closes = s->token.kind <= TOKEN_DIVIDER && strchr(")]>'\"", name[s->start]);
        /* A word that has a value joined to it, as reference5f1c... has, is cut later. */
        bool has_stem = s->token.kind == TOKEN_OPAQUE && s->was_after_id && s->at > s->start &&
                        s->token.len > LONG_STEM &&
                        word_is_common(reading_text(s->reading, s->at, s->at + LONG_STEM));
        s->word_len = s->token.kind == TOKEN_WORD ? s->token.len : has_stem ? SHORTEST_STEM : 0;
        s->end = s->at + s->word_len;
        if (s->token.kind > TOKEN_DIVIDER)
            advance(s);
        if ((s->word_len > 0 || closes) && !s->in_address)
            return true;
    }
    return false;
}

static struct anchor *candidate_of(struct position *p, const struct anchor_search *s)
{
    struct anchor *anchor = map_get(&p->anchors, 0, reading_text(s->reading, s->start, s->end));
    p->failed |= !anchor;
    return anchor;
}

/* The sign after the candidate, with the word that follows if one does. */
static struct slice what_follows(struct anchor_search s)
{
    unsigned start = s.at;
    if (s.token.kind == TOKEN_SIGN)
        advance(&s);
    if (s.token.kind == TOKEN_WORD)
        s.at += s.token.len;
    return reading_text(s.reading, start, s.at);
}

static void describe_anchor(const struct anchor_search *s, struct anchor *anchor)
{
    const struct reading *r = s->reading;
    const uint8_t *name = r->sample->name.data;
    struct slice word = reading_text(r, s->end - s->word_len, s->end);
    anchor->is_word = word.len >= SHORT_WORD && strchr("-_./ ", name[s->start]);
    anchor->is_common = word_is_common(word);
    anchor->is_separated = r->at > 0 ? name[r->at - 1] == name[s->start] : name[s->start] != '-';
    anchor->is_separated |= name[s->start] == '/';
    anchor->is_letters = true;
    for (size_t i = 0; i < word.len; i++)
        anchor->is_letters &= !(s->p->rules->classes[word.data[i]] & BYTE_DIGIT);
}

static void count_candidate(const struct anchor_search *s, struct anchor *anchor)
{
    const struct name_sample *sample = s->reading->sample;
    if (anchor->last == s->reading)
        return;
    struct slice next = what_follows(*s);
    if (!anchor->last) {
        describe_anchor(s, anchor);
        anchor->next = next;
    }
    anchor->last = s->reading;
    traits_add(&anchor->traits, sample->traits, sample->weight);
    anchor->after_id += s->was_after_id ? sample->weight : 0;
    anchor->steady += slice_equal(next, anchor->next) ? sample->weight : 0;
}

static bool predicts_kind(const struct anchor *a, const struct traits *all)
{
    struct traits others = { all->weight - a->traits.weight, { 0 } };
    for (size_t i = 0; i < TRAIT_COUNT; i++)
        others.sums[i] = all->sums[i] - a->traits.sums[i];
    return a->is_word && a->is_common && a->traits.weight > RARE && others.weight > RARE &&
           is_nearly_all(a->steady, a->traits.weight) && traits_differ(&a->traits, &others, true);
}

/* Returns whether it chose any. */
static bool choose_anchors(const struct position *p, const struct traits *all, bool is_of_ids)
{
    bool has_any = false;
    for (size_t i = PART_END + 1; i < p->anchors.count; i++) {
        struct anchor *a = map_row(&p->anchors, i);
        uint64_t weight = a->traits.weight;
        bool follows_id =
            is_of_ids && 2 * a->after_id > weight && (a->is_letters || weight >= RARE);
        bool is_in_most = 2 * weight > all->weight;
        bool is_frequent = a->is_word && weight >= max_u64(all->weight / ANCHOR_SHARE, MANY) &&
                           (a->is_common || a->is_separated);
        bool is_steady = is_nearly_all(a->steady, weight);
        a->is_certain = (follows_id && (a->is_word || is_in_most || weight >= MANY)) ||
                        predicts_kind(a, all) ||
                        (is_frequent && is_steady && a->is_common && a->is_separated);
        a->is_chosen = a->is_certain || (is_frequent && (is_steady || a->is_common)) ||
                       (is_in_most && weight >= RARE);
        has_any |= a->is_chosen;
    }
    return has_any;
}

/* Moves past the next chosen anchor, and gives it. That is PART_END if there is none. */
static struct anchor *next_anchor(struct position *p, struct anchor_search *s)
{
    while (next_candidate(s)) {
        struct anchor *anchor = candidate_of(p, s);
        if (anchor && anchor->is_chosen)
            return anchor;
    }
    s->start = s->at;
    return map_row(&p->anchors, PART_END);
}

/* Drops the anchors without which a name is still like many others. Returns whether it did. */
static bool drop_needless(struct position *p, size_t count, uint64_t weight)
{
    bool has_doubt = false;
    for (size_t i = 0; i < p->anchors.count; i++) {
        struct anchor *a = map_row(&p->anchors, i);
        a->first = a->needless = 0;
        has_doubt |= a->is_chosen && !a->is_certain && a->traits.weight < weight;
    }
    for (unsigned pass = 0; has_doubt && pass < 2; pass++) {
        for (const struct reading *r = p->readings; r < p->readings + count; r++) {
            struct anchor_search s = search_start(p, r);
            struct anchor *first = next_anchor(p, &s);
            if (pass == 0)
                first->first += r->sample->weight;
            else if (next_anchor(p, &s)->first > weight / STRAY_SHARE)
                first->needless += r->sample->weight;
        }
    }
    bool has_dropped = false;
    for (size_t i = PART_END + 1; i < p->anchors.count; i++) {
        struct anchor *a = map_row(&p->anchors, i);
        bool is_needless = a->is_chosen && !a->is_certain && 2 * a->needless > a->first;
        a->is_chosen &= !is_needless;
        has_dropped |= is_needless;
    }
    return has_dropped;
}

/* Returns whether there are any anchors. */
static bool find_anchors(struct position *p, size_t count)
{
    position_reset(p, &p->anchors, sizeof(struct anchor));
    p->failed |= !map_get(&p->anchors, 0, slice_of(""));
    struct traits all = { 0 };
    uint64_t of_ids = 0;
    for (struct reading *r = p->readings; !p->failed && r < p->readings + count; r++) {
        struct anchor_search s = search_start(p, r);
        traits_add(&all, r->sample->traits, r->sample->weight);
        of_ids += s.only_ids ? r->sample->weight : 0;
        for (struct anchor *anchor = NULL; next_candidate(&s) && (anchor = candidate_of(p, &s));)
            count_candidate(&s, anchor);
        r->part_len = (uint16_t)(s.at - r->at);
    }
    if (p->failed || !choose_anchors(p, &all, is_nearly_all(of_ids, all.weight)))
        return false;
    for (unsigned round = 0; round < DROPPING_ROUNDS && drop_needless(p, count, all.weight);)
        round++;
    return true;
}

void position_find_star_ends(struct position *p, size_t count)
{
    bool has_anchors = find_anchors(p, count);
    for (struct reading *r = p->readings; !p->failed && r < p->readings + count; r++) {
        struct anchor_search s = search_start(p, r);
        /* Text that follows a binary header, as Java writes one, is a name of its own. */
        bool is_header = r->at == 0 && token_varies(r->token) && s.token.kind == TOKEN_WORD &&
                         s.token.len >= SHORT_WORD;
        if (is_header)
            r->at = s.at;
        else if (has_anchors && next_anchor(p, &s))
            r->at = s.start;
        else
            r->at += r->part_len;
    }
}
