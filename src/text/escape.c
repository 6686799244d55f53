#include "text/escape.h"

#include <strings.h>

#include "base/text.h"
#include "text/width.h"

static bool is_one_of(uint8_t byte, const char *set)
{
    return byte != 0 && strchr(set, byte);
}

static bool is_letter(uint8_t byte)
{
    return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z';
}

static bool is_digit(uint8_t byte)
{
    return byte >= '0' && byte <= '9';
}

/* Runners trim Unicode's spaces too before they look for "::". */
static bool ends_with_space(struct slice text)
{
    static const char *const spaces[] = { " ",      "\u00a0", "\u1680", "\u202f",
                                          "\u205f", "\u3000", "\ufeff" };
    const uint8_t *end = text.data + text.len;
    for (size_t i = 0; i < COUNT_OF(spaces); i++) {
        size_t len = strlen(spaces[i]);
        if (len <= text.len && memcmp(end - len, spaces[i], len) == 0)
            return true;
    }
    return text.len >= 3 && end[-3] == 0xe2 && end[-2] == 0x80 && end[-1] <= 0x8b;
}

static bool starts_command(struct slice text, size_t at)
{
    struct slice rest = { text.data + at, text.len - at };
    if (slice_starts_with(rest, slice_of("::")))
        return at == 0 || ends_with_space((struct slice){ text.data, at });
    if (!slice_starts_with(rest, slice_of("##")))
        return false;
    size_t end = 2;
    while (end < rest.len && is_letter(rest.data[end]))
        end++;
    return end < rest.len && rest.data[end] == '[';
}

void escape_text(struct buffer *out, struct slice bytes)
{
    size_t done = 0;
    for (size_t at = 0; at < bytes.len; at++) {
        if (!is_one_of(bytes.data[at], ":#") || !starts_command(bytes, at))
            continue;
        /* The second character, so that a third "#" in front cannot take the first one's place. */
        text_add_printable(out, (struct slice){ bytes.data + done, at + 1 - done });
        buffer_printf(out, "\\x%02x", bytes.data[++at]);
        done = at + 1;
    }
    if (done < bytes.len)
        text_add_printable(out, (struct slice){ bytes.data + done, bytes.len - done });
}

void escape_fitted(struct buffer *out, struct slice bytes, size_t most)
{
    struct buffer whole = { 0 };
    escape_text(&whole, bytes);
    width_add_fitted(out, buffer_slice(&whole), most);
    out->failed |= whole.failed;
    buffer_free(&whole);
}

void escape_name(struct buffer *out, struct slice name, size_t most)
{
    escape_fitted(out, name.len ? name : slice_of("\"\""), most);
}

void escape_bytes(struct buffer *out, struct slice text, const char *special)
{
    for (size_t i = 0; i < text.len; i++) {
        if (is_one_of(text.data[i], special))
            buffer_printf(out, "\\x%02x", text.data[i]);
        else
            buffer_add_byte(out, text.data[i]);
    }
}

static bool needs_quotes(struct slice bytes)
{
    for (size_t i = 0; i < bytes.len; i++) {
        uint8_t byte = bytes.data[i];
        if (!is_letter(byte) && !is_digit(byte) && !is_one_of(byte, i ? "_-./,+@:=" : "_-./"))
            return true;
    }
    return bytes.len == 0;
}

void escape_shell_word(struct buffer *out, struct slice bytes)
{
    if (!needs_quotes(bytes)) {
        buffer_add(out, bytes.data, bytes.len);
        return;
    }
    struct buffer quoted = { 0 };
    buffer_add_byte(&quoted, '\'');
    for (size_t i = 0; i < bytes.len; i++) {
        if (bytes.data[i] == '\'')
            buffer_add_text(&quoted, "'\\'");
        buffer_add_byte(&quoted, bytes.data[i]);
    }
    buffer_add_byte(&quoted, '\'');
    size_t start = out->len;
    escape_text(out, buffer_slice(&quoted));
    if (out->len - start > quoted.len) {
        /* Inside $'...' the shell turns each \xNN back into its byte. */
        out->len = start;
        quoted.len = 0;
        buffer_add_text(&quoted, "$'");
        for (size_t i = 0; i < bytes.len; i++) {
            buffer_add(&quoted, "\\", is_one_of(bytes.data[i], "'\\"));
            buffer_add_byte(&quoted, bytes.data[i]);
        }
        buffer_add_byte(&quoted, '\'');
        escape_text(out, buffer_slice(&quoted));
    }
    out->failed |= quoted.failed;
    buffer_free(&quoted);
}

