/* What fills a stream: its entries by age, its consumer groups, their consumers and pending
 * entries. The meter keeps one beside the stream's price, so every sink has it, as
 * `key->detail->stream`. */
#ifndef MODEL_STREAM_FILL_H
#define MODEL_STREAM_FILL_H

#include "model/stream.h"
#include "json/short_label.h"

enum {
    STREAM_GROUPS_KEPT = 256, /* of one stream; more than anyone reads */
    /* A worker that lives asks its group far more often than once a day. */
    IDLE_CONSUMER_SECONDS = 86400,
};

/* Some entries, pending entries or consumers, and their memory. */
struct stream_part {
    uint64_t count, bytes;
};

struct group_parts {
    struct stream_part pending, consumers;
    /* Of the consumers: those with nothing pending, which XGROUP DELCONSUMER removes at no loss,
     * and of those the ones not seen for IDLE_CONSUMER_SECONDS before the save. */
    struct stream_part empty_consumers, idle_consumers;
    uint64_t bytes; /* pending entries, consumers, and the group's own structures */
};

struct consumer_group {
    struct short_label name; /* as in the dump, so not yet redacted */
    struct group_parts parts;
    struct stream_id last_delivered;
    struct stream_id oldest_pending; /* if any is */
    /* It has read and acknowledged every entry below this ID, so XTRIM MINID with it takes nothing
     * that the group needs. */
    struct stream_id needs_from;
    int64_t lag;        /* entries yet to be delivered to it, as in XINFO GROUPS; -1 if unknown */
    int64_t seen_at_ms; /* when any of its consumers was last seen; 0 if it has none */
};

/* Start it zeroed. It keeps its buffers from one stream to the next. */
struct stream_fill {
    struct stream_part entries;
    struct stream_id first_id; /* of the first node, so at or below the first entry's */
    struct stream_id last_id;  /* the last that was ever added */
    uint64_t group_count;
    struct group_parts all_groups;
    struct consumer_group slowest; /* the one with the lowest needs_from, if there is any */

    /* The rest is private. */
    struct buffer groups, marks;
    uint64_t nodes, nodes_per_mark, node_bytes, least_kept_bytes;
    struct stream_id node_id, max_deleted_id;
    uint64_t entries_added;
    int64_t idle_before_ms, entries_read;
    struct consumer_group group; /* being read */
    struct {
        uint64_t bytes;
        bool is_open, is_idle, has_pending;
    } consumer;
    uint64_t tree_bytes[TREE_COUNT]; /* the stream's, when the group began */
};

/* The largest STREAM_GROUPS_KEPT groups, in no order. */
static inline size_t stream_fill_kept(const struct stream_fill *f)
{
    return f->groups.len / sizeof(struct consumer_group);
}

static inline struct consumer_group *stream_fill_group(const struct stream_fill *f, size_t index)
{
    return (struct consumer_group *)f->groups.data + index;
}

/* What XTRIM MINID `id` is sure to free. Only whole nodes give memory back, so the entries of a
 * node that also has later ones are not counted. */
struct stream_part stream_fill_before(const struct stream_fill *f, struct stream_id id);

/* The least that the group can be behind: from the first entry that it needs to the stream's last.
 * It is a time only if the IDs are. */
uint64_t stream_fill_behind_ms(const struct stream_fill *f, const struct consumer_group *group);

/* Whether a number is a Unix time in milliseconds, from 2001 to 2100. */
static inline bool is_unix_ms(double ms)
{
    return ms >= 978307200000.0 && ms < 4133980800000.0;
}

static inline bool stream_fill_has_times(const struct stream_fill *f)
{
    return f->entries.count > 0 && is_unix_ms((double)f->first_id.ms) &&
           is_unix_ms((double)f->last_id.ms);
}

/* The meter's side. Each follows the like call on `s`. `saved_at_ms` is 0 if it is unknown. */
void stream_fill_start(struct stream_fill *f, int64_t saved_at_ms);
void stream_fill_add_node(struct stream_fill *f, const struct stream *s, uint64_t entries);
void stream_fill_add(struct stream_fill *f, const struct stream *s, const struct item *item,
                     struct slice text);

/* False if memory has run out. */
bool stream_fill_finish(struct stream_fill *f, const struct stream *s);

void stream_fill_free(struct stream_fill *f);

#endif
