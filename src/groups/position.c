/* Decides which of the words at one position vary, and which a developer wrote.
 *
 * A developer writes few words, and uses each for many keys. So a word (a "head") varies if it is
 * one of many that are each rare, or if many other heads go on with the same word as it does:
 *
 *   after profile:   ada 1, lin 1, omar 2, ...                many rare heads        profile:*
 *   at the start     acme:orders 300, globex:orders 280, ...  many share :orders     *:orders
 *   after bull:      emails 900, thumbnails 600               few, and common        both stay
 *   after bull:a:    numbers 900; events 1, meta 1, id 1      few beside numbers     words stay
 *
 * Once the rare heads are found to vary, a commoner one joins them if its names have their form. */
#include "groups/position.h"

#define NO_INDEX UINT32_MAX

enum {
    RARE_WEIGHT = 3,
    /* Rare heads needed where fixed words abound: beside IDs or large families, and at the root. */
    DOZENS = 32,
    HUNDRED = 100,
    /* So many heads are not the names of an application's families, however common each is. */
    CROWD = 256,
    ROOT_CROWD = 512,
    NUMBERED_CROWD = 16,

    NUMBERED_WORDS = 4, /* shard0 to shard3 are shard*, while v1 to v3 are three words */
    LONG_NUMBER = 4,
    SHORTEST_STEM = 4,
    SHORTEST_FOLLOW = 3, /* id and v1 follow the names of unrelated families */
    LONG_FIELD = 12,
};

/* How a name goes on: one of the first three after its head, plus one of the others after its
 * field. */
enum form {
    HEAD_ENDS_FIELD,
    HEAD_THEN_VALUE,
    HEAD_THEN_WORD,
    FIELD_ENDS_NAME = 0,
    FIELD_THEN_VALUE = 3,
    FIELD_THEN_WORD = 6,
    FORM_COUNT = 9
};

struct head {
    uint64_t weight, bytes;
    /* The weight of its names that: */
    uint64_t anchored;  /* go on with a word that follows many heads */
    uint64_t phrases;   /* go on, within the field, with a word that seldom follows this head */
    uint64_t numbered;  /* go on with a number, with no sign between */
    uint64_t addresses; /* are e-mail addresses */
    size_t mailboxes;   /* how many of those differ */
    uint64_t alike;     /* have a form that is common among those that vary */
    bool can_vary, is_rare, varies;
};

struct stem {
    size_t words;
    struct slice shared;
};

/* A head and a word that follows it. */
struct pair {
    uint64_t weight;
    uint32_t follow;
};

struct census {
    uint64_t weight, bytes;
    uint64_t values, opaque, text_stars;           /* the weights of these kinds of token */
    uint64_t heaviest_head, tiny_heads, addresses; /* weights too */
    size_t head_count;
    unsigned id_len; /* of the field of the first ID, or 0 */
    bool has_id_star;
    bool has_bare_star; /* a text star with no word after it */
};

static struct head *head_of(const struct position *p, const struct reading *r)
{
    return map_row(&p->heads, r->head);
}

static struct slice token_text(const struct reading *r)
{
    return reading_text(r, r->at, r->at + r->token.len);
}

static size_t count_of_class(const struct position *p, struct slice text, size_t at, unsigned class)
{
    size_t end = at;
    while (end < text.len && p->rules->classes[text.data[end]] & class)
        end++;
    return end - at;
}

/* The 1 of Django's :1: is the same in every name. Longer numbers may be someone's ID. */
static void keep_constant_digit(struct position *p)
{
    const struct reading *first = NULL;
    uint64_t weight = 0;
    for (const struct reading *r = p->readings; r < p->readings + p->count; r++) {
        if (!token_varies(r->token))
            continue;
        first = first ? first : r;
        if (r->token.kind != TOKEN_NUMBER || r->token.len > 1 ||
            !slice_equal(token_text(r), token_text(first)) ||
            reading_token(p, r, r->at + 1).kind != TOKEN_DIVIDER)
            return;
        weight += r->sample->weight;
    }
    for (struct reading *r = p->readings; weight >= MANY && r < p->readings + p->count; r++)
        if (token_varies(r->token))
            r->token.kind = TOKEN_DIVIDER;
}

