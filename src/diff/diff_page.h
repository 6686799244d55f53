/* A diff for people. */
#ifndef DIFF_DIFF_PAGE_H
#define DIFF_DIFF_PAGE_H

#include <jansson.h>

#include "text/page.h"

/* Shows `top` rows of each table, and sums the others. */
void diff_page_add(struct page *page, const json_t *diff, size_t top);

#endif
