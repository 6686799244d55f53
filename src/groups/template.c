#include "groups/template.h"

#include "groups/common_words.h"
#include "groups/thresholds.h"
#include "groups/token.h"
#include "match/glob.h"

#define KIND_OF(b)                                                                                 \
    ((b) < ' ' || (b) > '~'                   ? KIND_NOT_TEXT                                      \
     : (b) >= '0' && (b) <= '9'               ? KIND_DIGIT                                         \
     : ((b) | 32) >= 'a' && ((b) | 32) <= 'f' ? KIND_HEX_LETTER                                    \
     : ((b) | 32) >= 'a' && ((b) | 32) <= 'z'                                                      \
         ? KIND_LETTER                                                                             \
         : (uint64_t)1 << ((KIND_BITS + SIGN_NUMBER(b)) & 63))
#define SIGN_NUMBER(b) ((b) - ' ' - ((b) > '9') * 10 - ((b) > 'Z') * 26 - ((b) > 'z') * 26)

const uint64_t byte_kinds[256] = { TIMES_32(KIND_OF, 0),   TIMES_32(KIND_OF, 32),
                                   TIMES_32(KIND_OF, 64),  TIMES_32(KIND_OF, 96),
                                   TIMES_32(KIND_OF, 128), TIMES_32(KIND_OF, 160),
                                   TIMES_32(KIND_OF, 192), TIMES_32(KIND_OF, 224) };

static bool has_letter(struct slice text)
{
    for (size_t i = 0; i < text.len; i++)
        if (byte_kinds[text.data[i]] & (KIND_LETTER | KIND_HEX_LETTER | KIND_NOT_TEXT))
            return true;
    return false;
}

/* It is a text star with no fixed word after it, and is either the first of several or has no
 * fixed word before it. Families start in the first two parts of a name. */
static void find_loose_star(struct template *t, uint32_t text_stars)
{
    struct slice start = template_piece(t, 0);
    const uint8_t *colon = memchr(start.data, ':', start.len);
    if (colon && colon + 1 < start.data + start.len)
        return;
    for (size_t star = t->star_count; star-- > 0 && !has_letter(template_piece(t, star + 1));) {
        if (text_stars & star_bit(star) &&
            (star + 1 < t->star_count || !has_letter(template_pattern(t)))) {
            t->loose_star = (uint8_t)star;
            t->is_loose = true;
        }
    }
}

bool template_init(struct template *t, struct slice pattern, uint32_t text_stars, size_t id)
{
    if (pattern.len > TEMPLATE_TEXT || pattern_count_stars(pattern) > TEMPLATE_STARS)
        return false;
    *t = (struct template){ .id = id, .len = (uint8_t)pattern.len };
    memcpy(t->text, pattern.data, pattern.len);
    for (uint8_t at = 0; at < t->len; at++) {
        if (t->text[at] == '*')
            t->star_at[t->star_count++] = at;
        t->has_digits |= byte_kinds[t->text[at]] == KIND_DIGIT;
    }
    t->star_at[t->star_count] = t->len;
    find_loose_star(t, text_stars);
    return true;
}

static uint64_t kinds_in(struct slice text)
{
    uint64_t seen = 0;
    for (size_t i = 0; i < text.len; i++)
        seen |= byte_kinds[text.data[i]];
    return seen;
}

/* The bit of the common word with which the text starts, or 0. */
static uint64_t common_word_bit(struct slice text)
{
    size_t hash = 0;
    for (size_t i = 0; i < text.len && byte_kinds[text.data[i]] & (KIND_LETTER | KIND_HEX_LETTER);
         i++)
        hash = hash * 31 + text.data[i];
    return (uint64_t)word_is_common(text) << hash % 64;
}

/* Only the length of an ID says anything. Numbers grow. */
static void set_lengths(struct template *t)
{
    size_t shortest = (size_t)(t->len - t->star_count);
    bool is_fixed = true;
    for (size_t i = 0; i < t->star_count; i++) {
        shortest += t->id_len[i];
        is_fixed &= t->id_len[i] > 0;
    }
    t->shortest = (uint16_t)(shortest + !is_fixed);
    t->longest = is_fixed ? t->shortest : LONGEST_NAME;
}