static void count_heads(struct position *p)
{
    position_reset(p, &p->heads, sizeof(struct head));
    const struct reading *last = NULL;
    for (struct reading *r = p->readings; r < p->readings + p->count; r++) {
        r->varies = token_varies(r->token);
        if (r->varies)
            continue;
        size_t index = last && slice_equal(token_text(last), token_text(r))
                           ? last->head
                           : map_index(&p->heads, 0, token_text(r));
        if (index == MAP_NONE) {
            p->failed = true;
            return;
        }
        r->head = (uint32_t)index;
        last = r;
        struct head *head = head_of(p, r);
        head->weight += r->sample->weight;
        head->bytes += r->sample->bytes;
        head->can_vary = r->token.kind == TOKEN_WORD || r->token.kind == TOKEN_SIGN;
    }
}

/* The letters of a word such as shard7 or shard*; else nothing. */
static struct slice numbered_stem(const struct position *p, const struct reading *r)
{
    struct slice word = token_text(r);
    if (r->token.kind != TOKEN_WORD)
        return (struct slice){ word.data, 0 };
    bool has_star = reading_has_byte(r, r->at + r->token.len, '*');
    if (!has_star && !(p->rules->classes[word.data[word.len - 1]] & BYTE_DIGIT))
        return (struct slice){ word.data, 0 };
    size_t letters = count_of_class(p, word, 0, BYTE_LETTER | BYTE_HIGH);
    bool is_numbered = letters + count_of_class(p, word, letters, BYTE_DIGIT) == word.len;
    return (struct slice){ word.data, is_numbered ? letters : 0 };
}

/* Returns whether it cut any word. */
static bool cut_numbered_words(struct position *p)
{
    position_reset(p, &p->stems, sizeof(struct stem));
    size_t next_head = 0; /* heads are numbered as they are first met */
    for (const struct reading *r = p->readings; r < p->readings + p->count; r++) {
        bool is_new = !r->varies && r->head == next_head;
        next_head += is_new;
        struct slice letters = numbered_stem(p, r);
        struct stem *stem = letters.len ? map_get(&p->stems, 0, letters) : NULL;
        p->failed |= letters.len && !stem;
        size_t digits = r->token.len - letters.len;
        if (stem)
            stem->words += digits == 0 || digits >= LONG_NUMBER ? NUMBERED_WORDS : is_new;
    }
    bool has_cut = false;
    for (struct reading *r = p->readings; p->stems.count > 0 && r < p->readings + p->count; r++) {
        struct slice letters = numbered_stem(p, r);
        const struct stem *stem = letters.len ? map_get(&p->stems, 0, letters) : NULL;
        if (stem && stem->words >= NUMBERED_WORDS) {
            has_cut |= letters.len < r->token.len;
            r->token.len = (unsigned)letters.len;
        }
    }
    return has_cut;
}

/* Whether it is not yet in `seen`. */
static bool is_new_text(struct position *p, struct slice text)
{
    size_t known = p->seen.count;
    size_t index = map_index(&p->seen, 0, text);
    p->failed |= index == MAP_NONE;
    return index == known;
}

static bool may_have_stem(const struct position *p, const struct reading *r)
{
    return r->token.kind == TOKEN_OPAQUE
               ? !memchr(token_text(r).data, ':', r->token.len) &&
                     r->at + r->token.len != r->sample->name.binary_end
               : r->token.kind == TOKEN_WORD && head_of(p, r)->weight <= RARE_WEIGHT;
}

static struct stem *stem_of(struct position *p, const struct reading *r)
{
    struct slice word = token_text(r);
    if (!may_have_stem(p, r) || word.len <= SHORTEST_STEM ||
        count_of_class(p, word, 0, BYTE_LETTER) < SHORTEST_STEM ||
        count_of_class(p, word, 1, BYTE_LOWER) < 2)
        return NULL;
    struct stem *stem = map_get(&p->stems, 0, (struct slice){ word.data, SHORTEST_STEM });
    p->failed |= !stem;
    return stem;
}

