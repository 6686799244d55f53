/* A report that was saved as JSON, and is therefore untrusted. */
#ifndef SAVED_SAVED_H
#define SAVED_SAVED_H

#include <jansson.h>

#include "input/input.h"
#include "json/validate.h"

enum {
    SAVED_MOST_BYTES = 256 << 20,
    SAVED_TREE_DEPTH = 40, /* --depth 32 gives 34 */
};

/* Whether it has each field that docs/report.md lists, of the right type and in range, and its
 * tables add up. Other fields are left alone. A whole number spelled as 5.0 or 1e3 becomes an
 * integer.
 *
 * What a dump gives as it likes may be any integer: `db`, `length`, `idle_seconds`, times,
 * `moved_bytes` and the live server's figures. The values in `source.header` are text, and those
 * in `model.settings` text or integers. */
bool saved_validate(json_t *report, rdblens_error *error);

/* Reads and validates all of an input. NULL on failure. */
json_t *saved_load(struct input *in, rdblens_error *error);

enum saved_list { LIST_KEYS, LIST_ZIPLIST, LIST_LISTPACK, LIST_RUNS, LIST_COUNT };

/* One of a report's top lists, which stays the report's. */
json_t *saved_top_list(const json_t *report, enum saved_list list);

/* Shortens the top lists to `top` rows, if they were made longer. */
void saved_cut_lists(json_t *report, size_t top);

#endif
