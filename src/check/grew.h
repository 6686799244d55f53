/* A rule's `groups` in the result of a check, and which of them grew since a baseline. */
#ifndef CHECK_GREW_H
#define CHECK_GREW_H

#include "check/check.h"

/* Sets `groups` in a rule's row, if the rule is among those that are grouped. */
void grew_set_groups(json_t **row, const struct check_data *data, const struct rule *rule);

/* Whether the `groups` of a baseline's rule, which may be NULL, are safe to read. */
bool grew_can_read(const json_t *groups);

/* Sets `grew` in a result, if the groups are known on both sides. `before` is the baseline's. */
void grew_set(json_t **result, const struct check_data *data, const struct rule *rule,
              const json_t *before);

/* The same for a rule that names a row, and so is one group. It needs only the two `measured`. */
void grew_set_for_row(json_t **result, const struct check_data *data, const struct rule *rule,
                      const json_t *before, const json_t *now);

#endif
