/* The pass that comes before a scan which selects keys by their row of by_prefix. */
#ifndef SCAN_FIND_ROWS_H
#define SCAN_FIND_ROWS_H

#include "groups/groups.h"
#include "scan/scan.h"

/* Fills `rows`, which is zeroed, as the report with no filter, --depth or --separator does. It uses
 * up the input. Damage is left for the next scan to report: it only clears *is_complete. False if
 * memory runs out. */
bool scan_find_rows(struct input *input, const struct scan_options *options, struct groups *rows,
                    bool *is_complete);

#endif
