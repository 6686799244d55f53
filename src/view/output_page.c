#include "view/output_page.h"

static size_t width;

void output_page_set_width(size_t columns)
{
    width = columns;
}

struct page output_page(struct buffer *out, bool markdown)
{
    return (struct page){ .out = out, .markdown = markdown, .width = width };
}
