/* Turns a key's items into its elements, the same whatever their encoding in the dump, and gives
 * them to a writer one at a time. It holds at most one field or member. */
#ifndef VALUES_ELEMENTS_H
#define VALUES_ELEMENTS_H

#include "rdb/lzf_stream.h"
#include "values/changes.h"

/* A dump before Redis 7.0 has only the last ID. */
struct stream_metadata {
    struct stream_id last_id, max_deleted_id;
    uint64_t entries_added;
    bool has_counters;
};

struct stream_group {
    struct slice name;
    struct stream_id last_id;
    int64_t entries_read; /* negative if unknown */
};

struct pending {
    struct stream_id id;
    int64_t delivered_at_ms;
    uint64_t delivery_count;
};

struct consumer {
    struct slice name;
    int64_t seen_at_ms;
    int64_t active_at_ms; /* negative if never, or unknown */
};

/* What a key may lose in an export, or once a server takes that. */
enum loss {
    LOSS_MODULE_VALUE,
    LOSS_KEY_METADATA,
    LOSS_EXPIRED,
    LOSS_EXPIRED_FIELD,
    LOSS_DATABASE,     /* it is in one that a server may lack */
    LOSS_PRODUCERS,    /* a stream's record of idempotent messages */
    LOSS_DEAD_PENDING, /* a pending entry whose message may have been deleted */
    LOSS_MEMBER_EXPIRY,
    /* For a server that is too old to have them. */
    LOSS_WHOLE_KEY,
    LOSS_FIELD_EXPIRY,
    LOSS_STREAM_COUNTERS,
    LOSS_ACTIVE_TIMES,
    LOSS_RELEASED,
    LOSS_COUNT
};

struct elements;

/* The calls come in this order, from `begin` to `end`. Their slices last only for the call. Any of
 * the functions may be NULL. */
struct elements_writer {
    size_t state_size; /* of a struct that starts with a struct elements; it starts zeroed */
    void (*free)(struct elements *c);

    /* With these, a string that is larger than a batch is never held. Its bytes go to `piece`, and
     * what `pieces_end` then gives stands for it in the calls below. */
    void (*piece)(struct elements *c, struct slice bytes);
    struct slice (*pieces_end)(struct elements *c);

    void (*begin)(struct elements *c);
    void (*module_item)(struct elements *c, const struct item *item, struct slice text);
    /* A node of a list or stream. True if the writer takes it whole, and wants no elements. */
    bool (*node)(struct elements *c, const struct item *item, struct slice bytes);
    void (*string)(struct elements *c, struct slice value);

    void (*path)(struct elements *c, struct slice path); /* of a path hash; then its elements */

    /* A list gives no name, and a set no value. The others give a member and its score, a field
     * and its value, or an index and its value. */
    void (*element)(struct elements *c, struct slice name, struct slice value);
    /* If there is one, it takes a sorted set's elements in place of `element`. */
    void (*scored)(struct elements *c, struct slice member, double score);
    /* Of the last element: a hash's field, or in Dragonfly a set's member. */
    void (*field_expiry)(struct elements *c, struct slice field, uint64_t at_ms);
    /* KeyDB's, of any member of a hash, set or sorted set, after all of the elements. */
    void (*member_expiry)(struct elements *c, struct slice member, uint64_t at_ms);
    void (*insert_index)(struct elements *c, uint64_t last_inserted);

    void (*entry)(struct elements *c, struct stream_id id, uint64_t pairs); /* then its elements */
    void (*stream_metadata)(struct elements *c, const struct stream_metadata *metadata);
    void (*group)(struct elements *c, const struct stream_group *group);
    void (*pending)(struct elements *c, const struct pending *pending);
    void (*consumer)(struct elements *c, const struct consumer *consumer);
    void (*owned)(struct elements *c, struct stream_id id);    /* pending, with the last consumer */
    void (*released)(struct elements *c, struct stream_id id); /* pending, with none */

    void (*end)(struct elements *c);
};

struct elements {
    /* For the writer. */
    struct part *part;
    const struct key *key; /* with the job's changes */
    bool has_stopped;      /* an error is recorded, so nothing more need be written */

    const struct elements_writer *writer;
    void (*free)(struct elements *c); /* the writer's, which may be gone when the scan is freed */
    const struct changes *changes;
    struct changed_key changed;
    struct lzf_stream lzf;
    uint64_t losses[LOSS_COUNT];
    struct buffer held; /* a name whose value, score or times are yet to come */
    struct {
        bool has_begun, has_value, has_expiry, has_insert_index;
        bool has_omissions, is_omitted; /* the key; its last element */
        uint64_t place;                 /* of its next element or stream node */
        bool in_pieces;                 /* the string under way has given one */
        unsigned losses;                /* a bit for each */
        uint64_t expiry, index, insert_index;
        struct stream_id node_id;
        struct stream_metadata stream;
        struct stream_group group;
        struct pending pending;
        struct consumer consumer;
    } so_far; /* of this key */
};

struct elements_job {
    const struct elements_writer *writer;
    struct changes changes;
    uint64_t losses[LOSS_COUNT]; /* the keys with each, once the scan has ended */
};

struct sink elements_sink(struct elements_job *job);

/* The sink does this at a key's name. A writer that goes without the key's items must do it. */
void elements_start_key(struct part *part, const struct key *key);

/* The sink's `key` and `reduce`, for a caller that puts its own in their place. */
bool elements_end_key(struct part *part, const struct key *key);
bool elements_reduce(void *context, void *state, const struct scan_view *view,
                     rdblens_error *error);

/* Notes a loss in the current key, if it `applies`. */
static inline void elements_lose(struct elements *c, enum loss loss, bool applies)
{
    c->so_far.losses |= (unsigned)applies << loss;
}

/* A writer takes a long string in slices of this size, and spills after each. */
enum { ELEMENTS_SLICE_BYTES = 64 << 10 };

/* False once the scan is to stop. */
static inline bool elements_spill(struct elements *c)
{
    c->has_stopped = c->has_stopped || !part_spill(c->part);
    return !c->has_stopped;
}

/* Stops the scan if one of a writer's own buffers could not grow. */
static inline void elements_check(struct elements *c, const struct buffer *b)
{
    if (UNLIKELY(b->failed))
        c->has_stopped = !error_no_memory(c->part->error);
}

/* Keeps a slice beyond the call that gave it. */
static inline void elements_copy(struct elements *c, struct buffer *copy, struct slice bytes)
{
    copy->len = 0;
    buffer_add(copy, bytes.data, bytes.len);
    elements_check(c, copy);
}

enum { STREAM_ID_TEXT_SIZE = 2 * NUMBER_MAX_LEN + 1 };

struct slice stream_id_text(struct stream_id id, uint8_t room[STREAM_ID_TEXT_SIZE]);

#endif
