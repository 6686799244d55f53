/* The groups of a scan, and how far those of a saved report can be trusted. */
#ifndef REPORT_SECTIONS_BY_PREFIX_H
#define REPORT_SECTIONS_BY_PREFIX_H

#include "groups/prefix_tree.h"
#include "report/summary.h"

/* After the scan. */
const struct prefix_tree *summary_prefixes(const struct summary *summary);

/* The most by which a row of the report's by_prefix may be too low. */
uint64_t table_prefix_error(const json_t *report, const json_t *row);

/* The most that a prefix can hold if the report has no row for it. */
uint64_t table_unlisted_bytes(const json_t *report);

#endif
