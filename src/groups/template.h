/* A learned pattern, with what each of its stars has been seen to hold. A star takes nothing else,
 * so that one learned from numbers leaves a later bull:emails:events alone. */
#ifndef GROUPS_TEMPLATE_H
#define GROUPS_TEMPLATE_H

#include "groups/pattern.h"

enum { TEMPLATE_STARS = 8, TEMPLATE_TEXT = 240 };

/* Each ASCII sign has a bit of its own, after these. */
enum { KIND_DIGIT = 1, KIND_HEX_LETTER = 2, KIND_LETTER = 4, KIND_NOT_TEXT = 8, KIND_BITS = 4 };

extern const uint64_t byte_kinds[256];

struct template
{
    size_t id;                  /* the caller's */
    uint16_t shortest, longest; /* of a name */
    bool is_picky;              /* it tests more than that: see template_takes_picky */
    bool has_digits, is_widened;
    uint8_t len, star_count;
    uint8_t star_at[TEMPLATE_STARS + 1]; /* and then `len` */
    uint8_t text[TEMPLATE_TEXT];
    uint64_t allowed[TEMPLATE_STARS]; /* a bit for each kind of byte */
    uint16_t id_len[TEMPLATE_STARS];  /* of a star that has always held an ID of one length; or 0 */
    uint32_t examples;

    /* Where a star comes first, only such a sign as @ may tell the family from others. */
    uint64_t required;
    /* A star that could hold the first word of another family, as the first of *:* could, is loose.
     * It takes only the common words that it has held: a bit for the hash of each. And in its
     * template, a star that has held no plain number takes none. */
    bool is_loose;
    uint8_t loose_star;
    uint32_t number_stars;
    uint64_t common_words;
};

/* False if the pattern has too many stars or too much text. `text_stars` is as in token.h. */
bool template_init(struct template *t, struct slice pattern, uint32_t text_stars, size_t id);

/* Widens the stars to take this name too. */
void template_add_example(struct template *t, struct slice name);

/* Widens each star to take all that the stars of `other` take. */
void template_widen(struct template *t, const struct template *other);

/* Its text, and the bytes that its stars take. It must outlive the result. */
struct star_pattern template_as_pattern(const struct template *t);

bool template_takes_picky(const struct template *t, struct slice name);

/* The rest of the test, for a name that fits that pattern. */
static inline bool template_takes(const struct template *t, struct slice name)
{
    return name.len >= t->shortest && name.len <= t->longest &&
           (LIKELY(!t->is_picky) || template_takes_picky(t, name));
}

/* Whether some name may fit both. */
bool templates_overlap(const struct template *a, const struct template *b);

static inline struct slice template_pattern(const struct template *t)
{
    return (struct slice){ t->text, t->len };
}

/* The fixed text before star `index`, or after the last. */
static inline struct slice template_piece(const struct template *t, size_t index)
{
    size_t start = index ? t->star_at[index - 1] + 1U : 0;
    return (struct slice){ t->text + start, t->star_at[index] - start };
}

/* Whether no star can hold a letter, and there is no digit in its text. */
bool template_is_numeric(const struct template *t);

/* Whether a star can hold a divider. */
bool template_spans_parts(const struct template *t, const struct pattern_rules *rules);

#endif
