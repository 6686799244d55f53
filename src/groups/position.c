/* Decides which of the words at one position vary, and which a developer wrote.
 *
 * A developer writes few words, takes them from the common stock, and gives each its own kind of
 * key. Values are many, strange, and all used alike. So the words ("heads") are sorted into crowds
 * by how their names go on. A crowd is a value if it has enough strange or rare words. Each word of
 * it then becomes the star, unless it predicts something: another kind of key, or another rest of
 * the name.
 *
 *   after profile:   ada, lin, omar, ...                  many, and each is rare      profile:*
 *   at the start     acme, globex, umbra, hooli           strange; all have :orders   *:orders:*
 *   after bull:      emails, thumbnails, webhooks, ...    common words                all stay
 *   after cache:     900 tokens; user, with .7.roles      user predicts a number      user stays
 *
 * Strange words that were a value in one place, as tenants are, are one in every place. */
#include "groups/position.h"

#include "groups/common_words.h"
#include "input/crc64.h"

#define NO_INDEX UINT32_MAX

/* What follows a head in its part, plus SEQUEL_HAS_VALUE if a value comes anywhere after it. */
enum sequel {
    SEQUEL_NONE,
    SEQUEL_OTHER_WORD,
    SEQUEL_COMMON_WORD,
    SEQUEL_VALUE,
    SEQUEL_HAS_VALUE,
    SEQUEL_COUNT = 2 * SEQUEL_HAS_VALUE
};

/* What follows the part of a head. */
enum form { NO_FORM, PART_ENDS_NAME, PART_THEN_NUMBER, PART_THEN_ID, PART_THEN_TEXT, FORM_COUNT };

/* The share of one head in a crowd's count of sequels. */
enum { WHOLE_HEAD = 1024 };

enum { KEPT_WORD_BYTES = 1 << 18 }; /* a bound on memory */

struct crowd {
    uint32_t way; /* BY_FORM or another */
    uint32_t heads, rare, unlike;
    uint32_t of[COMMON_WORD + 1]; /* the heads that are not unlike it, by their familiarity */
    uint64_t weight;
    struct traits traits; /* each head counts once, so that no large one sets the tone */
    bool has_star;        /* some pattern already has a text star here */
    bool is_of_names;     /* it is a value by its strange words */
    bool is_value;
};

/* A head in a crowd. */
struct crowd_member {
    struct traits traits;
    uint32_t head, crowd;
};

struct position_totals {
    uint64_t weight, values, opaque, text_stars, addresses; /* weights */
    size_t heads;
    unsigned id_len; /* of the part of the first ID, or 0 */
};

static struct crowd_member *member_of(const struct position *p, const struct reading *r, size_t way)
{
    return r->members[way] == NO_INDEX ? NULL : map_row(&p->members, r->members[way]);
}

static struct crowd *crowd_of(const struct position *p, const struct crowd_member *member)
{
    return map_row(&p->crowds, member->crowd);
}

/* Heads */

/* A value that is the same in every name is none. Django's :1: and a hash that starts each name are
 * shown. A longer number may be someone's ID or the hour, and a token is a secret, so those keep a
 * star, which ends where they do. */
static void keep_constant(struct position *p)
{
    const struct reading *first = NULL;
    uint64_t weight = 0;
    bool ends_part = true;
    for (const struct reading *r = p->readings; r < p->readings + p->count; r++) {
        if (!token_varies(r->token))
            continue;
        first = first ? first : r;
        if (r->token.kind > TOKEN_OPAQUE || !slice_equal(reading_word(r), reading_word(first)))
            return;
        ends_part &= reading_token(p, r, r->at + r->token.len).kind == TOKEN_DIVIDER;
        weight += r->sample->weight;
    }
    if (weight < MANY || first->sample->name.binary_end > 0)
        return;
    bool is_shown = first->token.kind == TOKEN_NUMBER
                        ? first->token.len == 1 && ends_part
                        : first->token.kind == TOKEN_ID && first->at == 0;
    bool is_address = reading_has_byte(first, first->at + first->token.len, '@');
    for (struct reading *r = p->readings; !is_address && r < p->readings + p->count; r++)
        if (token_varies(r->token))
            r->token.kind = is_shown ? TOKEN_DIVIDER : TOKEN_ID;
}

