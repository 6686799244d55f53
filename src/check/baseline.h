/* The document of an earlier check, as what a later one is compared with. */
#ifndef CHECK_BASELINE_H
#define CHECK_BASELINE_H

#include "check/budget.h"

enum { BASELINE_BYTES_LIMIT = 64 << 20 };

/* Gives the document of a complete check with every figure that a comparison reads, or NULL. */
json_t *baseline_load(struct input *in, rdblens_error *error);

/* The `measured` of its first rule with this `select`, or NULL. The baseline may be NULL. */
const json_t *baseline_find(const json_t *baseline, const json_t *select);

/* Whether it measured the keys of each rule that limits growth; RDBLENS_ERR_ARGUMENT if not. */
bool baseline_covers(const json_t *baseline, const struct budget *budget, rdblens_error *error);

/* Whether it measured this `select` in a release that took a * in a prefix as plain text. */
bool baseline_took_star_literally(const json_t *baseline, const json_t *select);

/* Whether it has the `model` and `filters` of this check; RDBLENS_ERR_ARGUMENT if not. */
bool baseline_compares(const json_t *baseline, const json_t *check, rdblens_error *error);

#endif
