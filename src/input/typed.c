/* The lines, spaces, quotes and words of typed text. */
#include "input/typed.h"

#include <ctype.h>

static const char *const spaces[] = {
    " ",
    "\t",
    "\xc2\xa0",     /* no-break */
    "\xe2\x80\x87", /* as wide as a digit */
    "\xe2\x80\x89", /* thin */
    "\xe2\x80\x8b", /* of no width */
    "\xe2\x80\xaf", /* narrow no-break */
    "\xe3\x80\x80", /* as wide as a Chinese character */
    "\xef\xbb\xbf", /* the byte-order mark, which `cat` leaves between files */
    "\x1a",         /* the end of a file under DOS */
};

static const struct quote_pair {
    const char *open, *close;
    uint8_t kind;
} quotes[] = {
    { "\"", "\"", '"' },
    { "'", "'", '\'' },
    { "\xe2\x80\x9c", "\xe2\x80\x9d", '"' },
    { "\xe2\x80\x98", "\xe2\x80\x99", '\'' },
};

static void skip(struct slice *text, size_t len)
{
    *text = (struct slice){ text->data + len, text->len - len };
}

bool typed_take(struct slice *text, const char *start)
{
    if (text->len == 0 || text->data[0] != (uint8_t)start[0] ||
        !slice_starts_with(*text, slice_of(start)))
        return false;
    skip(text, strlen(start));
    return true;
}

static bool take_end(struct slice *text, const char *end)
{
    size_t len = strlen(end);
    bool has_it = text->len >= len && memcmp(text->data + text->len - len, end, len) == 0;
    text->len -= has_it ? len : 0;
    return has_it;
}

static bool take_any_space(struct slice *text, bool (*take)(struct slice *, const char *))
{
    for (size_t i = 0; i < COUNT_OF(spaces); i++)
        if (take(text, spaces[i]))
            return true;
    return false;
}

bool typed_take_space(struct slice *text)
{
    return take_any_space(text, typed_take);
}

bool typed_skip_spaces(struct slice *text)
{
    while (typed_take_space(text)) {
    }
    return text->len > 0;
}

struct slice typed_trim(struct slice text)
{
    typed_skip_spaces(&text);
    while (take_any_space(&text, take_end)) {
    }
    return text;
}

bool typed_next_line(struct typed_lines *lines, struct slice *line)
{
    struct slice *left = &lines->left;
    if (left->len == 0)
        return false;
    size_t len = 0;
    while (len < left->len && left->data[len] != '\n' && left->data[len] != '\r')
        len++;
    *line = typed_trim((struct slice){ left->data, len });
    skip(left, len);
    /* A terminal, as under docker exec -t, puts its own CR before the server's CR LF. */
    (void)(typed_take(left, "\r\r\n") || typed_take(left, "\r\n") || typed_take(left, "\n") ||
           typed_take(left, "\r"));
    lines->number++;
    return true;
}

bool typed_next_word(struct slice *line, struct slice *word)
{
    typed_skip_spaces(line);
    *word = (struct slice){ line->data, 0 };
    for (; line->len > 0 && !typed_take_space(line); word->len++)
        skip(line, 1);
    return word->len > 0;
}

uint8_t typed_take_quote(struct slice *text)
{
    for (size_t i = 0; i < COUNT_OF(quotes); i++)
        if (typed_take(text, quotes[i].open) || typed_take(text, quotes[i].close))
            return quotes[i].kind;
    return 0;
}

struct slice typed_unquote(struct slice text)
{
    text = typed_trim(text);
    for (size_t i = 0; i < COUNT_OF(quotes); i++) {
        struct slice inner = text;
        if (typed_take(&inner, quotes[i].open) && take_end(&inner, quotes[i].close))
            return inner;
    }
    return text;
}

static unsigned hex_value(uint8_t digit)
{
    return digit <= '9' ? digit - (unsigned)'0' : (digit | 0x20U) - 'a' + 10;
}

uint8_t typed_take_quoted_byte(struct slice *text, uint8_t quote)
{
    static const char letters[] = "nrtba";
    static const uint8_t controls[] = "\n\r\t\b\a";
    const uint8_t *p = text->data;
    skip(text, 1);
    if (p[0] != '\\' || text->len == 0 || (quote == '\'' && p[1] != quote))
        return p[0];
    skip(text, 1);
    if (p[1] == 'x' && text->len >= 2 && isxdigit(p[2]) && isxdigit(p[3])) {
        skip(text, 2);
        return (uint8_t)(hex_value(p[2]) << 4 | hex_value(p[3]));
    }
    const char *letter = memchr(letters, p[1], sizeof letters - 1);
    return letter ? controls[letter - letters] : p[1];
}