void escape_markdown_fence(struct buffer *out, struct slice text, size_t least)
{
    size_t longest = least - 1;
    for (size_t i = 0, run = 0; i < text.len; i++) {
        run = text.data[i] == '`' ? run + 1 : 0;
        longest = run > longest ? run : longest;
    }
    for (size_t i = 0; i <= longest; i++)
        buffer_add_byte(out, '`');
}

void escape_markdown_code(struct buffer *out, struct slice text, bool in_table)
{
    if (text.len == 0)
        return;
    bool padded = is_one_of(text.data[0], "` ") || is_one_of(text.data[text.len - 1], "` ");
    escape_markdown_fence(out, text, 1);
    buffer_add_text(out, padded ? " " : "");
    for (size_t i = 0; i < text.len; i++) {
        if (!in_table || text.data[i] != '|')
            buffer_add_byte(out, text.data[i]);
        else /* Parsers disagree on a bar after two backslashes. */
            buffer_add_text(out, i > 0 && text.data[i - 1] == '\\' ? "\\x7c" : "\\|");
    }
    buffer_add_text(out, padded ? " " : "");
    escape_markdown_fence(out, text, 1);
}

static bool is_time_of_day(struct slice word)
{
    const uint8_t *p = word.data;
    return word.len == 5 && is_digit(p[0]) && is_digit(p[1]) && p[2] == ':' && is_digit(p[3]) &&
           is_digit(p[4]);
}

static bool is_plain(struct slice word)
{
    if (is_time_of_day(word))
        return true;
    for (size_t i = 0; i < word.len; i++) {
        uint8_t byte = word.data[i];
        if (word.len - i >= 4 && strncasecmp((const char *)word.data + i, "www.", 4) == 0)
            return false;
        if (byte >= 0x80 || is_letter(byte) || is_digit(byte))
            continue;
        bool is_sign = is_one_of(byte, "+-") && word.len > 1 && is_digit(word.data[1]);
        if (i == 0 ? !is_sign : !is_one_of(byte, ".,-'/"))
            return false;
    }
    return true;
}

/* "1." or "1)", which would open a list. */
static bool is_list_marker(struct slice word)
{
    size_t digits = 0;
    while (digits < word.len && is_digit(word.data[digits]))
        digits++;
    return digits > 0 && digits + 1 == word.len && is_one_of(word.data[digits], ".)");
}

/* Punctuation around a word stays outside its code span. */
static void add_word(struct buffer *out, struct slice word, bool in_table)
{
    size_t start = 0;
    size_t end = word.len;
    while (start < end && is_one_of(word.data[start], "(\"'"))
        start++;
    while (start < end && is_one_of(word.data[end - 1], ".,;)\"'%?"))
        end--;
    struct slice core = { word.data + start, end - start };
    bool has_colon = core.len > 1 && core.data[core.len - 1] == ':';
    buffer_add(out, word.data, start);
    if (is_plain((struct slice){ core.data, core.len - has_colon }))
        buffer_add(out, core.data, core.len);
    else
        escape_markdown_code(out, core, in_table);
    buffer_add(out, word.data + end, word.len - end);
}

void escape_markdown_prose(struct buffer *out, struct slice text, bool in_table)
{
    bool first = true;
    for (size_t at = 0; at < text.len; at++) {
        const uint8_t *space = memchr(text.data + at, ' ', text.len - at);
        struct slice word = { text.data + at,
                              (space ? (size_t)(space - text.data) : text.len) - at };
        at += word.len;
        if (word.len == 0)
            continue;
        buffer_add_text(out, first ? "" : " ");
        if (first && is_list_marker(word))
            escape_markdown_code(out, word, in_table);
        else
            add_word(out, word, in_table);
        first = false;
    }
}