static void count_heads(struct position *p)
{
    position_reset(p, &p->heads, sizeof(struct head));
    const struct reading *last = NULL;
    for (struct reading *r = p->readings; r < p->readings + p->count; r++) {
        r->varies = token_varies(r->token);
        if (r->varies)
            continue;
        size_t index = last && slice_equal(reading_word(last), reading_word(r))
                           ? last->head
                           : map_index(&p->heads, 0, reading_word(r));
        if (index == MAP_NONE) {
            p->failed = true;
            return;
        }
        r->head = (uint32_t)index;
        last = r;
        struct head *head = position_head(p, r);
        head->first = head->first ? head->first : r;
        head->weight += r->sample->weight;
        head->bytes += r->sample->bytes;
        head->can_vary = r->token.kind == TOKEN_WORD || r->token.kind == TOKEN_SIGN;
    }
}

static enum familiarity familiarity_of(struct slice word)
{
    if (word_is_common(word))
        return COMMON_WORD;
    return word.len <= SHORT_WORD || word.data[0] >= 0x80 ? NEUTRAL_WORD : STRANGE_WORD;
}

static struct position_totals add_up(struct position *p)
{
    struct position_totals all = { 0 };
    for (size_t i = 0; i < p->heads.count; i++) {
        struct head *head = map_row(&p->heads, i);
        head->familiarity = head->can_vary ? familiarity_of(map_name(&p->heads, i)) : NEUTRAL_WORD;
        all.heads += head->can_vary;
    }
    for (const struct reading *r = p->readings; r < p->readings + p->count; r++) {
        uint64_t weight = r->varies || position_head(p, r)->can_vary ? r->sample->weight : 0;
        all.weight += weight;
        if (r->varies)
            *(r->token.kind == TOKEN_TEXT_STAR ? &all.text_stars : &all.values) += weight;
        all.opaque += r->token.kind == TOKEN_OPAQUE ? weight : 0;
        all.addresses += r->sample->has_at_sign ? weight : 0;
    }
    return all;
}

/* How the names go on */

static void join_crowd(struct position *p, struct reading *r, size_t way, uint64_t form,
                       struct slice word)
{
    size_t crowd = map_index(&p->crowds, form * CROWDS_OF_A_NAME + way, word);
    uint32_t head = r->varies ? NO_INDEX : r->head;
    size_t index = crowd == MAP_NONE
                       ? MAP_NONE
                       : map_index(&p->members, (uint64_t)crowd << 32 | head, slice_of(""));
    if (index == MAP_NONE) {
        p->failed = true;
        return;
    }
    r->members[way] = (uint32_t)index;
    struct crowd_member *member = member_of(p, r, way);
    member->head = head;
    member->crowd = (uint32_t)crowd;
    traits_add(&member->traits, r->sample->traits, r->sample->weight);
    crowd_of(p, member)->way = (uint32_t)way;
}

static void describe_part(struct position *p, struct reading *r, unsigned end)
{
    struct slice part = reading_text(r, r->at, end);
    const uint8_t *at_sign = r->sample->has_at_sign ? memchr(part.data, '@', part.len) : NULL;
    r->is_address = at_sign != NULL;
    if (at_sign && !r->varies) {
        struct slice mailbox = { part.data, (size_t)(at_sign - part.data) };
        position_head(p, r)->mailboxes += position_is_new_text(p, mailbox);
        position_head(p, r)->addresses += r->sample->weight;
    }
    unsigned capitals = 0;
    r->is_odd = false;
    for (size_t i = 0; i < part.len && !r->is_odd; i++) {
        unsigned class = p->rules->classes[part.data[i]];
        capitals += (class & BYTE_UPPER) != 0;
        r->is_odd = class & BYTE_DIGIT || capitals >= RARE;
    }
    r->part_len = (uint16_t)part.len;
}

/* A walk over the tokens after a head. */
struct outlook {
    struct token next_part; /* the first token of the next part */
    struct slice next_word, common_word;
    unsigned part_end, dividers; /* the latter before the common word */
};

/* `next` comes after `signs_len` bytes of signs. */
static void set_sequel(struct reading *r, struct token next, unsigned signs_len, bool is_common)
{
    uint8_t word = is_common ? SEQUEL_COMMON_WORD : SEQUEL_OTHER_WORD;
    r->sequel = token_varies(next) ? SEQUEL_VALUE : word;
    r->next_len = (uint16_t)(signs_len + (token_varies(next) ? 0 : next.len));
}

