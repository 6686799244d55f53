#ifndef REPORT_SECTIONS_FILTERS_H
#define REPORT_SECTIONS_FILTERS_H

#include "report/section.h"

/* The `filters` of a saved report, as a scan with these options would write them. NULL if memory
 * runs out. */
json_t *filters_redacted(const json_t *saved, const struct scan_options *options);

#endif
