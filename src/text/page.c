#include "text/page.h"

#include <stdarg.h>

#include "text/escape.h"
#include "text/wrap.h"

enum {
    NARROWEST_PAGE = 30,
    WIDEST_PROSE = 100, /* longer lines are hard to read, however wide the terminal */
    BAR_WIDTH = 12,
    /* Text that is wider than these loses its middle. */
    PARAGRAPH_WIDTH = 2000,
    CELL_WIDTH = 400,
    NAME_WIDTH = 120,
    MARKDOWN_NAME_WIDTH = 64,
};

static size_t page_width(const struct page *page)
{
    return page->width ? (size_t)max_u64(page->width, NARROWEST_PAGE) : PAGE_PIPE_WIDTH;
}

/* Returns the text, escaped and at most `most` columns wide, for `finish` to free. */
__attribute__((format(printf, 2, 0))) static struct buffer
escape_formatted(size_t most, const char *format, va_list args)
{
    struct buffer text = { 0 };
    buffer_vprintf(&text, format, args);
    struct buffer escaped = { .failed = text.failed };
    escape_fitted(&escaped, buffer_slice(&text), most);
    buffer_free(&text);
    return escaped;
}

static void finish(struct page *page, struct buffer *text)
{
    page->out->failed |= text->failed;
    buffer_free(text);
}

static void repeat(struct buffer *out, const char *text, size_t times)
{
    while (times-- > 0)
        buffer_add_text(out, text);
}

/* Paragraphs */

/* Adds text to a line that has `indent` columns so far, and indents the lines that follow alike.
 * Returns the width of the text's longest line. */
static size_t add_wrapped(struct page *page, struct slice text, size_t indent)
{
    size_t room = (size_t)min_u64(page_width(page), WIDEST_PROSE);
    room -= (size_t)min_u64(indent, room / 2);
    size_t longest = wrap_add_line(page->out, &text, room);
    while (text.len > 0) {
        buffer_add_byte(page->out, '\n');
        repeat(page->out, " ", indent);
        longest = (size_t)max_u64(longest, wrap_add_line(page->out, &text, room));
    }
    return longest;
}

static void start_block(struct page *page)
{
    if (page->last != PAGE_EMPTY && (page->markdown || page->last != PAGE_AFTER_HEADING))
        buffer_add_byte(page->out, '\n');
    page->last = PAGE_AFTER_BLOCK;
}

/* Writes `lead` as it is, then the text. Returns what add_wrapped does. */
__attribute__((format(printf, 3, 0))) static size_t add_prose(struct page *page, const char *lead,
                                                              const char *format, va_list args)
{
    struct buffer text = escape_formatted(PARAGRAPH_WIDTH, format, args);
    size_t width = 0;
    buffer_add_text(page->out, lead);
    if (page->markdown)
        escape_markdown_prose(page->out, buffer_slice(&text), false);
    else
        width = add_wrapped(page, buffer_slice(&text), strlen(lead));
    buffer_add_byte(page->out, '\n');
    finish(page, &text);
    return width;
}

void page_title(struct page *page, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    start_block(page);
    size_t width = add_prose(page, page->markdown ? "## " : "", format, args);
    va_end(args);
    if (!page->markdown) {
        repeat(page->out, "=", width);
        buffer_add_byte(page->out, '\n');
    }
}

void page_heading(struct page *page, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    start_block(page);
    add_prose(page, page->markdown ? "### " : "", format, args);
    va_end(args);
    page->last = PAGE_AFTER_HEADING;
}

void page_paragraph(struct page *page, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    const char *lead = !page->markdown && page->last == PAGE_AFTER_HEADING ? "  " : "";
    start_block(page);
    add_prose(page, lead, format, args);
    va_end(args);
}

void page_item(struct page *page, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    if (page->last != PAGE_AFTER_ITEM)
        start_block(page);
    add_prose(page, page->markdown ? "- " : "  - ", format, args);
    va_end(args);
    page->last = PAGE_AFTER_ITEM;
}

