/* A report on one page, as terminal text or Markdown. */
#ifndef OUTPUT_OVERVIEW_H
#define OUTPUT_OVERVIEW_H

#include <jansson.h>

#include "output/page.h"

/* `rows` is the most that a table lists. At 0 it is a few. */
void overview_add(struct page *page, const json_t *report, size_t rows);

#endif
