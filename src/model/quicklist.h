/* What a list costs in a server that has quicklists: a quicklist, and for each node a quicklistNode
 * and its ziplist or listpack.
 *
 * A load keeps a dump's nodes as they are. A list that comes as bare elements, or as one ziplist,
 * is filled into nodes as quicklistPushTail does, of which only the last one's size is held. For
 * 100 strings of 100 bytes on Redis 7.0, where each takes 103 bytes as an entry:
 *
 *   node 0   79 entries, 8,144 bytes: one more, at the server's guess of 108, would pass 8,192
 *   node 1   21 entries, 2,170 bytes
 *   40 + 2 x 40 + 8,192 + 2,560 = 10,872 bytes, in size classes
 */
#ifndef MODEL_QUICKLIST_H
#define MODEL_QUICKLIST_H

#include "model/model.h"
#include "model/runs.h"
#include "packed/append.h"
#include "rdb/blob.h"

/* Start it zeroed. It keeps its buffers from one list to the next. */
struct quicklist {
    const struct model *model;
    const struct value_kind *kind;
    struct runs *runs; /* unless NULL, takes the ziplists that are filled here */
    uint64_t nodes, elements;
    struct cost cost; /* of the nodes and their blobs */
    uint64_t last_node_bytes;
    bool last_is_plain;

    /* The node being filled. */
    uint64_t open_count, open_bytes, last_entry_bytes;

    /* For list-compress-depth, which needs each node's very bytes. */
    struct builder builder;
    struct buffer compressed;
    struct buffer savings; /* a ring of struct cost: what the last nodes save if not at the end */
    bool failed;
};

/* Whether the calls below look at a blob's or an element's bytes, and not just its digest. */
bool quicklist_needs_bytes(const struct model *m, const struct value_kind *kind);

void quicklist_start(struct quicklist *q, const struct model *m, const struct value_kind *kind);
void quicklist_add_blob(struct quicklist *q, struct slice bytes, const struct blob_digest *digest);

/* `text` is needed only where the model compresses. */
void quicklist_add_element(struct quicklist *q, struct element e, struct slice text,
                           bool is_plain_node);

/* What compressing a node would save, going by how the dump compressed it, which is the same way.
 */
uint64_t quicklist_compression_saves(const struct model *m, const struct item *node);

/* `object` is the cost of the key's object, which the result includes. */
struct cost quicklist_finish(struct quicklist *q, struct cost object);

void quicklist_free(struct quicklist *q);

#endif
