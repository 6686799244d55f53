/* Scans a dump in memory, in the test's own process. */
#ifndef SUPPORT_SCANNING_H
#define SUPPORT_SCANNING_H

#include "scan/scan.h"

/* Adds what the sink writes to `out`, and returns the scan's error: RDBLENS_OK if it is complete.
 */
rdblens_error scan_into(struct buffer *out, struct slice dump, const struct scan_options *options,
                        struct sink sink);

/* Adds the report as text, also that of a scan that met damage. */
rdblens_error scan_to_report(struct buffer *out, struct slice dump,
                             const struct scan_options *options);

/* The bytes of a file in fixtures/, to be freed by the caller. */
struct buffer fixture_bytes(const char *name);

#endif
