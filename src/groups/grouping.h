/* Groups a stream of names, in bounded memory, with exact sums. */
#ifndef GROUPS_GROUPING_H
#define GROUPS_GROUPING_H

#include "groups/grouping_batch.h"
#include "groups/groups.h"

/* What makes a word common. */
enum counting {
    COUNT_NAMES,   /* many different names have it; for keys */
    COUNT_REPEATS, /* it comes often; for the fields of hashes */
};

struct grouping;

/* NULL if memory runs out. So do the others say, by false. One thread at a time may call them. */
struct grouping *grouping_new(const struct pattern_rules *rules, enum counting counting);

/* SUM_KEYS says how often the name came, and SUM_BYTES ranks it. The others are only added up. */
bool grouping_add(struct grouping *g, struct slice name, const struct sums *sums);

/* Empties the batch, and gives it the patterns that are known by now. The result does not depend on
 * which ones it had. */
bool grouping_add_batch(struct grouping *g, struct grouping_batch *batch);

/* `groups` is zeroed. Nothing may be added afterwards. It does not apply --depth: see groups_cut.
 */
bool grouping_finish(struct grouping *g, struct groups *groups);

void grouping_free(struct grouping *g);

#endif
