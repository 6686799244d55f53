/* Why a server may have used more than its dump explains. See docs/live.md. */
#ifndef REPORT_LIVE_CAUSES_H
#define REPORT_LIVE_CAUSES_H

#include "report/section.h"

/* The rows of `possible_causes`: those that this dump's data could have, likeliest first, given
 * `unexplained` bytes. Adds a few words for each to `titles`. NULL if memory runs out. */
json_t *live_causes(struct building *b, uint64_t unexplained, json_t **titles);

#endif
