/* One report from the reports of many shards. It keeps sums and the best rows, not the inputs. */
#ifndef MERGE_MERGE_H
#define MERGE_MERGE_H

#include <jansson.h>

#include "base/error.h"

struct merge;

/* `top` limits the top lists, and raises the rows of by_prefix as --top does; SIZE_MAX leaves both
 * to the inputs. NULL if memory runs out. */
struct merge *merge_new(size_t top);

/* Adds a report that is valid (see saved.h), and may change it. A snapshot that is there already
 * is RDBLENS_ERR_ARGUMENT. After any failure the merge can only be freed. */
bool merge_add(struct merge *merge, json_t *report, const char *name, rdblens_error *error);

/* Once, after one report or more. NULL if memory runs out. */
json_t *merge_finish(struct merge *merge);

void merge_free(struct merge *merge);

#endif
