/* A diff for people. */
#ifndef OUTPUT_DIFF_PAGE_H
#define OUTPUT_DIFF_PAGE_H

#include <jansson.h>

#include "output/page.h"

/* Shows `top` rows of each table, and sums the others. */
void diff_page_add(struct page *page, const json_t *diff, size_t top);

#endif