/* Cuts cachec5lys50e and cachelu2zcjt2 to `cache`, if a good part of the rare words start so. */
static bool cut_shared_stems(struct position *p)
{
    position_reset(p, &p->stems, sizeof(struct stem));
    position_reset(p, &p->seen, 1);
    size_t candidates = 0;
    size_t most_words = 0;
    for (const struct reading *r = p->readings; r < p->readings + p->count; r++) {
        candidates += may_have_stem(p, r) || r->token.kind == TOKEN_ID;
        struct stem *stem = stem_of(p, r);
        if (!stem)
            continue;
        struct slice word = token_text(r);
        if (!is_new_text(p, word)) {
            candidates--;
            continue;
        }
        if (stem->words++ == 0)
            stem->shared = (struct slice){ word.data, count_of_class(p, word, 0, BYTE_LETTER) };
        while (!slice_starts_with(word, stem->shared))
            stem->shared.len--;
        most_words = max_u64(most_words, stem->words);
    }
    size_t needed = max_u64(MANY, candidates / (p->is_root ? 20 : 5));
    bool has_cut = false;
    for (struct reading *r = p->readings; most_words >= needed && r < p->readings + p->count; r++) {
        const struct stem *stem = stem_of(p, r);
        /* IDs that start with a time share their first letters too, in a few runs. */
        if (!stem || stem->words < needed ||
            (stem->shared.len == SHORTEST_STEM && !p->is_root && stem->words < candidates * 9 / 10))
            continue;
        r->token = (struct token){ TOKEN_WORD, (unsigned)stem->shared.len };
        has_cut = true;
    }
    return has_cut;
}

/* Counts the signs and the word from `at` to `end` as following this reading's head. */
static uint32_t add_pair(struct position *p, const struct reading *r, unsigned at, unsigned end)
{
    size_t follow = map_index(&p->follows, 0, reading_text(r, at, end));
    size_t known = p->pairs.count;
    uint64_t tag = (uint64_t)follow << 32 | (r->varies ? NO_INDEX : r->head);
    size_t index = follow == MAP_NONE ? MAP_NONE : map_index(&p->pairs, tag, slice_of(""));
    if (index == MAP_NONE) {
        p->failed = true;
        return NO_INDEX;
    }
    struct pair *pair = map_row(&p->pairs, index);
    pair->weight += r->sample->weight;
    pair->follow = (uint32_t)follow;
    if (index == known)
        *(size_t *)map_row(&p->follows, follow) += r->varies ? MANY : 1;
    return (uint32_t)index;
}

/* The first token from *at on that is not of this kind. */
static struct token token_after(const struct position *p, const struct reading *r, unsigned *at,
                                enum token_kind kind)
{
    struct token token = reading_token(p, r, *at);
    while (token.kind == kind)
        token = reading_token(p, r, *at += token.len);
    return token;
}

/* Returns the token that follows the head in its field. */
static struct token look_ahead(struct position *p, struct reading *r)
{
    bool has_pairs = !r->varies || r->token.kind == TOKEN_TEXT_STAR;
    unsigned head_end = r->at + r->token.len;
    unsigned at = head_end;
    struct token next = token_after(p, r, &at, TOKEN_SIGN);
    r->form = next.kind == TOKEN_WORD ? HEAD_THEN_WORD
              : token_varies(next)    ? HEAD_THEN_VALUE
                                      : HEAD_ENDS_FIELD;
    if (next.kind == TOKEN_WORD && has_pairs)
        r->pairs[0] = add_pair(p, r, head_end, at + next.len);
    for (struct token t = next; t.kind > TOKEN_DIVIDER;)
        t = reading_token(p, r, at += t.len);
    unsigned field_end = at;
    struct slice field = reading_text(r, r->at, field_end);
    const uint8_t *at_sign = memchr(field.data, '@', field.len);
    r->is_address = at_sign != NULL;
    if (at_sign && !r->varies)
        head_of(p, r)->mailboxes +=
            is_new_text(p, (struct slice){ field.data, (size_t)(at_sign - field.data) });
    unsigned oddness = 0;
    for (size_t i = 0; i < field.len && oddness < 3; i++) {
        unsigned class = p->rules->classes[field.data[i]];
        oddness += class & BYTE_DIGIT ? 3 : (class & BYTE_UPPER) != 0;
    }
    r->is_odd = oddness >= 3;
    r->field_len = (uint16_t)field.len;

    struct token after = token_after(p, r, &at, TOKEN_DIVIDER);
    if (after.kind != TOKEN_END)
        r->form = (uint8_t)(r->form + (token_varies(after) ? FIELD_THEN_VALUE : FIELD_THEN_WORD));
    if (after.kind == TOKEN_WORD && after.len >= SHORTEST_FOLLOW && has_pairs)
        r->pairs[1] = add_pair(p, r, field_end, at + after.len);
    return next;
}

static bool is_anchored(const struct position *p, uint32_t pair)
{
    return pair != NO_INDEX &&
           *(size_t *)map_row(&p->follows, ((struct pair *)map_row(&p->pairs, pair))->follow) >=
               MANY;
}

static bool takes_part(const struct position *p, const struct reading *r)
{
    return r->varies || head_of(p, r)->can_vary;
}