static uint8_t form_of(const struct reading *r, struct token next_part)
{
    if (next_part.kind == TOKEN_WORD || next_part.kind == TOKEN_TEXT_STAR)
        return PART_THEN_TEXT;
    if (!token_varies(next_part))
        return PART_ENDS_NAME;
    return r->sample->has_id ? PART_THEN_ID : PART_THEN_NUMBER;
}

static struct outlook look_ahead(const struct position *p, struct reading *r)
{
    unsigned head_end = r->at + r->token.len;
    struct outlook o = { .part_end = r->sample->name.len };
    bool is_in_part = true;
    bool has_next = false;
    r->sequel = SEQUEL_NONE;
    r->next_len = 0;
    for (unsigned at = head_end, tokens = 0; tokens < TOKENS_SEARCHED; tokens++) {
        struct token t = reading_token(p, r, at);
        struct slice text = reading_text(r, at, at + t.len);
        if (t.kind == TOKEN_END || (o.next_part.kind != TOKEN_END && o.common_word.data))
            break;
        bool is_common = t.kind == TOKEN_WORD && !o.common_word.data && word_is_common(text);
        if (t.kind == TOKEN_DIVIDER && is_in_part) {
            is_in_part = false;
            o.part_end = at;
        } else if (t.kind > TOKEN_SIGN && is_in_part && !has_next) {
            has_next = true;
            set_sequel(r, t, at - head_end, is_common);
        } else if (t.kind > TOKEN_SIGN && !is_in_part && o.next_part.kind == TOKEN_END) {
            o.next_part = t;
            o.next_word = text;
        }
        o.dividers += t.kind == TOKEN_DIVIDER && !o.common_word.data;
        o.common_word = is_common ? text : o.common_word;
        at += t.len;
    }
    if (r->sample->values_end > head_end)
        r->sequel += SEQUEL_HAS_VALUE;
    return o;
}

static bool go_on_alike(const struct reading *a, const struct reading *b)
{
    unsigned a_end = a->at + a->token.len;
    unsigned b_end = b->at + b->token.len;
    return a->sequel == b->sequel && slice_equal(reading_text(a, a_end, a_end + a->next_len),
                                                 reading_text(b, b_end, b_end + b->next_len));
}

/* Boyer and Moore's vote: if most of a head's names go on alike, `usual` ends as one of them. */
static void vote(struct head *head, const struct reading *r)
{
    uint64_t weight = r->sample->weight;
    if (head->usual && go_on_alike(head->usual, r)) {
        head->steady += weight;
    } else if (head->steady >= weight) {
        head->steady -= weight;
    } else {
        head->usual = r;
        head->steady = weight - head->steady;
    }
}

static void join_crowds(struct position *p, struct reading *r, struct outlook o)
{
    r->form = form_of(r, o.next_part);
    r->has_later_word = o.dividers > 0;
    if (o.common_word.data)
        join_crowd(p, r, BY_COMMON_WORD, o.dividers, o.common_word);
    if (o.next_part.kind == TOKEN_WORD && o.next_word.len >= SHORT_WORD)
        join_crowd(p, r, BY_NEXT_PART, 0, o.next_word);
    if (!r->varies)
        vote(position_head(p, r), r);
}

static void gather_by_words(struct position *p, struct position_totals *all)
{
    position_reset(p, &p->seen, 1);
    position_reset(p, &p->crowds, sizeof(struct crowd));
    position_reset(p, &p->members, sizeof(struct crowd_member));
    all->addresses = 0;
    for (struct reading *r = p->readings; r < p->readings + p->count; r++) {
        r->members[BY_FORM] = r->members[BY_COMMON_WORD] = r->members[BY_NEXT_PART] = NO_INDEX;
        r->form = NO_FORM;
        bool is_id = token_is_id(r->token);
        bool is_word = r->varies ? r->token.kind == TOKEN_TEXT_STAR : position_head(p, r)->can_vary;
        if (!is_word && !(is_id && (!all->id_len || r->sample->has_at_sign)))
            continue;
        struct outlook o = look_ahead(p, r);
        describe_part(p, r, o.part_end);
        all->id_len = all->id_len || !is_id ? all->id_len : r->part_len;
        all->addresses += r->is_address ? r->sample->weight : 0;
        if (is_word && !r->sample->is_repeated)
            join_crowds(p, r, o);
    }
}

/* Judging the crowds */

/* For the members from `first` on. A star that was learned earlier stands for as many heads as it
 * has names. */
