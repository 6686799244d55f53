/* The report as a document. docs/report.md describes its fields. */
#ifndef REPORT_REPORT_H
#define REPORT_REPORT_H

#include "report/context.h"
#include "report/summary.h"
#include "report/warnings/warnings.h"

/* Starts a summary, for the sink to fill. */
void summary_init(struct summary *summary, const struct scan_options *options);
struct sink summary_sink(struct summary *summary);
void summary_free(struct summary *summary);

/* After the scan that filled `summary`, whose top lists it sorts. NULL if memory runs out. */
json_t *report_build(const struct scan_view *view, struct summary *summary);

#endif