static struct census take_census(const struct position *p)
{
    struct census c = { 0 };
    for (const struct reading *r = p->readings; r < p->readings + p->count; r++) {
        uint64_t weight = takes_part(p, r) ? r->sample->weight : 0;
        c.weight += weight;
        c.bytes += weight ? r->sample->bytes : 0;
        if (r->varies)
            *(r->token.kind == TOKEN_TEXT_STAR ? &c.text_stars : &c.values) += weight;
        c.opaque += r->token.kind == TOKEN_OPAQUE ? weight : 0;
        c.has_id_star |= r->token.kind == TOKEN_ID_STAR;
    }
    for (size_t i = 0; i < p->heads.count; i++) {
        const struct head *head = map_row(&p->heads, i);
        c.head_count += head->can_vary;
        c.tiny_heads += head->can_vary && head->weight <= RARE_WEIGHT ? head->weight : 0;
        c.heaviest_head = max_u64(c.heaviest_head, head->can_vary ? head->weight : 0);
    }
    return c;
}

static void study_what_follows(struct position *p, struct census *c)
{
    position_reset(p, &p->seen, 1);
    position_reset(p, &p->follows, sizeof(size_t));
    position_reset(p, &p->pairs, sizeof(struct pair));
    for (struct reading *r = p->readings; r < p->readings + p->count; r++) {
        r->pairs[0] = r->pairs[1] = NO_INDEX;
        if (!takes_part(p, r))
            continue;
        struct token next = look_ahead(p, r);
        if (!c->id_len && (r->token.kind == TOKEN_ID || r->token.kind == TOKEN_OPAQUE))
            c->id_len = r->field_len;
        c->addresses += r->is_address ? r->sample->weight : 0;
        if (!r->varies && r->is_address)
            head_of(p, r)->addresses += r->sample->weight;
        c->has_bare_star |=
            r->token.kind == TOKEN_TEXT_STAR && r->pairs[0] == NO_INDEX && r->pairs[1] == NO_INDEX;
        if (!r->varies && next.kind == TOKEN_TEXT_STAR)
            head_of(p, r)->phrases += r->sample->weight;
        else if (!r->varies && token_varies(reading_token(p, r, r->at + r->token.len)))
            head_of(p, r)->numbered += r->sample->weight;
    }
}

static void weigh_pairs(struct position *p)
{
    for (const struct reading *r = p->readings; r < p->readings + p->count; r++) {
        if (r->varies)
            continue;
        if (is_anchored(p, r->pairs[0]) || is_anchored(p, r->pairs[1]))
            head_of(p, r)->anchored += r->sample->weight;
        if (r->pairs[0] != NO_INDEX &&
            ((struct pair *)map_row(&p->pairs, r->pairs[0]))->weight < RARE_WEIGHT)
            head_of(p, r)->phrases += r->sample->weight;
    }
}

/* A family with few keys and much memory must not be lost among its neighbours. */
static bool stands_out(const struct census *c, const struct head *head)
{
    return head->weight >= MANY && head->bytes > c->bytes / 50 &&
           head->bytes / head->weight / 8 > c->bytes / max_u64(c->weight, 1);
}

static bool is_rare(const struct position *p, const struct census *c, const struct head *head)
{
    if (head->weight <= RARE_WEIGHT || (head->weight < MANY && c->head_count >= DOZENS))
        return true;
    if (!p->is_root && 2 * head->phrases >= head->weight && head->weight <= c->weight / 4)
        return true;
    /* An application's families are never near to equal in size, as its users may be. */
    bool is_even = c->heaviest_head < c->weight / 12;
    size_t crowd = p->is_root                          ? ROOT_CROWD
                   : 2 * head->numbered > head->weight ? NUMBERED_CROWD
                   : is_even                           ? DOZENS
                                                       : CROWD;
    return c->head_count >= crowd && head->weight < 3 * c->weight / crowd && !stands_out(c, head);
}

