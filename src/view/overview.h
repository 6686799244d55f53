/* A report on one page, as terminal text or Markdown. */
#ifndef VIEW_OVERVIEW_H
#define VIEW_OVERVIEW_H

#include <jansson.h>

#include "text/page.h"

/* `rows` is the most that a table lists. At 0 it is a few. */
void overview_add(struct page *page, const json_t *report, size_t rows);

#endif
