#ifndef REPORT_EXPIRY_PEAKS_H
#define REPORT_EXPIRY_PEAKS_H

#include "report/expiry/minutes.h"
#include "report/summary.h"

/* After the scan. */
const struct expiry_minutes *summary_expiry_minutes(const struct summary *summary);

#endif
