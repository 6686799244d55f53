/* What views need of a report's advice: above all the order in which people read it. JSON keeps
 * the order of `saves_bytes`. */
#ifndef REPORT_ADVICE_RANK_H
#define REPORT_ADVICE_RANK_H

#include "json/document.h"

/* Its `at_stake_bytes`, or the nearest to that in a report that was saved without. */
uint64_t advice_at_stake(const json_t *advice);

/* What a restart would take off the report's `total.bytes`, by packing values that have shrunk. 0
 * if that is too little to advise. */
uint64_t advice_restart_packs(const json_t *report);

/* A new array of the same rows, the most at stake first. NULL if memory runs out. */
json_t *advice_ranked(const json_t *list);

#endif
