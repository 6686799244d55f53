/* A page for people, as terminal text or Markdown, from the same calls:
 *
 *   struct page page = { .out = &buffer, .markdown = true };
 *   page_heading(&page, "By type");
 *   static const struct page_column columns[] = { { "type", PAGE_LEFT }, { "size", PAGE_RIGHT } };
 *   page_table(&page, columns, COUNT_OF(columns));
 *   page_name(&page, name);
 *   page_cell(&page, "%s", units_size(bytes).text);
 *   page_table_end(&page);
 *
 * Any text may hold users' bytes, and none of it is taken as markup: see escape.h. Blank lines
 * between blocks come by themselves. A failed allocation sets `out->failed`. */
#ifndef TEXT_PAGE_H
#define TEXT_PAGE_H

#include "text/grid.h"

enum { PAGE_PIPE_WIDTH = 80 };

/* Set any of the first three fields and zero the rest. Outside a table it holds nothing to free. */
struct page {
    struct buffer *out;
    bool markdown; /* which is never wrapped */
    size_t width;  /* in columns; 0 for PAGE_PIPE_WIDTH */

    enum { PAGE_EMPTY, PAGE_AFTER_HEADING, PAGE_AFTER_ITEM, PAGE_AFTER_BLOCK } last;
    struct grid table;
};

void page_title(struct page *page, const char *format, ...) PRINTF_LIKE(2);
void page_heading(struct page *page, const char *format, ...) PRINTF_LIKE(2);
void page_paragraph(struct page *page, const char *format, ...) PRINTF_LIKE(2);

/* One item of a list. Items in a row make one list. */
void page_item(struct page *page, const char *format, ...) PRINTF_LIKE(2);

/* A command line for the reader to copy: on a line of its own, never wrapped or shortened. After
 * an item it is part of that item. Quote users' text in it with escape_shell_word. */
void page_command(struct page *page, const char *format, ...) PRINTF_LIKE(2);

/* A paragraph that stands out, under a word of ours such as "Warning". */
void page_alert(struct page *page, const char *word, const char *format, ...) PRINTF_LIKE(3);

/* Starts a table. Cells then come row by row, and page_table_end writes it, unless it has none.
 * grid.h says how it is made to fit. */
void page_table(struct page *page, const struct page_column *columns, size_t count);
void page_cell(struct page *page, const char *format, ...) PRINTF_LIKE(2);

/* A cell with a key's name, a prefix or a path. A long one loses its middle. */
void page_name(struct page *page, struct slice name);

/* A cell with a bar that is full when `part` is `whole`. */
void page_bar(struct page *page, uint64_t part, uint64_t whole);

void page_table_end(struct page *page);

#endif