/* Returns the weight of the words that vary. */
static uint64_t choose_heads(struct position *p, const struct census *c)
{
    uint64_t anchored = 0;
    uint64_t rare = 0;
    size_t rare_count = 0;
    for (size_t i = 0; i < p->heads.count; i++) {
        struct head *head = map_row(&p->heads, i);
        head->is_rare = head->can_vary && is_rare(p, c, head);
        head->varies = 2 * head->anchored >= head->weight && head->anchored > 0;
        anchored += head->varies ? head->weight : 0;
        rare += head->is_rare && !head->varies ? head->weight : 0;
        rare_count += head->is_rare && !head->varies;
    }
    uint64_t words = anchored + rare + c->text_stars;
    bool holds_a_third = !p->is_root && 3 * (words + c->values) >= c->weight;
    size_t needed = p->is_root ? HUNDRED : holds_a_third && 2 * c->values < words ? MANY : DOZENS;
    bool rare_vary =
        rare_count >= needed || c->has_bare_star || (holds_a_third && anchored + c->text_stars > 0);
    for (size_t i = 0; rare_vary && i < p->heads.count; i++) {
        struct head *head = map_row(&p->heads, i);
        head->varies |= head->is_rare;
    }
    return rare_vary ? words : anchored;
}

static void add_lookalikes(struct position *p, const struct census *c, uint64_t varying)
{
    uint64_t by_form[FORM_COUNT] = { 0 };
    /* word:<id> is what a family looks like, so it takes strong evidence to claim such a word. */
    bool claims_families = c->head_count >= ROOT_CROWD || c->tiny_heads >= varying / 5;
    for (const struct reading *r = p->readings; r < p->readings + p->count; r++)
        if (r->varies ? r->token.kind == TOKEN_OPAQUE : head_of(p, r)->varies)
            by_form[r->form] += is_anchored(p, r->pairs[1]) ? 0 : r->sample->weight;
    for (const struct reading *r = p->readings; r < p->readings + p->count; r++) {
        bool is_like_a_family = r->form == FIELD_THEN_VALUE && !claims_families;
        if (!r->varies && takes_part(p, r) && by_form[r->form] > varying / 20 && !is_like_a_family)
            head_of(p, r)->alike += r->sample->weight;
    }
    for (size_t i = 0; i < p->heads.count; i++) {
        struct head *head = map_row(&p->heads, i);
        head->varies |=
            2 * head->alike > head->weight && head->weight <= varying / 4 && !stands_out(c, head);
    }
}

/* Some random IDs, such as c_K1xU5j, happen to start like a word. */
static bool is_like_the_ids(const struct position *p, const struct census *c,
                            const struct reading *r)
{
    const struct head *head = head_of(p, r);
    if (!head->can_vary)
        return false;
    bool is_among_tokens = head->is_rare && !p->is_root && c->opaque > 0;
    if (r->field_len == c->id_len)
        return is_among_tokens || (r->is_odd && (head->is_rare || r->token.kind == TOKEN_SIGN ||
                                                 head->weight <= c->values / 8));
    bool may_be_token = is_among_tokens || (head->is_rare && !p->is_root && c->has_id_star &&
                                            r->token.len < SHORTEST_FOLLOW);
    return may_be_token && r->is_odd && r->field_len >= LONG_FIELD;
}

/* The john of john.smith@example.com, but not the verify of verify_ann@example.com. */
static bool is_first_name(const struct position *p, const struct census *c, const struct reading *r)
{
    const struct head *head = head_of(p, r);
    return head->can_vary && r->is_address && (!p->is_root || c->addresses >= MANY) &&
           (head->mailboxes < MANY || head->addresses <= c->addresses / 4);
}

static bool has_addresses(const struct position *p)
{
    for (const struct reading *r = p->readings; r < p->readings + p->count; r++)
        if (memchr(r->sample->name.data + r->at, '@', r->sample->name.len - r->at))
            return true;
    return false;
}

void position_decide(struct position *p)
{
    p->words_vary = false;
    for (struct reading *r = p->readings; r < p->readings + p->count; r++)
        r->token = reading_token(p, r, r->at);
    keep_constant_digit(p);
    count_heads(p);
    if (!p->failed && cut_numbered_words(p))
        count_heads(p);
    if (!p->failed && p->count >= MANY && cut_shared_stems(p))
        count_heads(p);
    if (p->failed)
        return;
    struct census c = take_census(p);
    if (c.head_count == 0 ||
        (c.head_count < MANY && c.values + c.text_stars == 0 && !has_addresses(p)))
        return;
    study_what_follows(p, &c);
    weigh_pairs(p);
    uint64_t varying = choose_heads(p, &c);
    p->words_vary = varying > 0;
    if (p->words_vary && !p->is_root && 3 * (varying + c.opaque) >= c.weight)
        add_lookalikes(p, &c, varying + c.opaque);
    for (struct reading *r = p->readings; r < p->readings + p->count; r++)
        r->varies = r->varies || head_of(p, r)->varies || is_like_the_ids(p, &c, r) ||
                    is_first_name(p, &c, r);
}
