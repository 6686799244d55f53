/* Sorts names into classes, so that two names of one class match the same prefixes and globs. It
 * takes one look-up a byte, however many patterns there are. */
#ifndef MATCH_CLASSIFIER_H
#define MATCH_CLASSIFIER_H

#include "base/map.h"

/* The patterns, which threads can share. Start it zeroed, and look at `failed` after adding. */
struct pattern_set {
    struct buffer steps, starts;
    unsigned bit_count;
    bool failed;
};

enum { PATTERN_BITS = 64 };

/* Adds a glob, or else a prefix as glob_prefix_matches takes it. The bytes must outlive the set.
 * Gives the pattern's bit, or 0 if the class tells of it. */
uint64_t pattern_set_add(struct pattern_set *set, struct slice pattern, bool is_glob);

/* Likewise, but the class always tells of it. */
void pattern_set_add_without_bit(struct pattern_set *set, struct slice pattern, bool is_glob);

void pattern_set_free(struct pattern_set *set);

enum {
    CLASS_LIMIT = 4096,
    CLASS_NONE = CLASS_LIMIT,
    /* A move is a state's number times 256, with these added; 0 if it is not made yet. */
    MOVE_GOES_ON = 1,
    MOVE_SETTLES = 2, /* no later byte can matter */
};

/* One thread's. */
struct classifier {
    const struct pattern_set *set;
    struct map states; /* named by the steps that are alive; a row is 256 moves */
    struct buffer alive;
    uint64_t bits[CLASS_LIMIT]; /* of the globs that have just matched in each state */
    uint32_t first_move;
    bool has_forgotten; /* it ran out of classes and numbers them anew; the caller clears this */
};

/* `c` must be zeroed. */
void classifier_init(struct classifier *c, const struct pattern_set *set);

struct name_class {
    uint32_t number; /* below CLASS_LIMIT, or CLASS_NONE if memory runs out */
    uint64_t bits;
};

struct name_class classifier_learn(struct classifier *c, struct slice name);

static inline struct name_class classifier_class(struct classifier *c, struct slice name)
{
    const uint32_t *moves = (const uint32_t *)c->states.rows.data;
    size_t move = c->first_move;
    uint64_t bits = 0;
    for (size_t i = 0; i < name.len && move & MOVE_GOES_ON; i++) {
        move = (moves + name.data[i])[move - MOVE_GOES_ON];
        bits |= c->bits[move >> 8];
    }
    return LIKELY(move) ? (struct name_class){ (uint32_t)(move >> 8), bits }
                        : classifier_learn(c, name);
}

void classifier_free(struct classifier *c);

#endif
