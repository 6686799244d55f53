#include "explain/parse_bytes.h"

#include "base/text.h"

static int digit_value(char c)
{
    if (c >= '0' && c <= '9')
        return c - '0';
    int lower = c | 0x20;
    return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : -1;
}

/* The byte that two digits spell, or -1. */
static int pair_value(const char *p)
{
    int high = digit_value(p[0]);
    int low = high < 0 ? -1 : digit_value(p[1]);
    return low < 0 ? -1 : high * 16 + low;
}

static const char separators[] = " \t\r\n,:";

static bool refuse(const char *text, const char *p, rdblens_error *error)
{
    bool is_digit = digit_value(*p) >= 0;
    if (*p && !is_digit && !strchr(separators, *p))
        return error_set(error, RDBLENS_ERR_ARGUMENT, RDBLENS_NO_OFFSET,
                         "\"%.*s\" at character %td is not a hex digit",
                         (int)max_u64(text_char_len(slice_of(p)), 1), p, p - text + 1);
    return error_set(error, RDBLENS_ERR_ARGUMENT, RDBLENS_NO_OFFSET,
                     "a byte takes two hex digits, but the one at character %td has %s",
                     p - text + 1, is_digit ? "one" : "none");
}

bool parse_hex(struct buffer *out, const char *text, rdblens_error *error)
{
    for (const char *p = text; *(p += strspn(p, separators)); p += 2) {
        if ((p[0] == '0' || p[0] == '\\') && (p[1] == 'x' || p[1] == 'X'))
            p += 2;
        int byte = pair_value(p);
        if (byte < 0) {
            bool is_second_wrong =
                digit_value(*p) >= 0 && p[1] != '\\' && !strchr(separators, p[1]);
            return refuse(text, p + is_second_wrong, error);
        }
        buffer_add_byte(out, (uint8_t)byte);
    }
    return true;
}

static bool prints_as(struct buffer *name, void (*add)(struct buffer *, struct slice),
                      const char *text)
{
    struct buffer printed = { 0 };
    add(&printed, buffer_slice(name));
    bool is_same = slice_equal(buffer_slice(&printed), slice_of(text));
    name->failed |= printed.failed;
    buffer_free(&printed);
    return is_same;
}

void parse_key_name(struct buffer *out, const char *text)
{
    for (const char *p = text; *p;) {
        int byte = p[0] == '\\' && p[1] == 'x' ? pair_value(p + 2) : -1;
        buffer_add_byte(out, (uint8_t)(byte < 0 ? *p : byte));
        p += byte < 0 ? 1 : 4;
    }
    if (prints_as(out, text_add_utf8, text) || prints_as(out, text_add_printable, text))
        return;
    out->len = 0;
    buffer_add_text(out, text);
}
