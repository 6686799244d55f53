/* Sorts names into classes, so that two names of one class match the same prefixes and globs. It
 * takes one look-up a byte however many patterns there are: a class is a state of an automaton
 * over all of them, whose states are made as names first reach them. */
#ifndef ANALYSIS_CLASSIFIER_H
#define ANALYSIS_CLASSIFIER_H

#include "base/index.h"

/* The patterns, which threads can share. Start it zeroed, and look at `failed` after adding. */
struct pattern_set {
    struct buffer steps, starts;
    bool failed;
};

/* The bytes must outlive the set. */
void pattern_set_add(struct pattern_set *set, struct slice pattern, bool is_glob);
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
    struct index states; /* named by the steps that are alive; a row is 256 moves */
    struct buffer alive;
    uint32_t first_move;
    bool has_forgotten; /* it ran out of classes and numbers them anew; the caller clears this */
};

struct classifier classifier_new(const struct pattern_set *set);

uint32_t classifier_learn(struct classifier *c, struct slice name);

/* A number below CLASS_LIMIT, or CLASS_NONE if memory runs out. */
static inline uint32_t classifier_class(struct classifier *c, struct slice name)
{
    const uint32_t *moves = (const uint32_t *)c->states.rows.data;
    uint32_t move = c->first_move;
    for (size_t i = 0; i < name.len && move & MOVE_GOES_ON; i++)
        move = moves[(size_t)move + name.data[i] - MOVE_GOES_ON];
    return LIKELY(move) ? move >> 8 : classifier_learn(c, name);
}

void classifier_free(struct classifier *c);

#endif