static void weigh_crowds(struct position *p, size_t first)
{
    for (size_t i = first; i < p->members.count; i++) {
        const struct crowd_member *m = map_row(&p->members, i);
        struct crowd *crowd = crowd_of(p, m);
        uint64_t heads = m->head == NO_INDEX ? min_u64(m->traits.weight, CROWD_OF_ANY) : 1;
        traits_add(&crowd->traits, traits_mean(&m->traits), heads);
        crowd->heads += (uint32_t)heads;
        crowd->weight += m->head == NO_INDEX ? heads : m->traits.weight;
        crowd->has_star |= m->head == NO_INDEX;
    }
    for (size_t i = first; i < p->members.count; i++) {
        const struct crowd_member *m = map_row(&p->members, i);
        struct crowd *crowd = crowd_of(p, m);
        const struct head *head = m->head == NO_INDEX ? NULL : map_row(&p->heads, m->head);
        if (!head)
            continue;
        bool is_unlike = m->traits.weight > RARE &&
                         traits_differ(&m->traits, &crowd->traits, m->traits.weight >= MANY);
        crowd->rare += head->weight <= RARE;
        crowd->unlike += is_unlike;
        crowd->of[head->familiarity] += !is_unlike;
    }
}

/* A word with keys of its own kind speaks against a crowd even more than a common word does. */
static bool has_enough_names(const struct position *p, const struct crowd *crowd)
{
    size_t needed = crowd->way == BY_COMMON_WORD          ? CROWD_BEFORE_WORD
                    : crowd->way == BY_FORM && p->is_root ? CROWD_AT_ROOT
                                                          : CROWD_ALIKE;
    size_t strange = crowd->of[STRANGE_WORD] + (p->is_root ? 0 : crowd->of[NEUTRAL_WORD] / 2);
    size_t against = (size_t)2 * crowd->unlike;
    return crowd->has_star || crowd->of[STRANGE_WORD] >= CROWD_OF_STRANGE + against ||
           (crowd->heads > RARE && strange >= needed + crowd->of[COMMON_WORD] + against);
}

static size_t rare_words_needed(const struct position *p, const struct position_totals *all,
                                const struct crowd *crowd)
{
    uint64_t words = all->weight - all->values;
    if (crowd->way != BY_FORM)
        return MANY;
    if (p->is_root)
        return ROOT_CROWD_OF_RARE;
    return 2 * all->values >= words || crowd->rare < words / UNUSUAL_SHARE ? CROWD_OF_RARE : MANY;
}

static void judge_crowds(struct position *p, const struct position_totals *all, size_t first)
{
    for (size_t i = first; i < p->crowds.count; i++) {
        struct crowd *crowd = map_row(&p->crowds, i);
        crowd->is_of_names = has_enough_names(p, crowd);
        crowd->is_value = crowd->is_of_names || crowd->rare >= rare_words_needed(p, all, crowd) ||
                          crowd->heads >= (size_t)CROWD_OF_ANY << p->is_root;
    }
}

static bool is_in_value(const struct position *p, const struct reading *r, size_t way)
{
    const struct crowd_member *m = member_of(p, r, way);
    return m && crowd_of(p, m)->is_value;
}

/* The tenants before :orders say nothing of the rq in rq:job, so the crowds by form have only the
 * names that no shared word of a later part explains. */
static void find_crowds(struct position *p, struct position_totals *all)
{
    gather_by_words(p, all);
    weigh_crowds(p, 0);
    judge_crowds(p, all, 0);
    size_t members = p->members.count;
    size_t crowds = p->crowds.count;
    for (struct reading *r = p->readings; r < p->readings + p->count; r++)
        if (r->form != NO_FORM && !(r->has_later_word && is_in_value(p, r, BY_COMMON_WORD)) &&
            !is_in_value(p, r, BY_NEXT_PART))
            join_crowd(p, r, BY_FORM, r->form, slice_of(""));
    weigh_crowds(p, members);
    judge_crowds(p, all, crowds);
}

/* Judging the heads */

/* Only a common word, or a head that leads to one or to a value, can be the start of a family. */
static bool may_start_family(const struct head *head, const struct reading *r)
{
    unsigned sequel = r->sequel % SEQUEL_HAS_VALUE;
    /* The 12 of ada12 is a part of that name. */
    return head->familiarity == COMMON_WORD || sequel == SEQUEL_COMMON_WORD ||
           (sequel == SEQUEL_VALUE && r->next_len > 0);
}

