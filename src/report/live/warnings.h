/* The warnings that come from holding a dump against what its server said. */
#ifndef REPORT_LIVE_WARNINGS_H
#define REPORT_LIVE_WARNINGS_H

#include "report/live/account.h"

/* Adds `info-differs` and `compressed-lists`, and puts `cannot-evict` before all others. */
void live_warn(struct building *b, const struct account *account);

/* Why the server may have used less than the account says. NULL if memory runs out. */
json_t *live_why_less(const struct building *b, const struct account *account);

#endif
