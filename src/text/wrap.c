#include "text/wrap.h"

#include <ctype.h>

#include "text/escape.h"
#include "text/width.h"

static struct slice after(struct slice text, size_t len)
{
    return (struct slice){ text.data + len, text.len - len };
}

/* The space inside a size such as "168 KiB" is no break. */
static bool is_break(struct slice text, size_t at)
{
    if (at == text.len)
        return true;
    if (text.data[at] != ' ')
        return false;
    struct slice next = after(text, at + 1);
    bool is_unit =
        (next.len >= 3 && memcmp(next.data + 1, "iB", 2) == 0) ||
        (next.len >= 1 && next.data[0] == 'B' && (next.len == 1 || !isalnum(next.data[1])));
    return !(is_unit && at > 0 && isdigit(text.data[at - 1]));
}

size_t wrap_add_line(struct buffer *out, struct slice *text, size_t width)
{
    size_t used = 0;
    /* The rest of a broken word may start as a CI command does. */
    if (slice_starts_with(*text, slice_of("::"))) {
        size_t start = out->len;
        escape_text(out, slice_of("::"));
        used = out->len - start;
        *text = after(*text, 2);
    }
    size_t most = width_fitting_len(*text, width - used);
    size_t end = most;
    while (end > 0 && !is_break(*text, end))
        end--;
    if (end == 0 && !is_break(*text, 0))
        end = most;
    struct slice line = { text->data, end };
    while (line.len > 0 && line.data[line.len - 1] == ' ')
        line.len--;
    while (end < text->len && text->data[end] == ' ')
        end++;
    *text = after(*text, end);
    buffer_add(out, line.data, line.len);
    return used + width_of(line);
}

size_t wrap_longest_word(struct slice text)
{
    uint64_t longest = 0;
    for (size_t start = 0, at = 0; at <= text.len; at++) {
        if (is_break(text, at)) {
            longest = max_u64(longest, width_of((struct slice){ text.data + start, at - start }));
            start = at + 1;
        }
    }
    return (size_t)longest;
}
