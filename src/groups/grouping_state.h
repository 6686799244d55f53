/* A grouping between its rounds of learning. Private to grouping.c, promote.c and finish.c. */
#ifndef GROUPS_GROUPING_STATE_H
#define GROUPS_GROUPING_STATE_H

#include "groups/grouping.h"
#include "groups/learn.h"

/* Bounds on memory and on the time of a round. */
enum {
    FIRST_STORE_NAMES = 8192,  /* the other threads wait for the first round */
    MOST_WAITING_NAMES = 8192, /* after a round; the lightest of any more are given up */
    LEAST_NEW_NAMES = 4096,    /* for a later round, which has only what the first one missed */
    STORE_BYTES = 2 << 20,
    TALLY_LIMIT = 4096,
    TALLY_BYTES = 2 << 20,
    CATCH_ALL_LIMIT = 256,
    LARGE_SHARE = 1000, /* a key with this share of all bytes so far is held back */
};

struct waiting {
    struct sums sums;
    struct db_set dbs;
    uint64_t weight; /* 0 once it has moved to a tally */
};

struct group_tally {
    struct sums sums;
    struct db_set dbs;
    uint32_t text_stars;
    bool spans_parts;
    size_t example_at, example_len;
};

struct grouping {
    struct pattern_rules rules;
    enum counting counting;
    uint64_t total_bytes;

    struct map store; /* struct waiting */
    size_t store_limit;
    struct buffer large, spare, one; /* lists of names */
    size_t large_count;

    struct map tallies;    /* named by pattern */
    struct map catch_alls; /* tallies too, of the names that were given up */
    struct buffer examples;
    struct buffer templates; /* each one's id is its tally */
    struct matcher *matcher;
    struct matcher *shared; /* the one that batches get, which may be older */
    size_t shared_count, batches_since_shared;
};

/* The learner's input and output. The samples are the tallies, and then the waiting names. */
struct learning_round {
    struct name_sample *samples;
    size_t *sources; /* of each sample: its index among the tallies or in the store */
    size_t count, tally_count;
    struct map families;
};

/* The functions that return bool return false if memory runs out. */

/* It leaves out the names that a template takes. The round must be freed either way. */
bool grouping_learn(struct grouping *g, struct learning_round *r);
void learning_round_free(struct learning_round *r);

/* Learns, and moves the names of each large family from the store to a tally. */
bool grouping_promote(struct grouping *g);

/* Moves the keys that were held back to the store. */
bool grouping_store_large(struct grouping *g);

/* Makes the tally if it is new. NULL if memory runs out. */
struct group_tally *grouping_tally(struct grouping *g, struct map *tallies, struct slice pattern,
                                   struct slice example);

bool grouping_is_crowded(const struct grouping *g);

static inline struct waiting *waiting_at(const struct grouping *g, size_t index)
{
    return map_row(&g->store, index);
}

static inline struct group_tally *tally_at(const struct grouping *g, size_t index)
{
    return map_row(&g->tallies, index);
}

static inline struct slice tally_example(const struct grouping *g, const struct group_tally *tally)
{
    return (struct slice){ buffer_slice(&g->examples).data + tally->example_at,
                           tally->example_len };
}

/* The tally that takes the name, or MATCH_NONE. */
static inline size_t tally_of_name(const struct grouping *g, struct slice name)
{
    size_t index = matcher_find(g->matcher, name);
    return index == MATCH_NONE ? index : matcher_template(g->matcher, index)->id;
}

static inline void move_to_tally(struct grouping *g, size_t index, struct group_tally *tally)
{
    sums_add(&tally->sums, &waiting_at(g, index)->sums);
    db_set_join(&tally->dbs, &waiting_at(g, index)->dbs);
    waiting_at(g, index)->weight = 0;
}

static inline uint64_t grouping_large_bytes(const struct grouping *g)
{
    return g->counting == COUNT_NAMES ? g->total_bytes / LARGE_SHARE + 1 : UINT64_MAX;
}

#endif
