#include "base/text.h"

static const char hex_digits[] = "0123456789abcdef";

size_t text_char_len(struct slice bytes)
{
    if (bytes.len == 0)
        return 0;
    const uint8_t *p = bytes.data;
    if (p[0] < 0x80)
        return 1;
    size_t len = p[0] < 0xe0 ? 2 : 3 + (p[0] >= 0xf0);
    if (p[0] < 0xc2 || p[0] > 0xf4 || len > bytes.len)
        return 0;
    for (size_t i = 1; i < len; i++)
        if ((p[i] & 0xc0) != 0x80)
            return 0;
    bool overlong = (p[0] == 0xe0 && p[1] < 0xa0) || (p[0] == 0xf0 && p[1] < 0x90);
    bool surrogate = p[0] == 0xed && p[1] >= 0xa0;
    bool past_unicode = p[0] == 0xf4 && p[1] >= 0x90;
    return overlong || surrogate || past_unicode ? 0 : len;
}

bool text_is_utf8(struct slice bytes)
{
    while (bytes.len > 0) {
        bool ascii = bytes.len >= 8 && !(load_le64(bytes.data) & 0x8080808080808080U);
        size_t len = ascii ? 8 : text_char_len(bytes);
        if (len == 0)
            return false;
        bytes.data += len;
        bytes.len -= len;
    }
    return true;
}

static bool acts_on_terminal(const uint8_t *p, size_t len)
{
    if (len == 1)
        return p[0] < 0x20 || p[0] == 0x7f;
    if (len == 2)
        return (p[0] == 0xc2 && p[1] < 0xa0) || (p[0] == 0xd8 && p[1] == 0x9c);
    unsigned code = (p[0] & 15U) << 12 | (p[1] & 63U) << 6 | (p[2] & 63U);
    return len == 3 && (code == 0x200e || code == 0x200f || (code >= 0x2028 && code <= 0x202e) ||
                        (code >= 0x2066 && code <= 0x2069) || code >= 0xfffe);
}

static void add_escaped(struct buffer *out, struct slice bytes, bool printable)
{
    while (bytes.len > 0) {
        size_t len = text_char_len(bytes);
        if (len == 0 || (printable && acts_on_terminal(bytes.data, len))) {
            len = 1;
            buffer_add_text(out, "\\x");
            text_add_hex(out, (struct slice){ bytes.data, 1 });
        } else {
            buffer_add(out, bytes.data, len);
        }
        bytes.data += len;
        bytes.len -= len;
    }
}

void text_add_utf8(struct buffer *out, struct slice bytes)
{
    add_escaped(out, bytes, false);
}

void text_add_printable(struct buffer *out, struct slice bytes)
{
    add_escaped(out, bytes, true);
}

void text_add_hex(struct buffer *out, struct slice bytes)
{
    char *at = buffer_extend(out, 2 * bytes.len);
    for (size_t i = 0; at && i < bytes.len; i++) {
        *at++ = hex_digits[bytes.data[i] >> 4];
        *at++ = hex_digits[bytes.data[i] & 15];
    }
}