void template_add_example(struct template *t, struct slice name)
{
    struct slice stars[TEMPLATE_STARS];
    if (name.len > LONGEST_NAME ||
        !glob_split(template_pattern(t), name, GLOB_WHOLE, stars, TEMPLATE_STARS))
        return;
    bool is_first = t->examples++ == 0;
    t->required = is_first && t->star_at[0] == 0 ? ~(uint64_t)(KIND_NOT_TEXT - 1) : t->required;
    t->required &= t->star_count > 0 ? kinds_in(stars[0]) : 0;
    for (size_t i = 0; i < t->star_count; i++) {
        uint64_t seen = kinds_in(stars[i]);
        t->allowed[i] |= seen | (seen & KIND_LETTER ? KIND_HEX_LETTER | KIND_DIGIT : 0);
        t->number_stars |= seen == KIND_DIGIT ? star_bit(i) : 0;
        bool is_id = stars[i].len >= SHORTEST_HASH && seen != KIND_DIGIT;
        t->id_len[i] =
            is_id && (is_first || t->id_len[i] == stars[i].len) ? (uint16_t)stars[i].len : 0;
    }
    if (t->is_loose)
        t->common_words |= common_word_bit(stars[t->loose_star]);
    t->is_picky = t->required || t->is_loose;
    set_lengths(t);
}

void template_widen(struct template *t, const struct template *other)
{
    for (size_t i = 0; i < t->star_count; i++) {
        for (size_t k = 0; k < other->star_count; k++)
            t->allowed[i] |= other->allowed[k];
        t->id_len[i] = 0;
    }
    t->is_widened = true;
    t->is_picky = t->is_loose = false;
    set_lengths(t);
}

bool template_takes_picky(const struct template *t, struct slice name)
{
    struct slice stars[TEMPLATE_STARS];
    if (!glob_split(template_pattern(t), name, GLOB_WHOLE, stars, TEMPLATE_STARS) ||
        (t->required && t->required & ~kinds_in(stars[0])))
        return false;
    for (size_t i = 0; t->is_loose && i < t->star_count; i++)
        if (!(t->number_stars & star_bit(i)) && kinds_in(stars[i]) == KIND_DIGIT)
            return false;
    return !t->is_loose || !(common_word_bit(stars[t->loose_star]) & ~t->common_words);
}

static bool star_allows(const void *t, size_t star, uint8_t byte)
{
    return ((const struct template *)t)->allowed[star] & byte_kinds[byte];
}

struct star_pattern template_as_pattern(const struct template *t)
{
    return (struct star_pattern){ template_pattern(t), star_allows, t };
}

/* Whether the fixed word with which `other` goes on from the start of `t` is one that t refuses. */
static bool refuses_word_of(const struct template *t, const struct template *other)
{
    struct slice start = template_piece(other, 0);
    size_t at = t->star_at[0];
    size_t end = at;
    while (end < start.len && byte_kinds[start.data[end]] & (KIND_LETTER | KIND_HEX_LETTER))
        end++;
    return t->is_loose && t->loose_star == 0 && end < start.len &&
           common_word_bit((struct slice){ start.data + at, start.len - at }) & ~t->common_words;
}

bool templates_overlap(const struct template *a, const struct template *b)
{
    return a->shortest <= b->longest && b->shortest <= a->longest &&
           patterns_overlap(template_as_pattern(a), template_as_pattern(b)) &&
           !refuses_word_of(a, b) && !refuses_word_of(b, a);
}

bool template_is_numeric(const struct template *t)
{
    uint64_t allowed = 0;
    for (size_t i = 0; i < t->star_count; i++)
        allowed |= t->allowed[i];
    return !(allowed & (KIND_LETTER | KIND_HEX_LETTER | KIND_NOT_TEXT)) && !t->has_digits;
}

bool template_spans_parts(const struct template *t, const struct pattern_rules *rules)
{
    for (size_t star = 0; star < t->star_count; star++)
        for (unsigned byte = ' '; byte <= (unsigned)'~'; byte++)
            if (rules->classes[byte] & BYTE_DIVIDER && star_allows(t, star, (uint8_t)byte))
                return true;
    return false;
}
