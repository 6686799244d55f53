/* Advice on the settings for the nodes of streams and lists. */
#ifndef REPORT_ADVICE_NODES_H
#define REPORT_ADVICE_NODES_H

#include "report/advice/adviser.h"

enum { NODE_LIMIT_TRIALS = 3 };

/* Start it zeroed. */
struct node_savings {
    struct {
        struct share freed;   /* in streams that would have less spare room */
        uint64_t added_bytes; /* in those that would have more nodes */
    } limits[NODE_LIMIT_TRIALS];
    struct share compressed; /* what lists would save */
};

/* Takes a stream or a list. */
void node_savings_add(struct node_savings *s, const struct model *m, const struct key *key);
void node_savings_merge(struct node_savings *s, struct node_savings *more); /* empties `more` */

void advise_on_nodes(struct adviser *a, const struct node_savings *s);

#endif
