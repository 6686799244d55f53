/* The primaries of a cluster and their slots, from the output of CLUSTER NODES or a nodes.conf. */
#ifndef SERVER_NODES_H
#define SERVER_NODES_H

#include "base/error.h"
#include "model/cluster.h"

enum {
    NODES_BYTES_LIMIT = 4 << 20,
    PRIMARY_LIMIT = 2048, /* twice what the cluster specification is meant for */
    NODE_ID_LEN = 40,
    NODE_HOST_LIMIT = 255,
};

/* Its texts have only characters that a shell takes as they are. */
struct primary {
    char id[NODE_ID_LEN + 1];
    char host[NODE_HOST_LIMIT + 1]; /* "" if the node has not learned its own address */
    unsigned port;
    bool is_failed; /* or otherwise out of reach */
};

struct cluster_nodes {
    struct buffer primaries; /* in the order of their IDs; none is failed and without slots */
    uint16_t owners[CLUSTER_SLOTS]; /* each slot's index in them */
    bool is_migrating;              /* some slot is on its way to another node */
    unsigned migrating_slot;
};

/* `nodes` starts zeroed; free it either way. The text is UTF-8, and is changed. A mistake in it is
 * RDBLENS_ERR_ARGUMENT, and so is a slot with no owner. */
bool nodes_parse(struct cluster_nodes *nodes, struct buffer *text, rdblens_error *error);

/* The same from a file, or standard input for "-". */
bool nodes_load(struct cluster_nodes *nodes, const char *path, rdblens_error *error);

static inline size_t nodes_count(const struct cluster_nodes *nodes)
{
    return nodes->primaries.len / sizeof(struct primary);
}

static inline struct primary *nodes_at(const struct cluster_nodes *nodes, size_t i)
{
    return (struct primary *)nodes->primaries.data + i;
}

void nodes_free(struct cluster_nodes *nodes);

#endif
