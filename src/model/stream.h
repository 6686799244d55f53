/* What a stream costs: its nodes, groups, consumers, pending entries and their trees. */
#ifndef MODEL_STREAM_H
#define MODEL_STREAM_H

#include "model/rax.h"
#include "sketch/sample.h"

enum stream_tree {
    TREE_NODES,
    TREE_GROUPS,
    TREE_PRODUCERS,
    TREE_PENDING,   /* of the group being read */
    TREE_CONSUMERS, /* likewise */
    TREE_OWNED,     /* the pending IDs of the consumer being read */
    /* Indexes, whose keys have to be gathered and sorted. */
    TREE_DELIVERIES,
    TREE_ALL_PENDING,
    TREE_COUNT
};

/* Start it zeroed. It keeps its buffers from one stream to the next. */
struct stream {
    const struct model *model;
    struct cost cost;
    struct rax trees[TREE_COUNT];
    bool is_open[TREE_COUNT];
    uint64_t tree_bytes[TREE_COUNT]; /* of all that have been closed */
    uint64_t pending_index_bytes;

    uint64_t last_node_bytes, groups_with_pending, messages;
    struct rax_size last_pending;
    uint8_t pending_id[STREAM_ID_BYTES];
    struct sample all_pending, deliveries;

    bool estimated, failed;
};

void stream_start(struct stream *s, const struct model *m);
void stream_add_node(struct stream *s, uint64_t listpack_bytes);

/* Takes any other item of a stream. `text` is that of an ID or a name. */
void stream_add(struct stream *s, const struct item *item, struct slice text);

/* Without the key's object. */
struct cost stream_finish(struct stream *s);

void stream_free(struct stream *s);

#endif
