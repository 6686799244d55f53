#include "text/page.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "text/escape.h"
#include "text/width.h"

enum { LINE_WIDTH = 96, PROSE_WIDTH = 2000, CELL_WIDTH = 64, NAME_WIDTH = 44, BAR_WIDTH = 12 };

/* Returns the bytes, inert and at most `most` columns wide, for `finish` to free. */
static struct buffer clean(struct slice bytes, size_t most)
{
    struct buffer whole = { 0 };
    struct buffer fitted = { 0 };
    escape_text(&whole, bytes);
    width_add_fitted(&fitted, buffer_slice(&whole), most);
    fitted.failed |= whole.failed;
    buffer_free(&whole);
    return fitted;
}

__attribute__((format(printf, 2, 0))) static struct buffer
clean_formatted(size_t most, const char *format, va_list args)
{
    char *text = NULL;
    if (vasprintf(&text, format, args) < 0)
        return (struct buffer){ .failed = true };
    struct buffer cleaned = clean(slice_of(text), most);
    free(text);
    return cleaned;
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

/* A unit such as KiB counts as part of the number before it. */
static struct slice word_at(struct slice text, size_t at)
{
    size_t end = at;
    for (; end < text.len; end++) {
        bool is_unit = text.len - end >= 4 && memcmp(text.data + end + 2, "iB", 2) == 0;
        if (text.data[end] == ' ' && !is_unit)
            break;
    }
    return (struct slice){ text.data + at, end - at };
}

/* Adds text to a line that has `column` columns so far, and indents the lines that follow. */
static void add_wrapped(struct buffer *out, struct slice text, size_t column, size_t indent)
{
    for (size_t at = 0; at < text.len; at++) {
        struct slice word = word_at(text, at);
        size_t width = width_of(word);
        if (at > 0 && column + 1 + width > LINE_WIDTH) {
            buffer_add_byte(out, '\n');
            repeat(out, " ", indent);
            column = indent;
        } else if (at > 0) {
            buffer_add_byte(out, ' ');
            column++;
        }
        buffer_add(out, word.data, word.len);
        column += width;
        at += word.len;
    }
}

static void start_block(struct page *page)
{
    if (page->last != PAGE_EMPTY && (page->markdown || page->last != PAGE_AFTER_HEADING))
        buffer_add_byte(page->out, '\n');
    page->last = PAGE_AFTER_BLOCK;
}

/* Writes `lead` as it is, then the text. Returns the width of the text. */
__attribute__((format(printf, 3, 0))) static size_t add_prose(struct page *page, const char *lead,
                                                              const char *format, va_list args)
{
    struct buffer text = clean_formatted(PROSE_WIDTH, format, args);
    size_t width = width_of(buffer_slice(&text));
    buffer_add_text(page->out, lead);
    if (page->markdown)
        escape_markdown_prose(page->out, buffer_slice(&text), false);
    else
        add_wrapped(page->out, buffer_slice(&text), strlen(lead), strlen(lead));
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
        repeat(page->out, "=", width < LINE_WIDTH ? width : LINE_WIDTH);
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

static void end_cell(struct page *page)
{
    buffer_add_byte(&page->cells, 0);
    page->cell_count++;
}

void page_table(struct page *page, const struct page_column *columns, size_t count)
{
    page->column_count = count < PAGE_MOST_COLUMNS ? count : PAGE_MOST_COLUMNS;
    page->cell_count = 0;
    for (size_t i = 0; i < page->column_count; i++) {
        page->columns[i] = columns[i];
        page_cell(page, "%s", columns[i].title);
    }
}

void page_cell(struct page *page, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    struct buffer text = clean_formatted(CELL_WIDTH, format, args);
    va_end(args);
    if (page->markdown)
        escape_markdown_prose(&page->cells, buffer_slice(&text), true);
    else
        buffer_add(&page->cells, text.data, text.len);
    end_cell(page);
    finish(page, &text);
}

void page_name(struct page *page, struct slice name)
{
    struct buffer text = clean(name.len ? name : slice_of("\"\""), NAME_WIDTH);
    if (page->markdown)
        escape_markdown_code(&page->cells, buffer_slice(&text), true);
    else
        buffer_add(&page->cells, text.data, text.len);
    end_cell(page);
    finish(page, &text);
}

void page_bar(struct page *page, uint64_t part, uint64_t whole)
{
    static const char *const eighths[] = { "",       "\u258f", "\u258e", "\u258d",
                                           "\u258c", "\u258b", "\u258a", "\u2589" };
    if (part > 0 && whole > 0) {
        double share = (double)min_u64(part, whole) / (double)whole;
        size_t length = (size_t)max_u64(1, (uint64_t)(share * 8 * BAR_WIDTH));
        repeat(&page->cells, "\u2588", length / 8);
        buffer_add_text(&page->cells, eighths[length % 8]);
    }
    end_cell(page);
}

/* Each returns the first cell of the next row. */
static const char *add_text_row(struct page *page, const char *cell, const size_t *widths)
{
    size_t gap = 0; /* held back, so that no line ends in spaces */
    for (size_t i = 0; i < page->column_count; i++, cell += strlen(cell) + 1) {
        size_t padding = widths[i] - width_of(slice_of(cell));
        size_t before = page->columns[i].align == PAGE_RIGHT ? padding : 0;
        gap += 2 + before;
        if (*cell) {
            repeat(page->out, " ", gap);
            buffer_add_text(page->out, cell);
            gap = 0;
        }
        gap += padding - before;
    }
    buffer_add_byte(page->out, '\n');
    return cell;
}

static const char *add_markdown_row(struct page *page, const char *cell)
{
    for (size_t i = 0; i < page->column_count; i++, cell += strlen(cell) + 1)
        buffer_printf(page->out, "| %s%s", cell, *cell ? " " : "");
    buffer_add_text(page->out, "|\n");
    return cell;
}

static void add_text_table(struct page *page, const char *cell, size_t rows)
{
    size_t widths[PAGE_MOST_COLUMNS] = { 0 };
    const char *at = cell;
    for (size_t row = 0; row < rows; row++)
        for (size_t i = 0; i < page->column_count; i++, at += strlen(at) + 1)
            widths[i] = (size_t)max_u64(widths[i], width_of(slice_of(at)));
    for (size_t row = 0; row < rows; row++)
        cell = add_text_row(page, cell, widths);
}

static void add_markdown_table(struct page *page, const char *cell, size_t rows)
{
    cell = add_markdown_row(page, cell);
    for (size_t i = 0; i < page->column_count; i++)
        buffer_add_text(page->out, page->columns[i].align == PAGE_RIGHT ? "|--:" : "|---");
    buffer_add_text(page->out, "|\n");
    for (size_t row = 1; row < rows; row++)
        cell = add_markdown_row(page, cell);
}

void page_table_end(struct page *page)
{
    size_t columns = page->column_count;
    while (columns > 0 && page->cell_count % columns != 0)
        end_cell(page);
    const char *cells = buffer_text(&page->cells);
    if (columns > 0 && page->cell_count > columns && !page->cells.failed) {
        start_block(page);
        (page->markdown ? add_markdown_table : add_text_table)(page, cells,
                                                               page->cell_count / columns);
    }
    finish(page, &page->cells);
    page->cells = (struct buffer){ 0 };
}
