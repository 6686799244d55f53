/* What a document says of its own making: the dump, the model and the filters; and its total. Each
 * function returns NULL if memory runs out. */
#ifndef REPORT_CONTEXT_H
#define REPORT_CONTEXT_H

#include "groups/sums.h"
#include "report/section.h"

json_t *report_source(const struct scan_view *view);
json_t *report_model(const struct scan_view *view);
json_t *report_filters(const struct scan_options *options);

/* The `total` of keys with these sums, with what they share. May add to *warnings. */
json_t *report_total(const struct scan_view *view, struct sums sums, json_t **warnings);

/* Checks the `source` of a report, or of one of its shards. */
bool validate_source(const struct json_at *holder);

#endif
