/* The result of a check as a document. docs/ci.md describes its fields. */
#ifndef CHECK_CHECK_H
#define CHECK_CHECK_H

#include "base/units.h"
#include "check/budget.h"
#include "check/rule_totals.h"

enum { CHECK_SCHEMA = 1 };

/* After the scan that filled `rule_totals`, whose top lists it sorts. `baseline` is NULL, or covers
 * the budget; without one, growth is left out. NULL on failure, which is RDBLENS_ERR_ARGUMENT if
 * growth is limited and the baseline is of another model or other filters. */
json_t *check_build(const struct scan_view *view, const struct budget *budget,
                    struct rule_totals *rule_totals, const json_t *baseline, rdblens_error *error);

/* A figure of a result for people to read, such as "1.50 KiB" or "+12.5%"; "" for null. */
struct label check_figure(const json_t *figure, const char *unit, bool is_change);

#endif