/* A later part has a common word that hardly another head has. */
static bool has_own_word(const struct position *p, const struct reading *r)
{
    const struct crowd_member *m = member_of(p, r, BY_COMMON_WORD);
    return m && m->traits.weight >= MANY && crowd_of(p, m)->heads <= RARE && r->has_later_word;
}

static void compare_sequels(struct position *p)
{
    uint64_t sequels[FORM_COUNT][SEQUEL_COUNT] = { { 0 } };
    for (size_t i = 0; i < p->heads.count; i++)
        ((struct head *)map_row(&p->heads, i))->steady = 0;
    for (const struct reading *r = p->readings; r < p->readings + p->count; r++) {
        const struct crowd_member *m = member_of(p, r, BY_FORM);
        if (m)
            sequels[r->form][r->sequel] +=
                r->sample->weight * WHOLE_HEAD / max_u64(m->traits.weight, 1) *
                (r->varies ? min_u64(m->traits.weight, CROWD_OF_ANY) : 1);
    }
    for (const struct reading *r = p->readings; r < p->readings + p->count; r++) {
        const struct crowd_member *m = member_of(p, r, BY_FORM);
        if (!m || r->varies)
            continue;
        struct head *head = position_head(p, r);
        const struct crowd *crowd = crowd_of(p, m);
        bool may_start = may_start_family(head, r);
        uint64_t others =
            sequels[r->form][r->sequel] - min_u64(sequels[r->form][r->sequel], WHOLE_HEAD);
        if (has_own_word(p, r) ||
            (may_start && others < (uint64_t)crowd->heads * WHOLE_HEAD / UNUSUAL_SHARE))
            head->unusual += r->sample->weight;
        if (may_start && head->usual && go_on_alike(head->usual, r))
            head->steady += r->sample->weight;
    }
}

static bool predicts_something(const struct position *p, const struct crowd_member *m)
{
    const struct head *head = map_row(&p->heads, m->head);
    const struct crowd *crowd = crowd_of(p, m);
    bool is_common = head->familiarity == COMMON_WORD;
    bool is_huge = is_common && head->bytes > p->all_bytes / HUGE_SHARE;
    bool differs = traits_differ(&m->traits, &crowd->traits, m->traits.weight >= MANY || is_huge);
    if (is_huge && head->weight < MANY && !crowd->is_of_names)
        return true;
    if (crowd->way != BY_FORM)
        return is_common && differs;
    if (is_common && p->is_root &&
        (head->weight > RARE || (crowd->rare < ROOT_CROWD_OF_RARE && !crowd->has_star)))
        return true;
    if (head->weight <= RARE)
        return is_common && differs;
    bool is_frequent = head->weight / FREQUENT_FACTOR > crowd->weight / crowd->heads;
    bool is_large = (!crowd->is_of_names || head->first->token.kind == TOKEN_SIGN) &&
                    head->weight > crowd->weight / 4;
    if (is_frequent && p->is_root && head->familiarity == NEUTRAL_WORD)
        return true; /* such as rl: */
    bool is_unusual = 2 * head->unusual > head->weight;
    bool is_steady = 2 * head->steady > head->weight;
    return differs || is_large ||
           (head->weight < MANY ? is_unusual && is_steady
                                : is_unusual || (is_frequent && is_steady));
}

static bool is_crowded(const struct position *p, const struct reading *r, size_t way)
{
    return is_in_value(p, r, way) && !predicts_something(p, member_of(p, r, way));
}

static bool word_bits_use(struct word_bits *set, struct slice word, bool adds)
{
    uint64_t hash = crc64_update(0, word) * 0x9e3779b97f4a7c15U;
    uint64_t *bits = &set->bits[(hash >> 32) % COUNT_OF(set->bits)];
    uint64_t mask = 0;
    for (unsigned shift = 58; shift > 40; shift -= 6)
        mask |= (uint64_t)1 << (hash >> shift) % 64;
    *bits |= adds ? mask : 0;
    return (*bits & mask) == mask;
}

/* A common word, such as the tenant "default", counts only beside a strange one. */
static void find_recurring(struct position *p)
{
    bool has_strange = false;
    for (size_t pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < p->heads.count; i++) {
            struct head *head = map_row(&p->heads, i);
            if (!head->can_vary || (head->familiarity == STRANGE_WORD ? pass > 0 : !has_strange) ||
                !word_bits_use(&p->recurring, map_name(&p->heads, i), false))
                continue;
            head->varies = has_strange = true;
        }
    }
}

