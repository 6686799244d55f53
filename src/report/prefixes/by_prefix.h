/* The groups of a scan, for the other sections. */
#ifndef REPORT_PREFIXES_BY_PREFIX_H
#define REPORT_PREFIXES_BY_PREFIX_H

#include "groups/groups.h"
#include "report/summary.h"

/* After the scan. NULL if memory ran out. */
const struct groups *summary_groups(const struct summary *summary);

#endif
