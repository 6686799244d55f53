/* Finds what a value holds twice, whatever its encoding and size: a hash's field, a member of a set
 * or sorted set, or a stream's node, group, consumer or pending entry. An integer equals its text.
 *
 * A sink gives it every item of a key, from the name on, and then calls repeated_elements_finish.
 */
#ifndef RDB_REPEATED_ELEMENTS_H
#define RDB_REPEATED_ELEMENTS_H

#include "rdb/lzf_stream.h"
#include "rdb/record.h"
#include "sketch/repeats.h"

/* Start it zeroed. One serves any number of keys in turn. */
struct repeated_elements {
    struct repeats *names;
    struct lzf_stream lzf;
    struct {
        uint64_t count; /* of the elements so far */
        uint64_t part;  /* a stream's group, or a path hash's path */
        uint64_t pending, claims, claims_met;
        bool in_pieces, value_is_next;
    } key;
};

static inline bool type_can_repeat_elements(enum key_type type)
{
    return type == TYPE_HASH || type == TYPE_SET || type == TYPE_ZSET || type == TYPE_STREAM ||
           type == TYPE_PATH_HASH;
}

/* `text` is as the scan gives it to a sink. Strings may come in pieces. */
bool repeated_elements_add(struct repeated_elements *e, const struct value_kind *kind,
                           const struct item *item, struct slice text, rdblens_error *error);

/* Gives each second or later copy to `take`. Its `position` is its index among the value's fields
 * or members, from 0, and its `note` an enum role: ROLE_ELEMENT, but for the parts of a stream. */
bool repeated_elements_finish(struct repeated_elements *e, repeat_fn *take, void *context,
                              rdblens_error *error);

/* After repeated_elements_finish has found no repeat: whether each pending entry of a stream is
 * with one consumer or released, and no other entry is. */
static inline bool repeated_elements_pending_match(const struct repeated_elements *e)
{
    return e->key.claims == e->key.pending && e->key.claims_met == e->key.pending;
}

void repeated_elements_free(struct repeated_elements *e);

#endif
