/* The report as a document. docs/report.md describes its fields. Each function here returns NULL
 * if memory runs out. */
#ifndef REPORT_REPORT_H
#define REPORT_REPORT_H

#include "report/summary.h"
#include "report/warnings.h"
#include "json/document.h"

enum {
    REPORT_SCHEMA = 1,
    REPORT_PREFIX_ROWS = 200, /* or --top, if that is more */
    REPORT_TREE_NODES = 1000,
};

#define REPORT_REST_NAME "(other)"

/* After the scan that filled `summary`, whose top lists it sorts. */
json_t *report_build(const struct scan_view *view, struct summary *summary);

/* Parts that other documents share. */
json_t *report_source(const struct scan_view *view);
json_t *report_model(const struct scan_view *view);
json_t *report_filters(const struct scan_options *options);
json_t *report_key(const struct key *key, const struct model *model);

void report_set_sums(json_t **row, const struct sums *sums);

/* Sets by_prefix and prefix_tree. */
void report_set_prefixes(json_t **report, const struct prefix_tree *tree, size_t top);

/* `bytes` is the report's total. */
json_t *report_advice(const struct scan_view *view, const struct summary *summary, uint64_t bytes);

#endif
