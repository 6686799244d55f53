/* Settles which field names are the application's own words, and which are data. */
#ifndef INSPECT_FIELD_ROWS_H
#define INSPECT_FIELD_ROWS_H

#include "inspect/inspection.h"

/* Once, after the scan. The rows are redacted if the scan was. False if memory runs out; `fields`
 * must be freed either way. */
bool field_rows_finish(struct inspection *in, const struct scan_view *view, struct groups *fields);

#endif
