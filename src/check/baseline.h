/* The document of an earlier check, as what a later one is compared with. */
#ifndef CHECK_BASELINE_H
#define CHECK_BASELINE_H

#include "check/budget.h"

enum { BASELINE_BYTES_LIMIT = 64 << 20 };

/* Gives the document of a complete check with every figure that a comparison reads, or NULL. */
json_t *baseline_load(struct input *in, rdblens_error *error);

/* Gives its first rule with this selection, or NULL. The baseline may be NULL.
 * False if memory runs out. */
bool baseline_find(const json_t *baseline, const struct selection *selection,
                   const struct scan_options *options, const json_t **rule);

/* Whether it measured the keys of each rule that limits growth; RDBLENS_ERR_ARGUMENT if not. */
bool baseline_covers(const json_t *baseline, const struct budget *budget,
                     const struct scan_options *options, rdblens_error *error);

/* Whether the selection has a * in its prefix, which the release that wrote this took as text. */
bool baseline_took_star_literally(const json_t *baseline, const struct selection *selection);

/* Whether it has the `model` and `filters` of this check; RDBLENS_ERR_ARGUMENT if not. */
bool baseline_compares(const json_t *baseline, const json_t *check,
                       const struct scan_options *options, rdblens_error *error);

#endif
