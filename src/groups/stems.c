/* Finds fixed text that is joined to a value with no sign between, and cuts the words there:
 *
 *   shard0  shard1  shard2  shard3            shard, and a number
 *   cachec5lys50e  cachelu2zcjt2  ...         cache, and whatever follows */
#include "groups/common_words.h"
#include "groups/position.h"

struct stem {
    size_t words;
    struct slice shared;
};

static size_t count_of_class(const struct position *p, struct slice text, size_t at, unsigned class)
{
    size_t end = at;
    while (end < text.len && p->rules->classes[text.data[end]] & class)
        end++;
    return end - at;
}

/* The letters of a word such as shard7 or shard*; else nothing. */
static struct slice numbered_stem(const struct position *p, const struct reading *r)
{
    struct slice word = reading_word(r);
    if (r->token.kind != TOKEN_WORD)
        return (struct slice){ word.data, 0 };
    bool has_star = reading_has_byte(r, r->at + r->token.len, '*');
    if (!has_star && !(p->rules->classes[word.data[word.len - 1]] & BYTE_DIGIT))
        return (struct slice){ word.data, 0 };
    size_t letters = count_of_class(p, word, 0, BYTE_LETTER | BYTE_HIGH);
    bool is_numbered = letters + count_of_class(p, word, letters, BYTE_DIGIT) == word.len;
    return (struct slice){ word.data, is_numbered ? letters : 0 };
}

bool position_cut_numbered_words(struct position *p)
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

static bool may_have_stem(const struct position *p, const struct reading *r)
{
    return r->token.kind == TOKEN_OPAQUE
               ? !memchr(reading_word(r).data, ':', r->token.len) &&
                     r->at + r->token.len != r->sample->name.binary_end
               : r->token.kind == TOKEN_WORD && position_head(p, r)->weight <= RARE;
}

static struct stem *stem_of(struct position *p, const struct reading *r)
{
    struct slice word = reading_word(r);
    if (!may_have_stem(p, r) || word.len <= SHORTEST_STEM ||
        count_of_class(p, word, 0, BYTE_LETTER) < SHORTEST_STEM ||
        count_of_class(p, word, 1, BYTE_LOWER) < 2)
        return NULL;
    struct stem *stem = map_get(&p->stems, 0, (struct slice){ word.data, SHORTEST_STEM });
    p->failed |= !stem;
    return stem;
}

/* Chance gives a few of many random words the same first letters. It gives them a long start, or a
 * common word, far less often. */
static bool is_fixed_text(const struct position *p, const struct stem *stem, size_t candidates)
{
    if (stem->words < MANY)
        return false;
    if (stem->shared.len >= LONG_STEM ||
        (stem->shared.len > SHORTEST_STEM && word_is_common(stem->shared)))
        return true;
    if (p->is_root)
        return stem->words >= candidates / ROOT_STEM_SHARE;
    /* IDs that start with a time share their first letters too, in a few runs. */
    return stem->shared.len > SHORTEST_STEM ? stem->words >= candidates / STEM_SHARE
                                            : is_nearly_all(stem->words, candidates);
}

bool position_cut_stems(struct position *p)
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
        struct slice word = reading_word(r);
        if (!position_is_new_text(p, word)) {
            candidates--;
            continue;
        }
        if (stem->words++ == 0)
            stem->shared = (struct slice){ word.data, count_of_class(p, word, 0, BYTE_LETTER) };
        while (!slice_starts_with(word, stem->shared))
            stem->shared.len--;
        most_words = max_u64(most_words, stem->words);
    }
    bool has_cut = false;
    for (struct reading *r = p->readings; most_words >= MANY && r < p->readings + p->count; r++) {
        const struct stem *stem = stem_of(p, r);
        if (!stem || !is_fixed_text(p, stem, candidates))
            continue;
        r->token = (struct token){ TOKEN_WORD, (unsigned)stem->shared.len };
        has_cut = true;
    }
    return has_cut;
}
