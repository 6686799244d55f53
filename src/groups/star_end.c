/* Finds where a star ends. It never passes a divider, but signs such as - and . are as often inside
 * a value as between two. So it runs to the first "anchor": signs and a word that enough of the
 * names share.
 *
 *   metrics.web-1.cpu   metrics.db-eu.cpu   metrics.web-1.disk      .cpu and .disk are anchors
 *   article:oak-table   article:small-oak-chair                     -oak is none
 *
 * A word that more than half share is an anchor. One that a tenth share must also be followed by
 * the same thing each time, which a word of a phrase is not. Straight after a number or an ID even
 * a rare word is one, as in user_7_cart, unless there are many such words. */
#include "groups/position.h"

enum { TOKENS_SEARCHED = 48, SHORTEST_ANCHOR = 3, MOST_ANCHORS_AFTER_ID = 12, FEW_NAMES = 3 };

struct anchor {
    uint64_t weight;
    uint64_t after_id; /* the weight of the names in which only values come before it */
    uint64_t steady;   /* of those in which it is followed by `next` */
    struct slice next;
    const struct reading *last; /* so that a name counts once */
    bool is_plain;              /* a usual sign, and a word of some length */
    /* It may be the end of some values, as -labs is in acme-labs:orders. That is likely where the
     * name's own parts are set off by dividers. */
    bool is_doubtful;
    bool is_domain; /* as the .com of dns:example.com */
    bool is_letters, is_chosen;
};

struct search {
    const struct position *p;
    const struct reading *reading;
    unsigned at, tokens;
    struct token token; /* at `at` */
    unsigned start;     /* of the candidate, which ends at `at` */
    unsigned word_len;
    bool only_values, was_after_id, in_address;
};

static void advance(struct search *s)
{
    s->only_values &= s->token.kind != TOKEN_WORD && s->token.kind != TOKEN_OPAQUE &&
                      s->token.kind != TOKEN_TEXT_STAR;
    s->at += s->token.len;
    s->token = reading_token(s->p, s->reading, s->at);
    s->tokens++;
}

static struct search search_start(const struct position *p, const struct reading *r)
{
    struct search s = { .p = p, .reading = r, .at = r->at, .token = r->token, .only_values = true };
    advance(&s);
    return s;
}

/* False at the end of the field, where it leaves `at`. */
static bool next_candidate(struct search *s)
{
    const uint8_t *name = s->reading->sample->name.data;
    while (s->token.kind > TOKEN_DIVIDER) {
        s->start = s->at;
        s->was_after_id = s->only_values;
        for (; s->token.kind == TOKEN_SIGN; advance(s))
            s->in_address |= name[s->at] == '@';
        bool closes = s->token.kind <= TOKEN_DIVIDER && strchr(")]>'\"", name[s->start]);
        s->word_len = s->token.kind == TOKEN_WORD ? s->token.len : 0;
        if (s->token.kind > TOKEN_DIVIDER)
            advance(s);
        if ((s->word_len > 0 || closes) && !s->in_address && s->tokens < TOKENS_SEARCHED)
            return true;
    }
    return false;
}

/* The sign after the candidate, with the word that follows if one does. */
static struct slice what_follows(struct search s)
{
    unsigned start = s.at;
    if (s.token.kind == TOKEN_SIGN)
        advance(&s);
    if (s.token.kind == TOKEN_WORD)
        s.at += s.token.len;
    return reading_text(s.reading, start, s.at);
}

static void count_candidate(const struct search *s, struct anchor *anchor)
{
    const struct reading *r = s->reading;
    if (anchor->last == r)
        return;
    struct slice next = what_follows(*s);
    if (!anchor->last) {
        struct slice word = reading_text(r, s->at - s->word_len, s->at);
        anchor->next = next;
        bool after_divider =
            r->at > 0 && s->p->rules->classes[r->sample->name.data[r->at - 1]] & BYTE_DIVIDER;
        anchor->is_doubtful = after_divider || s->token.kind == TOKEN_DIVIDER;
        anchor->is_domain = after_divider && reading_has_byte(r, s->start, '.');
        anchor->is_plain =
            word.len >= SHORTEST_ANCHOR && strchr("-_./ ", r->sample->name.data[s->start]);
        anchor->is_letters = true;
        for (size_t i = 0; i < word.len; i++)
            anchor->is_letters &= !(s->p->rules->classes[word.data[i]] & BYTE_DIGIT);
    }
    anchor->last = r;
    anchor->weight += r->sample->weight;
    anchor->after_id += s->was_after_id ? r->sample->weight : 0;
    anchor->steady += slice_equal(next, anchor->next) ? r->sample->weight : 0;
}

static bool is_steady_and_common(const struct anchor *a, uint64_t weight)
{
    return a->is_plain && !a->is_domain && a->steady >= a->weight - a->weight / 10 &&
           a->weight >= max_u64(weight / 10, MANY);
}

/* Returns whether it chose any. */
static bool choose_anchors(const struct position *p, uint64_t weight, bool is_of_ids)
{
    size_t after_id = 0;
    uint64_t covered = 0;
    for (size_t i = 0; i < p->anchors.count; i++) {
        const struct anchor *a = map_row(&p->anchors, i);
        after_id += a->after_id > 0;
        covered += is_steady_and_common(a, weight) ? a->weight : 0;
    }
    bool has_any = false;
    for (size_t i = 0; i < p->anchors.count; i++) {
        struct anchor *a = map_row(&p->anchors, i);
        bool follows_id = is_of_ids && after_id <= MOST_ANCHORS_AFTER_ID &&
                          2 * a->after_id > a->weight && (a->is_letters || a->weight >= FEW_NAMES);
        a->is_chosen =
            (2 * a->weight > weight && (a->weight >= FEW_NAMES || follows_id)) ||
            (a->is_plain && follows_id) ||
            (is_steady_and_common(a, weight) && (!a->is_doubtful || 3 * covered > 2 * weight));
        has_any |= a->is_chosen;
    }
    return has_any;
}

void position_find_star_ends(struct position *p, size_t count)
{
    position_reset(p, &p->anchors, sizeof(struct anchor));
    uint64_t weight = 0;
    uint64_t of_ids = 0;
    for (struct reading *r = p->readings; r < p->readings + count; r++) {
        struct search s = search_start(p, r);
        weight += r->sample->weight;
        of_ids += s.only_values ? r->sample->weight : 0;
        while (next_candidate(&s)) {
            struct anchor *anchor = map_get(&p->anchors, 0, reading_text(r, s.start, s.at));
            if (!anchor) {
                p->failed = true;
                return;
            }
            count_candidate(&s, anchor);
        }
        r->field_len = (uint16_t)(s.at - r->at);
    }
    bool has_anchors = choose_anchors(p, weight, of_ids >= weight - weight / 10);
    for (struct reading *r = p->readings; r < p->readings + count; r++) {
        unsigned end = r->at + r->field_len;
        struct search s = search_start(p, r);
        /* Text that follows a binary header, as Java writes one, is a name of its own. */
        bool is_header = r->at == 0 && token_varies(r->token) && s.token.kind == TOKEN_WORD &&
                         s.token.len >= SHORTEST_ANCHOR;
        end = is_header ? s.at : end;
        while (has_anchors && !is_header && next_candidate(&s)) {
            const struct anchor *anchor = map_get(&p->anchors, 0, reading_text(r, s.start, s.at));
            p->failed |= !anchor;
            if (anchor && anchor->is_chosen) {
                end = s.start;
                break;
            }
        }
        r->at = end;
    }
}
