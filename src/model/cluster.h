/* What cluster mode adds to the keyspace: each server's way of finding the keys of a slot. */
#ifndef MODEL_CLUSTER_H
#define MODEL_CLUSTER_H

#include "base/buffer.h"
#include "model/model.h"

enum { CLUSTER_SLOTS = 16384 };

/* By CRC-16 of the name, or of its {tag}. */
unsigned cluster_slot(struct slice name);

/* For the servers that keep a radix tree of slot and name, which only the sorted names can price.
 * When they outgrow their room, the names of half the slots are dropped, and the rest stand for
 * all. Start it zeroed. */
struct slot_names {
    struct buffer held; /* each a 4-byte length, a 2-byte slot and a name */
    uint64_t seen, count;
    unsigned halvings, first_slot;
};

void slot_names_add(struct slot_names *names, unsigned slot, struct slice name);

/* False if memory runs out. */
bool slot_names_tree_bytes(const struct slot_names *names, const struct model *m, uint64_t *bytes);

#endif
