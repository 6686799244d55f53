/* Why a server may have used more than its dump explains. See docs/live.md. */
#ifndef REPORT_LIVE_CAUSES_H
#define REPORT_LIVE_CAUSES_H

#include "report/live/account.h"

/* The rows of `possible_causes`: those that the dump and any INFO leave open, likeliest first. Adds
 * a few words for each to `titles`. NULL if memory runs out. */
json_t *live_causes(struct building *b, const struct account *account, json_t **titles);

#endif
