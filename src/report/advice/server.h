/* The parts of the advice on the server. */
#ifndef REPORT_ADVICE_SERVER_H
#define REPORT_ADVICE_SERVER_H

#include "report/advice/adviser.h"

/* Higher limits for compact values. It applies to any selection of keys: of the summary, it reads
 * only totals.savings and longest_trial_run. */
void advise_on_limits(struct adviser *a);

/* Whether the tables of this type that a load would pack are better explained by an entry limit
 * below the default than by values that have shrunk. */
bool limit_seems_lowered(const struct adviser *a, enum key_type type);
void advise_on_lowered_limits(struct adviser *a);

#endif
