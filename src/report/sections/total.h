#ifndef REPORT_SECTIONS_TOTAL_H
#define REPORT_SECTIONS_TOTAL_H

#include "report/show.h"

/* The lines that belong at the top of a page: the memory now and after a restart, and the headroom.
 * The section's own block has the rest. */
void total_show_lead(const struct showing *o);

#endif
