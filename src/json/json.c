#include "json/json.h"

#include "base/text.h"

#define EACH_BYTE(byte) (0x0101010101010101U * (byte))

/* Whether any of eight bytes is a control, a quote, a backslash, DEL or not ASCII. */
static inline bool needs_care(uint64_t word)
{
    uint64_t quotes = word ^ EACH_BYTE('"');
    uint64_t slashes = word ^ EACH_BYTE('\\');
    return ((word - EACH_BYTE(0x20)) | (word + EACH_BYTE(1)) | word | (quotes - EACH_BYTE(1)) |
            (slashes - EACH_BYTE(1))) &
           EACH_BYTE(0x80);
}

static inline size_t plain_len(struct slice bytes)
{
    size_t len = 0;
    while (len + 8 <= bytes.len && !needs_care(load_le64(bytes.data + len)))
        len += 8;
    if (len + 8 > bytes.len && bytes.len >= 8 && !needs_care(load_le64(bytes.data + bytes.len - 8)))
        return bytes.len;
    while (len < bytes.len && bytes.data[len] - 0x20U < 0x5f && bytes.data[len] != '"' &&
           bytes.data[len] != '\\')
        len++;
    return len;
}

/* The length of a DEL or a C1 control at the start of valid UTF-8, or 0. */
static size_t late_control_len(const uint8_t *p)
{
    if (p[0] == 0xc2)
        return p[1] < 0xa0 ? 2 : 0;
    return p[0] == 0x7f;
}

static void add_hex_escape(struct buffer *out, const char *lead, uint8_t byte)
{
    buffer_add_text(out, lead);
    text_add_hex(out, (struct slice){ &byte, 1 });
}

static void add_character(struct buffer *out, const uint8_t *p, size_t len)
{
    static const char shorthands[] = { ['\b'] = 'b', ['\t'] = 't', ['\n'] = 'n', ['\f'] = 'f',
                                       ['\r'] = 'r', ['"'] = '"',  ['\\'] = '\\' };
    if (*p < sizeof shorthands && shorthands[*p])
        buffer_add(out, (char[]){ '\\', shorthands[*p] }, 2);
    else if (*p < 0x20 || late_control_len(p))
        add_hex_escape(out, "\\u00", p[len - 1]);
    else
        buffer_add(out, p, len);
}

bool json_add_string(struct buffer *out, struct slice bytes)
{
    bool is_utf8 = true;
    buffer_add_byte(out, '"');
    while (bytes.len > 0) {
        size_t len = plain_len(bytes);
        if (len > 0) {
            buffer_add(out, bytes.data, len);
        } else if ((len = text_char_len(bytes)) > 0) {
            add_character(out, bytes.data, len);
        } else {
            add_hex_escape(out, "\\\\x", bytes.data[len++]);
            is_utf8 = false;
        }
        bytes.data += len;
        bytes.len -= len;
    }
    buffer_add_byte(out, '"');
    return is_utf8;
}

struct json_output {
    struct buffer *out;
    bool is_embedded;
};

/* jansson hands over whole characters. */
static int add_dumped(const char *text, size_t size, void *context)
{
    const struct json_output *dump = context;
    const uint8_t *p = (const uint8_t *)text;
    for (const uint8_t *end = p + size; p < end;) {
        size_t len = p + 1 < end || *p != 0xc2 ? late_control_len(p) : 0;
        if (len > 0)
            add_character(dump->out, p, len);
        else if (*p == '<' && dump->is_embedded)
            add_hex_escape(dump->out, "\\u00", *p);
        else
            buffer_add_byte(dump->out, *p);
        p += len ? len : 1;
    }
    return 0;
}

static void add_value(struct json_output dump, const json_t *value, size_t layout)
{
    if (json_dump_callback(value, add_dumped, &dump, layout | JSON_REAL_PRECISION(12)) != 0)
        dump.out->failed = true;
}

void json_add_document(struct buffer *out, const json_t *document)
{
    add_value((struct json_output){ out, false }, document, JSON_INDENT(2));
    buffer_add_byte(out, '\n');
}

void json_add_embedded(struct buffer *out, const json_t *value)
{
    add_value((struct json_output){ out, true }, value, JSON_COMPACT | JSON_ENCODE_ANY);
}
