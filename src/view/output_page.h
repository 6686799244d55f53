/* A page as wide as the command's output. A run has one output, so its width is set once. It is
 * kept here and not in text/, because the library has no global state. */
#ifndef VIEW_OUTPUT_PAGE_H
#define VIEW_OUTPUT_PAGE_H

#include "text/page.h"

/* 0 if the output is not a terminal. */
void output_page_set_width(size_t columns);

struct page output_page(struct buffer *out, bool markdown);

#endif
