/* The part of the advice on the server that applies to any selection of keys. */
#ifndef REPORT_ADVICE_SERVER_H
#define REPORT_ADVICE_SERVER_H

#include "report/advice/adviser.h"

/* Of the summary, it reads only totals.savings and longest_trial_run. */
void advise_on_limits(struct adviser *a);

#endif
