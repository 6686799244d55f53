/* From a file in any encoding to UTF-8. */
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/choice.h"
#include "base/units.h"
#include "input/typed.h"

enum { READ_BYTES = 64 << 10, BYTE_ORDER_MARK = 0xfeff };

/* How wide a code unit is, and in which order. Our files start with ASCII, so their zeros tell. */
struct code_units {
    size_t width;
    bool is_big_endian;
};

static struct code_units units_of(struct slice bytes)
{
    const uint8_t *p = bytes.data;
    if (bytes.len >= 4 && (load_le32(p) == BYTE_ORDER_MARK || load_le32(p) - 1 < 0x7f))
        return (struct code_units){ 4, false };
    if (bytes.len >= 4 && (load_be32(p) == BYTE_ORDER_MARK || load_be32(p) - 1 < 0x7f))
        return (struct code_units){ 4, true };
    if (bytes.len >= 2 && (load_le16(p) == BYTE_ORDER_MARK || (p[0] && !p[1])))
        return (struct code_units){ 2, false };
    if (bytes.len >= 2 && (load_le16(p) == 0xfffe || (!p[0] && p[1])))
        return (struct code_units){ 2, true };
    return (struct code_units){ 1, false };
}

static uint32_t unit_at(const uint8_t *p, struct code_units units)
{
    uint32_t unit = 0;
    for (size_t i = 0; i < units.width; i++)
        unit = unit << 8 | p[units.is_big_endian ? i : units.width - 1 - i];
    return unit;
}

void typed_peek(struct slice start, char *out, size_t out_size)
{
    struct code_units units = units_of(start);
    size_t len = min_u64(start.len / units.width, out_size - 1);
    for (size_t i = 0; i < len; i++) {
        uint32_t unit = unit_at(start.data + i * units.width, units);
        out[i] = (char)(unit == BYTE_ORDER_MARK ? ' ' : min_u64(unit, 0xff));
    }
    out[len] = 0;
}

static bool read_all(struct input *in, size_t most_bytes, struct buffer *bytes,
                     rdblens_error *error)
{
    for (size_t got = READ_BYTES; got == READ_BYTES;) {
        uint8_t *room = buffer_room(bytes, READ_BYTES);
        if (!room)
            return error_no_memory(error);
        got = input_read(in, room, READ_BYTES, error);
        bytes->len += got;
        if (bytes->len > most_bytes)
            return error_set(error, RDBLENS_ERR_LIMIT, RDBLENS_NO_OFFSET,
                             "larger than %s, the limit for such a file",
                             units_size(most_bytes).text);
    }
    return error->code == RDBLENS_OK;
}

static void add_character(struct buffer *out, uint32_t code)
{
    static const uint8_t leads[] = { 0, 0xc0, 0xe0, 0xf0 };
    unsigned more = (unsigned)(code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    buffer_add_byte(out, (uint8_t)(leads[more] | code >> 6 * more));
    while (more-- > 0)
        buffer_add_byte(out, (uint8_t)(0x80 | (code >> 6 * more & 0x3f)));
}

/* By hand, since iconv's tables for UTF-16 are missing from static builds and small images. */
static bool convert_to_utf8(struct buffer *text, rdblens_error *error)
{
    struct code_units units = units_of(buffer_slice(text));
    if (units.width == 1)
        return true;
    struct buffer wide = *text;
    struct cursor c = { wide.data, wide.len, 0 };
    size_t line = 1;
    bool ok = true;
    *text = (struct buffer){ 0 };
    while (ok && c.pos < c.len) {
        const uint8_t *p = cursor_take(&c, units.width);
        uint32_t code = p ? unit_at(p, units) : UINT32_MAX;
        if (code >> 10 == 0x36 && (p = cursor_take(&c, units.width)) != NULL &&
            unit_at(p, units) >> 10 == 0x37)
            code = 0x10000 + ((code & 0x3ff) << 10 | (unit_at(p, units) & 0x3ff));
        ok = code <= 0x10ffff && code >> 11 != 0x1b;
        add_character(text, code);
        line += code == '\n';
    }
    buffer_free(&wide);
    if (!ok)
        return error_set(error, RDBLENS_ERR_CORRUPT, RDBLENS_NO_OFFSET,
                         "line %zu: broken UTF-%zu; save the file as UTF-8", line, 8 * units.width);
    return !text->failed || error_no_memory(error);
}

bool typed_read(struct input *in, size_t most_bytes, struct buffer *text, rdblens_error *error)
{
    return read_all(in, most_bytes, text, error) && convert_to_utf8(text, error);
}

bool typed_load(const char *path, size_t most_bytes, const char *wanted, struct buffer *text,
                rdblens_error *error)
{
    bool is_stdin = strcmp(path, "-") == 0;
    int fd = is_stdin ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (fd < 0)
        return error_system(error, RDBLENS_NO_OFFSET, "cannot open", errno);
    rdblens_error failure = { 0 };
    struct input *in = input_open_fd(fd, &failure);
    if (in && sniff_is_dump(input_peek(in)))
        (void)error_of_choice(&failure, "this is a dump, and %s", wanted);
    else if (in && typed_read(in, most_bytes, text, &failure) &&
             memchr(buffer_slice(text).data, 0, text->len))
        (void)error_of_choice(&failure, "this is not text, and %s", wanted);
    input_close(in);
    if (!is_stdin)
        (void)close(fd);
    return !failure.code || error_pass_on(error, &failure, RDBLENS_NO_OFFSET);
}
