/* Fits a table to a page by narrowing its widest column, again and again, down to a floor.
 *
 * A name of 60 columns, three figures of 8 and a bar of 12, with a gap of 2 before each, take 106.
 * On a page of 80 the name gets 34. On a page of 60 it would get 14, which is under the roomy
 * floor, so the bar goes and the name gets 28. */
#include "text/grid.h"

#include <ctype.h>

#include "text/width.h"
#include "text/wrap.h"

enum { GAP = 2, ROOMY_FLOOR = 32, TIGHT_FLOOR = 16, LAST_FLOOR = 8, COMPARED_ROWS = 40 };

struct column {
    size_t index; /* in the grid */
    size_t width;
    size_t longest_word; /* 0 for names, which may be cut anywhere */
};

/* The columns that are written side by side. */
struct columns {
    struct column of[PAGE_MOST_COLUMNS];
    size_t count;
};

void grid_end_cell(struct grid *grid, enum grid_kind kind)
{
    if (kind != GRID_WORDS && grid->column_count > 0)
        grid->kinds[grid->cell_count % grid->column_count] = kind;
    buffer_add_byte(&grid->cells, 0);
    grid->cell_count++;
}

/* Reads the row at *at, and steps over it. False after the last. */
static bool next_row(const struct grid *grid, size_t *at, struct slice *cells)
{
    if (*at == grid->cells.len)
        return false;
    for (size_t i = 0; i < grid->column_count; i++) {
        cells[i] = slice_of((const char *)grid->cells.data + *at);
        *at += cells[i].len + 1;
    }
    return true;
}

static struct columns measure(const struct grid *grid, bool with_bars)
{
    struct columns all = { .count = 0 };
    for (size_t i = 0; i < grid->column_count; i++)
        if (with_bars || grid->kinds[i] != GRID_BAR)
            all.of[all.count++].index = i;
    struct slice cells[PAGE_MOST_COLUMNS] = { 0 };
    for (size_t at = 0; next_row(grid, &at, cells);) {
        for (struct column *c = all.of; c < all.of + all.count; c++) {
            c->width = (size_t)max_u64(c->width, width_of(cells[c->index]));
            if (grid->kinds[c->index] != GRID_NAME)
                c->longest_word =
                    (size_t)max_u64(c->longest_word, wrap_longest_word(cells[c->index]));
        }
    }
    return all;
}

/* False if the columns are too wide even at the floor. Only LAST_FLOOR breaks words. */
static bool narrow(struct columns *columns, size_t page_width, size_t floor)
{
    for (;;) {
        size_t total = 0;
        struct column *widest = NULL;
        for (struct column *c = columns->of; c < columns->of + columns->count; c++) {
            total += GAP + c->width;
            bool can_give = c->width > floor && (c->width > c->longest_word || floor == LAST_FLOOR);
            if (can_give && (!widest || c->width >= widest->width))
                widest = c;
        }
        if (total <= page_width || !widest)
            return total <= page_width;
        widest->width--;
    }
}

/* The start of the word in which a name parts from the one most like it in its column. */
static size_t parting_index(const struct grid *grid, size_t column, struct slice name)
{
    struct slice cells[PAGE_MOST_COLUMNS] = { 0 };
    size_t most = 0;
    for (size_t at = 0, row = 0; row < COMPARED_ROWS && next_row(grid, &at, cells); row++) {
        struct slice other = cells[column];
        size_t same = 0;
        while (same < name.len && same < other.len && name.data[same] == other.data[same])
            same++;
        if (same < name.len && same > most)
            most = same;
    }
    while (most > 0 && (name.data[most - 1] >= 0x80 || isalnum(name.data[most - 1])))
        most--;
    return most;
}

/* A name that is too wide loses its middle, unless that is what tells it from the others:
 *
 *   views.decorators.cache.cache_page.GET.*.en-us.UTC    views.deco…page.GET.*.en-us.UTC
 *   views.decorators.cache.cache_header.*.en-us.UTC      views.decora…header.*.en-us.UTC
 */
static void add_name(struct buffer *out, const struct grid *grid, const struct column *c,
                     struct slice name)
{
    size_t parting = width_of(name) > c->width ? parting_index(grid, c->index, name) : 0;
    struct slice rest = { name.data + parting, name.len - parting };
    if (width_of((struct slice){ name.data, parting }) <= c->width / 2 ||
        width_of(rest) <= c->width / 3) {
        width_add_fitted(out, name, c->width);
        return;
    }
    size_t rest_width = (size_t)min_u64(width_of(rest), c->width - c->width / 4 - 1);
    buffer_add(out, name.data, width_fitting_len(name, c->width - rest_width - 1));
    buffer_add_text(out, "\u2026");
    width_add_fitted(out, rest, rest_width);
}

