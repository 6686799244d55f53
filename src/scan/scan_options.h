/* Setting a scan's options by name, for the command's flags and the library alike. */
#ifndef SCAN_SCAN_OPTIONS_H
#define SCAN_SCAN_OPTIONS_H

#include "scan/scan.h"

/* `name` is a flag's, without its dashes. A mistake is RDBLENS_ERR_ARGUMENT, and changes nothing,
 * except that a file for "groups" may be half read. */
bool scan_options_set(struct scan_options *options, const char *name, const char *value,
                      rdblens_error *error);

void scan_options_free(struct scan_options *options);

#endif
