/* A report on one page, as terminal text or Markdown. */
#ifndef VIEW_OVERVIEW_H
#define VIEW_OVERVIEW_H

#include <jansson.h>

#include "text/page.h"

/* `rows` is the most that a table lists. At 0 it is a few. */
void overview_add(struct page *page, const json_t *report, size_t rows);

/* An array of the names of the report's members that this rdblens cannot show, as when a later
 * release saved it. NULL if memory runs out. */
json_t *overview_unknown_sections(const json_t *report);

#endif
