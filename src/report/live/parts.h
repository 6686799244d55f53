/* The words for each part of used_memory: what it is, and what makes it smaller. */
#ifndef REPORT_LIVE_PARTS_H
#define REPORT_LIVE_PARTS_H

#include "report/live/account.h"

/* The rows of `parts`. NULL if memory runs out. */
json_t *live_parts(const struct account *account);

#endif
