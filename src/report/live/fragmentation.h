/* The advice on memory that the process holds beyond used_memory. */
#ifndef REPORT_LIVE_FRAGMENTATION_H
#define REPORT_LIVE_FRAGMENTATION_H

#include "report/advice/adviser.h"

/* Does nothing without --info. */
void advise_on_fragmentation(struct adviser *a);

#endif
