/* Whether two reports were made in the same way, so that their figures mean the same. */
#ifndef SAVED_COMPARABLE_H
#define SAVED_COMPARABLE_H

#include "json/document.h"

struct named_report {
    const char *name;
    const json_t *report;
};

/* Adds a warning for each of the model, the filters, the prefixes and the groups that differs.
 * Reads only the reports' `model`, `filters` and `options`. */
void comparable_warn(json_t **warnings, struct named_report a, struct named_report b);

/* Whether two documents' `filters` select the same keys. Running out of memory fails *warnings. */
bool comparable_has_same_filters(const json_t *a, const json_t *b, json_t **warnings);

#endif
