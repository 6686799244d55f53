/* Warnings about the values and the indexes of modules. */
#ifndef REPORT_WARNINGS_MODULES_H
#define REPORT_WARNINGS_MODULES_H

#include "report/warnings/warnings.h"

void warn_of_modules(json_t **warnings, const struct scan_view *view);

#endif
