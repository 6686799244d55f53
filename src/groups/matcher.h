/* Learned patterns, compiled so that a name is matched in a few nanoseconds. */
#ifndef GROUPS_MATCHER_H
#define GROUPS_MATCHER_H

#include "groups/pattern.h"

enum { TEMPLATE_STARS = 6, TEMPLATE_TEXT = 200, TEMPLATE_LIMIT = 2048 };

/* What a star has been seen to hold. It takes nothing else, so that one learned from numbers leaves
 * a later bull:emails:events alone. */
struct star_shape {
    uint64_t allowed, required; /* a bit for each kind of byte */
    uint16_t shortest, longest;
};

struct template
{
    size_t id; /* the caller's */
    uint8_t len, star_count;
    uint8_t star_at[TEMPLATE_STARS + 1]; /* and then `len` */
    bool has_digits, has_examples;
    uint8_t text[TEMPLATE_TEXT];
    struct star_shape shapes[TEMPLATE_STARS];
};

/* False if the pattern has no star, too many, or too much text. */
bool template_init(struct template *t, struct slice pattern, size_t id);

/* Widens the stars to take this name too. */
void template_add_example(struct template *t, struct slice name);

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

/* Whether no star can hold a letter. */
bool template_is_numeric(const struct template *t);

/* Whether a star can hold this byte. */
bool template_allows(const struct template *t, size_t star, uint8_t byte);

/* It never changes, so threads can share it. Only one at a time may hold or release it. */
struct matcher;

/* `templates` is an array of up to TEMPLATE_LIMIT. NULL if memory runs out. */
struct matcher *matcher_new(const struct buffer *templates);

/* Makes *holder another owner of `m`, and releases what it had. Either may be NULL. */
void matcher_assign(struct matcher **holder, struct matcher *m);

/* `m` may be NULL in all these. */
size_t matcher_count(const struct matcher *m);
const struct template *matcher_template(const struct matcher *m, size_t index);

#define MATCH_NONE SIZE_MAX

struct match {
    size_t index;    /* of the template, or MATCH_NONE */
    bool is_numeric; /* the stars hold no letters, and other digits in the name would match alike */
    struct slice stars[TEMPLATE_STARS];
};

/* The earliest template that fits wins. So adding templates never changes a name's match. */
void matcher_find(const struct matcher *m, struct slice name, struct match *match);

/* The same index, sooner, for a name that has NAME_SLACK_BYTES after it. */
size_t matcher_find_quickly(const struct matcher *m, struct slice name);

/* How many of the name's first bytes are those of some template too, before its first star. */
size_t matcher_shared_len(const struct matcher *m, struct slice name);

#endif
