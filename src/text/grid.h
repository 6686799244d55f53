/* The cells of a table, and their layout as text or Markdown. page.h is the way to fill one.
 *
 * Text that is wider than the page gives up, in this order: what a column has beyond 32 columns,
 * its bars, and what a column has beyond 16. A name then loses its middle, and words go on in the
 * next line. What still does not fit comes as a second table, with the names again. No figure is
 * ever left out. */
#ifndef TEXT_GRID_H
#define TEXT_GRID_H

#include "base/buffer.h"

enum page_align { PAGE_LEFT, PAGE_RIGHT };

struct page_column {
    const char *title;
    enum page_align align;
};

enum { PAGE_MOST_COLUMNS = 12 };

enum grid_kind { GRID_WORDS, GRID_NAME, GRID_BAR };

/* The first row holds the titles. */
struct grid {
    size_t column_count, cell_count;
    enum page_align aligns[PAGE_MOST_COLUMNS];
    enum grid_kind kinds[PAGE_MOST_COLUMNS];
    struct buffer cells; /* escaped, and each ends with a NUL */
};

/* Ends the cell that was added to `cells`. One name or bar makes its whole column of that kind. */
void grid_end_cell(struct grid *grid, enum grid_kind kind);

/* Both want whole rows. */
void grid_add_text(struct buffer *out, const struct grid *grid, size_t page_width);
void grid_add_markdown(struct buffer *out, const struct grid *grid);

#endif
