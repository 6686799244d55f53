/* One step of the learner: the names that agree so far, and what comes next in each. Private to
 * learn.c, position.c, stems.c and star_end.c. */
#ifndef GROUPS_POSITION_H
#define GROUPS_POSITION_H

#include "groups/learn.h"

/* A name's word belongs to up to three crowds: those of the words that go on in the same way, that
 * lead to the same common word, and whose next part starts with the same word. */
enum { BY_FORM, BY_COMMON_WORD, BY_NEXT_PART, CROWDS_OF_A_NAME };

/* A sample, as far as it has been read. */
struct reading {
    struct name_sample *sample;
    unsigned at;
    struct token token;  /* at `at`; a word may be cut to its stem */
    uint32_t text_stars; /* of its pattern so far */

    /* At this position. A part is the text between two dividers. */
    uint32_t head;                      /* its token's index in `heads`, unless that is a value */
    uint32_t members[CROWDS_OF_A_NAME]; /* in `members` */
    uint16_t part_len;                  /* from `at` on */
    uint16_t next_len;                  /* of the signs and any word that follow the token */
    uint8_t sequel;                     /* enum sequel, in position.c */
    uint8_t form;                       /* enum form, there too */
    bool has_later_word;                /* its first common word is in a later part */
    bool is_odd;                        /* its part has digits or several capitals */
    bool is_address;                    /* an @ comes later in its part */
    bool varies;                        /* the result */
};

enum familiarity { STRANGE_WORD, NEUTRAL_WORD, COMMON_WORD };

/* A word or a sign with which some names go on. */
struct head {
    uint64_t weight, bytes;
    /* The weight of its names that: */
    uint64_t steady;    /* go on as `usual` does */
    uint64_t unusual;   /* go on as few others of the crowd do */
    uint64_t crowded;   /* belong to a crowd */
    uint64_t addresses; /* are e-mail addresses */
    size_t mailboxes;   /* how many of those differ */
    const struct reading *first, *usual;
    enum familiarity familiarity;
    bool can_vary, varies;
    bool shares_word; /* with a crowd that it belongs to */
};

/* A set of words, which may take a word for one of its own now and then. */
struct word_bits {
    uint64_t bits[1024];
};

struct position {
    const struct pattern_rules *rules;
    struct reading *readings;
    size_t count;
    uint64_t all_bytes; /* of all samples */
    bool is_root;       /* no word or star came before */
    bool words_vary;    /* the result: the star takes plain words too */

    /* Words such as the names of tenants: those found in this pass, and in the last. */
    struct word_bits found, recurring;
    struct buffer kept; /* slices: the strange words that stayed fixed in this pass */

    /* Kept from step to step, for their memory. */
    struct map heads, stems, crowds, members, anchors, seen;
    bool failed;
};

static inline struct token reading_token(const struct position *p, const struct reading *r,
                                         unsigned at)
{
    return token_at(p->rules, &r->sample->name, at);
}

static inline struct slice reading_text(const struct reading *r, unsigned at, unsigned end)
{
    return (struct slice){ r->sample->name.data + at, end - at };
}

static inline struct slice reading_word(const struct reading *r)
{
    return reading_text(r, r->at, r->at + r->token.len);
}

static inline bool reading_has_byte(const struct reading *r, unsigned at, char byte)
{
    return at < r->sample->name.len && r->sample->name.data[at] == (uint8_t)byte;
}

static inline struct head *position_head(const struct position *p, const struct reading *r)
{
    return map_row(&p->heads, r->head);
}

/* Empties a map, at a cost that suits this position and not the largest one so far. */
static inline void position_reset(const struct position *p, struct map *map, size_t row_size)
{
    if (map->slot_count > 16 * p->count + 256)
        map_free(map);
    map_clear(map);
    map->row_size = row_size;
}

/* Adds it to `seen`, and says whether it was not there. */
static inline bool position_is_new_text(struct position *p, struct slice text)
{
    size_t known = p->seen.count;
    size_t index = map_index(&p->seen, 0, text);
    p->failed |= index == MAP_NONE;
    return index == known;
}

/* Reads each name's next token, and sets `varies` or `head`. */
void position_decide(struct position *p);

/* Whether a word that this pass kept was found to be a value in another place. */
bool position_missed_recurring(struct position *p);

/* These shorten tokens to their fixed start, and say whether they did. The heads must be counted.
 */
bool position_cut_numbered_words(struct position *p);
bool position_cut_stems(struct position *p);

/* For the first `count` readings, which vary: moves each to the end of its star. */
void position_find_star_ends(struct position *p, size_t count);

#endif