static void add_code_block(struct buffer *out, struct slice line, const char *indent)
{
    buffer_add_text(out, indent);
    escape_markdown_fence(out, line, 3);
    buffer_printf(out, "sh\n%s", indent);
    buffer_add(out, line.data, line.len);
    buffer_printf(out, "\n%s", indent);
    escape_markdown_fence(out, line, 3);
}

void page_command(struct page *page, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    struct buffer line = escape_formatted(SIZE_MAX / 8, format, args);
    va_end(args);
    bool in_item = page->last == PAGE_AFTER_ITEM;
    if (!in_item && (page->markdown || page->last != PAGE_AFTER_BLOCK))
        start_block(page);
    if (page->markdown) {
        add_code_block(page->out, buffer_slice(&line), in_item ? "  " : "");
    } else {
        repeat(page->out, " ", in_item ? 6 : 4);
        buffer_add(page->out, line.data, line.len);
    }
    buffer_add_byte(page->out, '\n');
    finish(page, &line);
}

void page_alert(struct page *page, const char *word, const char *format, ...)
{
    struct buffer lead = { 0 };
    buffer_printf(&lead, page->markdown ? "> **%s:** " : "!! %s: ", word);
    va_list args;
    va_start(args, format);
    start_block(page);
    add_prose(page, buffer_text(&lead), format, args);
    va_end(args);
    finish(page, &lead);
}

/* Tables */

void page_table(struct page *page, const struct page_column *columns, size_t count)
{
    page->table = (struct grid){ .column_count = (size_t)min_u64(count, PAGE_MOST_COLUMNS) };
    for (size_t i = 0; i < page->table.column_count; i++) {
        page->table.aligns[i] = columns[i].align;
        page_cell(page, "%s", columns[i].title);
    }
}

void page_cell(struct page *page, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    struct buffer text = escape_formatted(CELL_WIDTH, format, args);
    va_end(args);
    if (page->markdown)
        escape_markdown_prose(&page->table.cells, buffer_slice(&text), true);
    else
        buffer_add(&page->table.cells, text.data, text.len);
    grid_end_cell(&page->table, GRID_WORDS);
    finish(page, &text);
}

void page_name(struct page *page, struct slice name)
{
    struct buffer text = { 0 };
    escape_name(&text, name, page->markdown ? MARKDOWN_NAME_WIDTH : NAME_WIDTH);
    if (page->markdown)
        escape_markdown_code(&page->table.cells, buffer_slice(&text), true);
    else
        buffer_add(&page->table.cells, text.data, text.len);
    grid_end_cell(&page->table, GRID_NAME);
    finish(page, &text);
}

void page_bar(struct page *page, uint64_t part, uint64_t whole)
{
    static const char *const eighths[] = { "",       "\u258f", "\u258e", "\u258d",
                                           "\u258c", "\u258b", "\u258a", "\u2589" };
    if (part > 0 && whole > 0) {
        double share = (double)min_u64(part, whole) / (double)whole;
        size_t length = (size_t)max_u64(1, (uint64_t)(share * 8 * BAR_WIDTH));
        repeat(&page->table.cells, "\u2588", length / 8);
        buffer_add_text(&page->table.cells, eighths[length % 8]);
    }
    grid_end_cell(&page->table, GRID_BAR);
}

void page_table_end(struct page *page)
{
    struct grid *table = &page->table;
    while (table->column_count > 0 && table->cell_count % table->column_count != 0)
        grid_end_cell(table, GRID_WORDS);
    if (table->column_count > 0 && table->cell_count > table->column_count &&
        !table->cells.failed) {
        start_block(page);
        if (page->markdown)
            grid_add_markdown(page->out, table);
        else
            grid_add_text(page->out, table, page_width(page));
    }
    finish(page, &table->cells);
    *table = (struct grid){ 0 };
}
