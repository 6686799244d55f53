/* What a hash, a set or a sorted set costs, and a list in a server without quicklists. It follows
 * rdbLoadObject in rdb.c.
 *
 * Whether a value is packed depends on all of its elements, and they pass only once. So a tally
 * adds up both forms as they pass: the entries of a ziplist or listpack, and the strings of a
 * table. It also notes the first element that is too long, since a load packs until it meets that
 * one, and sizes the table by what is left. The tally can then be priced under any of several
 * limits. */
#ifndef MODEL_COLLECTION_H
#define MODEL_COLLECTION_H

#include "model/model.h"
#include "model/runs.h"
#include "rdb/blob.h"

/* Advice tries the entry limit doubled up to this many times, and these value limits. For a
 * hash in a ziplist, they stop at the longest string that cannot cascade. */
enum { ENTRY_TRIALS = 2, VALUE_TRIALS = 3, CASCADE_SAFE_LEN = 246 };

/* 0 if there is no such trial. */
uint64_t collection_value_trial(const struct model *m, enum key_type type, unsigned trial);

/* A member, with its value or score and its expiry where the type has them. */
struct member {
    struct element name, value;
    double score;
    bool score_is_value; /* it came from a blob, as text or an integer */
    uint64_t expiry;
};

struct tally {
    const struct model *model;
    const struct value_kind *kind;
    struct runs *runs;   /* unless NULL, takes the entries of the ziplist that a load would build */
    uint64_t announced;  /* the count that the record gave */
    bool may_pack;       /* under some limit that will be tried */
    bool timed;          /* it has field expiry, and so has the server */
    bool keeps_template; /* likewise, for a template of its field names */

    uint64_t count, longest;
    /* The index of the first member over the model's value limit, then over each trial's. */
    uint64_t first_long[1 + VALUE_TRIALS];
    uint64_t leading_integers, widest_leading_entry, intset_width;
    uint64_t packed_entries, packed_bytes, last_entry_bytes;
    struct cost strings; /* as a table would hold them */
    double skiplist_nodes;
};

void tally_start(struct tally *t, const struct model *m, const struct value_kind *kind);

/* Says how many members will come, which saves work for a collection too large to be packed. */
void tally_announce(struct tally *t, uint64_t count);

void tally_add_all(struct tally *t, const struct member *members, size_t count);

static inline void tally_add(struct tally *t, const struct member *member)
{
    tally_add_all(t, member, 1);
}

/* Whether the value is sure to be a table, whose cost depends only on its strings' lengths. Then
 * members can be added straight from their items, and none is parsed as an integer. */
bool tally_takes_lengths(const struct tally *t);
void tally_add_lengths(struct tally *t, const struct item *items, size_t count);

/* Whether a blob of `count` elements can be priced only from a tally of them. */
bool collection_needs_tally(const struct model *m, const struct value_kind *kind, uint64_t count);

/* The value's cost without its object. `digest` is that of its blob, if it has one; the tally
 * has been started, and filled if it is needed. `limits->value` is the model's or a trial's. */
struct cost collection_cost(const struct tally *t, const struct blob_digest *digest,
                            const struct limits *limits);

#endif
