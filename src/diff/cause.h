/* Why a group's memory changed: by the number of its keys, or by their size. */
#ifndef DIFF_CAUSE_H
#define DIFF_CAUSE_H

#include <jansson.h>

#include "groups/sums.h"

/* "new", "gone", "more-keys", "bigger-keys", "fewer-keys" or "smaller-keys". NULL if its bytes are
 * the same. */
const char *cause_of_change(const struct sums *old, const struct sums *new);

/* A diff's grew_most, from its by_prefix. JSON's null if no group grew. */
json_t *cause_describe_growth(const json_t *rows, bool by_live);

#endif