static void choose_heads(struct position *p)
{
    for (const struct reading *r = p->readings; r < p->readings + p->count; r++) {
        if (r->varies)
            continue;
        struct head *head = position_head(p, r);
        bool shares_word = is_crowded(p, r, BY_COMMON_WORD) || is_crowded(p, r, BY_NEXT_PART);
        /* A tenant's other names may lead to no common word, so this evidence counts twice. */
        unsigned evidence =
            shares_word ? 1U + (head->familiarity == STRANGE_WORD) : is_crowded(p, r, BY_FORM);
        head->crowded += evidence * r->sample->weight;
        head->shares_word |= shares_word;
    }
    for (size_t i = 0; i < p->heads.count; i++) {
        struct head *head = map_row(&p->heads, i);
        head->varies |= 2 * head->crowded > head->weight;
    }
}

/* So many heads would fill the sets, and need no help to be seen as a crowd. */
static void note_heads(struct position *p)
{
    for (size_t i = 0; i < p->heads.count; i++) {
        const struct head *head = map_row(&p->heads, i);
        p->words_vary |= head->varies;
        if (head->varies && (head->shares_word || head->familiarity == STRANGE_WORD) &&
            head->weight > RARE && p->heads.count < CROWD_OF_ANY)
            word_bits_use(&p->found, map_name(&p->heads, i), true);
        else if (!head->varies && head->familiarity == STRANGE_WORD &&
                 p->kept.len < KEPT_WORD_BYTES)
            buffer_add(&p->kept, (struct slice[]){ reading_word(head->first) },
                       sizeof(struct slice));
    }
}

/* Some random IDs, such as c_K1xU5j, happen to start like a word. */
static bool is_like_the_ids(const struct position *p, const struct position_totals *all,
                            const struct reading *r)
{
    const struct head *head = position_head(p, r);
    bool is_rare = head->weight <= RARE && head->familiarity != COMMON_WORD;
    bool is_among_tokens = is_rare && !p->is_root && all->opaque > 0;
    if (!head->can_vary || all->values == 0)
        return false;
    if (r->part_len == all->id_len)
        return is_among_tokens || (r->is_odd && (is_rare || r->token.kind == TOKEN_SIGN ||
                                                 (head->familiarity == NEUTRAL_WORD &&
                                                  head->weight <= all->values / UNUSUAL_SHARE)));
    return is_rare && !p->is_root && (all->opaque > 0 || r->token.len < SHORT_WORD) && r->is_odd &&
           r->part_len >= LONG_FIELD;
}

/* The john of john.smith@example.com, but not the verify of verify_ann@example.com. */
static bool is_first_name(const struct position *p, const struct position_totals *all,
                          const struct reading *r)
{
    const struct head *head = position_head(p, r);
    return head->can_vary && r->is_address && (!p->is_root || all->addresses >= MANY) &&
           (head->mailboxes < MANY ||
            (head->familiarity != COMMON_WORD && head->addresses <= all->addresses / 4));
}

bool position_missed_recurring(struct position *p)
{
    const struct slice *kept = (const struct slice *)p->kept.data;
    for (size_t i = 0; i < p->kept.len / sizeof *kept; i++)
        if (word_bits_use(&p->found, kept[i], false))
            return true;
    return false;
}

void position_decide(struct position *p)
{
    for (struct reading *r = p->readings; r < p->readings + p->count; r++)
        r->token = reading_token(p, r, r->at);
    keep_constant(p);
    count_heads(p);
    if (!p->failed && position_cut_numbered_words(p))
        count_heads(p);
    if (!p->failed && p->count >= MANY && position_cut_stems(p))
        count_heads(p);
    p->words_vary = false;
    if (p->failed)
        return;
    struct position_totals all = add_up(p);
    find_recurring(p);
    bool may_have_crowd = all.heads > CROWD_BEFORE_WORD ||
                          (all.heads > 0 && all.values + all.text_stars + all.addresses > 0);
    if (may_have_crowd) {
        find_crowds(p, &all);
        if (p->failed)
            return;
        compare_sequels(p);
        choose_heads(p);
    }
    note_heads(p);
    for (struct reading *r = p->readings; r < p->readings + p->count; r++)
        r->varies = r->varies || position_head(p, r)->varies ||
                    (may_have_crowd && (is_like_the_ids(p, &all, r) || is_first_name(p, &all, r)));
}