static void add_spaces(struct buffer *out, size_t count)
{
    while (count-- > 0)
        buffer_add_byte(out, ' ');
}

/* Takes one line's worth from each cell. Returns whether any has more. */
static bool add_line(struct buffer *out, const struct grid *grid, const struct columns *columns,
                     struct slice *cells)
{
    struct buffer piece = { 0 };
    bool has_more = false;
    size_t gap = 0; /* held back, so that no line ends in spaces */
    for (const struct column *c = columns->of; c < columns->of + columns->count; c++) {
        struct slice *cell = &cells[c->index];
        piece.len = 0;
        if (grid->kinds[c->index] != GRID_NAME) {
            wrap_add_line(&piece, cell, c->width);
        } else {
            add_name(&piece, grid, c, *cell);
            cell->len = 0;
        }
        has_more |= cell->len > 0;
        size_t padding = c->width - (size_t)min_u64(c->width, width_of(buffer_slice(&piece)));
        size_t before = grid->aligns[c->index] == PAGE_RIGHT ? padding : 0;
        gap += GAP + before;
        if (piece.len > 0) {
            add_spaces(out, gap);
            buffer_add(out, piece.data, piece.len);
            gap = 0;
        }
        gap += padding - before;
    }
    buffer_add_byte(out, '\n');
    out->failed |= piece.failed;
    buffer_free(&piece);
    return has_more;
}

static void add_rows(struct buffer *out, const struct grid *grid, const struct columns *columns)
{
    struct slice cells[PAGE_MOST_COLUMNS] = { 0 };
    for (size_t at = 0; next_row(grid, &at, cells);)
        while (add_line(out, grid, columns, cells))
            continue;
}

static bool fits(struct columns columns, size_t page_width)
{
    return narrow(&columns, page_width, TIGHT_FLOOR);
}

/* The column that tells the rows apart: the first of names, or else the first. */
static size_t label_index(const struct grid *grid, const struct columns *all)
{
    for (size_t i = 0; i < all->count; i++)
        if (grid->kinds[all->of[i].index] == GRID_NAME)
            return i;
    return 0;
}

/* Writes as many tables as it takes, each with the label and at least one more column. */
static void add_in_parts(struct buffer *out, const struct grid *grid, const struct columns *all,
                         size_t page_width)
{
    size_t label = label_index(grid, all);
    for (size_t next = 0; next < all->count;) {
        buffer_add(out, "\n", next > 0);
        struct columns part = { { all->of[label] }, 1 };
        for (; next < all->count; next++) {
            if (next == label)
                continue;
            part.of[part.count++] = all->of[next];
            if (part.count > 2 && !fits(part, page_width)) {
                part.count--;
                break;
            }
        }
        if (!narrow(&part, page_width, TIGHT_FLOOR))
            narrow(&part, page_width, LAST_FLOOR);
        add_rows(out, grid, &part);
    }
}

void grid_add_text(struct buffer *out, const struct grid *grid, size_t page_width)
{
    struct columns columns = measure(grid, true);
    bool is_roomy = narrow(&columns, page_width, ROOMY_FLOOR);
    if (!is_roomy)
        columns = measure(grid, false);
    if (is_roomy || fits(columns, page_width)) {
        narrow(&columns, page_width, TIGHT_FLOOR);
        add_rows(out, grid, &columns);
    } else {
        add_in_parts(out, grid, &columns, page_width);
    }
}

void grid_add_markdown(struct buffer *out, const struct grid *grid)
{
    struct slice cells[PAGE_MOST_COLUMNS] = { 0 };
    for (size_t at = 0, row = 0; next_row(grid, &at, cells); row++) {
        for (size_t i = 0; i < grid->column_count; i++)
            buffer_printf(out, "| %s%s", (const char *)cells[i].data, cells[i].len ? " " : "");
        buffer_add_text(out, "|\n");
        for (size_t i = 0; row == 0 && i < grid->column_count; i++)
            buffer_add_text(out, grid->aligns[i] == PAGE_RIGHT ? "|--:" : "|---");
        buffer_add_text(out, row == 0 ? "|\n" : "");
    }
}
