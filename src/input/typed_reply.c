/* What stands around a server's reply when it is saved or pasted:
 *
 *   Warning: Using a password with '-a' ...       redis-cli, with 2>&1 or from a terminal
 *   127.0.0.1:6379> info memory                   its prompt, or a shell's
 *   "# Memory\r\nused_memory:1024\r\n"            the reply as one quoted string
 *   $1432                                         RESP's length, from nc or telnet
 */
#include <ctype.h>

#include "input/typed.h"

#define STARTS_WITH_ANY(line, texts) starts_with_any(line, texts, COUNT_OF(texts))

static bool starts_with_any(struct slice line, const char *const *texts, size_t count)
{
    while (count > 0 && !slice_starts_with(line, slice_of(texts[count - 1])))
        count--;
    return count > 0;
}

bool typed_is_error_reply(struct slice line)
{
    static const char *const starts[] = {
        "ERR ",    "NOAUTH ", "NOPERM ", "WRONGPASS ",  "DENIED ",           "LOADING ",
        "(error)", "BUSY ",   "Error: ", "AUTH failed", "Could not connect",
    };
    typed_take(&line, "-");
    return STARTS_WITH_ANY(line, starts);
}

/* As "127.0.0.1:6379> info", "redis>" and "me@host:~$ redis-cli info". */
static bool is_prompt(struct slice line)
{
    struct slice word;
    return typed_next_word(&line, &word) &&
           (word.data[word.len - 1] == '>' || word.data[word.len - 1] == '$');
}

static bool is_around_reply(struct slice line)
{
    static const char *const starts[] = { "Warning: ", "```", "$", "=", "+OK" };
    return STARTS_WITH_ANY(line, starts) || slice_equal(line, slice_of("OK")) || is_prompt(line);
}

/* Takes out each ESC [ ... letter, by which a terminal colours text and moves its cursor. */
static void drop_terminal_codes(struct buffer *text)
{
    size_t len = 0;
    for (struct slice left = buffer_slice(text); left.len > 0;) {
        size_t used = 1;
        if (typed_take(&left, "\x1b[")) {
            while (used <= left.len && !isalpha(left.data[used - 1]) && left.data[used - 1] > ' ')
                used++;
            used = min_u64(used, left.len);
        } else {
            text->data[len++] = left.data[0];
        }
        left = (struct slice){ left.data + used, left.len - used };
    }
    text->len = len;
}

/* Each line is written at or before the place where it was read. */
void typed_unwrap_reply(struct buffer *text)
{
    drop_terminal_codes(text);
    struct typed_lines lines = { buffer_slice(text), 0 };
    size_t len = 0;
    for (struct slice line; typed_next_line(&lines, &line);) {
        struct slice inner = typed_unquote(line);
        bool is_quoted = inner.len < line.len;
        typed_take(&inner, "txt:"); /* RESP3's mark of a verbatim string */
        if (is_around_reply(line))
            inner.len = 0;
        while (is_quoted && inner.len > 0)
            text->data[len++] = typed_take_quoted_byte(&inner, '"');
        memmove(text->data + len, inner.data, inner.len);
        len += inner.len;
        if (lines.left.len > 0)
            text->data[len++] = '\n';
    }
    text->len = len;
}
