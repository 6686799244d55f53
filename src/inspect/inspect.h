/* The result of `rdblens inspect` as a document. docs/inspect.md describes its fields. */
#ifndef INSPECT_INSPECT_H
#define INSPECT_INSPECT_H

#include "inspect/inspection.h"

enum { INSPECT_SCHEMA = 1, INSPECT_FIELD_ROWS = 200 /* or --top, if that is more */ };

/* Once, after the scan. NULL if memory runs out. */
json_t *inspect_build(struct inspection *in, const struct scan_view *view);

/* `rows` is the most that a list shows, or 0 for a few. */
void inspect_add_page(struct buffer *out, const json_t *inspect, bool markdown, size_t rows);

#endif
