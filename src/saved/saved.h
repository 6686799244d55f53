/* A report that was saved as JSON, and is therefore untrusted. */
#ifndef SAVED_SAVED_H
#define SAVED_SAVED_H

#include <jansson.h>

#include "input/input.h"
#include "json/validate.h"

enum { SAVED_MOST_BYTES = 256 << 20 };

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

/* Shortens the top lists to `top` rows, if they were made longer. */
void saved_cut_lists(json_t *report, size_t top);

#endif
