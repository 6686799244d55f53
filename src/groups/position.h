/* One step of the learner: the names that agree so far, and what comes next in each. Private to
 * learn.c, position.c and star_end.c. */
#ifndef GROUPS_POSITION_H
#define GROUPS_POSITION_H

#include "groups/learn.h"

/* A sample, as far as it has been read. */
struct reading {
    struct name_sample *sample;
    unsigned at;
    struct token token;  /* at `at`; a word may be cut to its stem */
    uint32_t text_stars; /* of its pattern so far */

    /* At this position: */
    uint32_t head;      /* its token's index in `heads`, unless that is a value */
    uint32_t pairs[2];  /* in `pairs`: with the next word, and with the word after the field */
    uint16_t field_len; /* up to the next divider */
    uint8_t form;       /* enum form, in position.c */
    bool is_odd;        /* its field has digits or several capitals */
    bool is_address;    /* an @ comes later in its field */
    bool varies;        /* the result */
};

struct position {
    const struct pattern_rules *rules;
    struct reading *readings;
    size_t count;
    bool is_root;    /* no word or star came before */
    bool words_vary; /* the result: the star takes plain words too */

    struct map heads, stems, follows, pairs, anchors,
        seen; /* kept from step to step, for their memory */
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

static inline bool reading_has_byte(const struct reading *r, unsigned at, char byte)
{
    return at < r->sample->name.len && r->sample->name.data[at] == (uint8_t)byte;
}

/* Empties a map, at a cost that suits this position and not the largest one so far. */
static inline void position_reset(const struct position *p, struct map *map, size_t row_size)
{
    if (map->slot_count > 16 * p->count + 256)
        map_free(map);
    map_clear(map);
    map->row_size = row_size;
}

/* Reads each name's next token, and sets `varies` or `head`. */
void position_decide(struct position *p);

/* For the first `count` readings, which vary: moves each to the end of its star. */
void position_find_star_ends(struct position *p, size_t count);

#endif
