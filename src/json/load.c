#include "json/load.h"

#include "base/buffer.h"
#include "base/units.h"

#define refuse(error, line, format, ...)                                                           \
    error_set(error, RDBLENS_ERR_CORRUPT, RDBLENS_NO_OFFSET, "line %zu: " format, line, __VA_ARGS__)

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

enum { READ_BYTES = 64 << 10, SNIFF_UNITS = 4096 };

static const char curly_quotes[] = "JSON takes only straight quotes (\"), not curly ones";

/* How wide a code unit is, and in which order. JSON starts with ASCII, so its zeros tell. */
struct units {
    size_t width;
    bool is_big_endian;
};

static struct units units_of(struct slice bytes)
{
    const uint8_t *p = bytes.data;
    if (bytes.len >= 4 && (load_le32(p) == 0xfeff || load_le32(p) - 1 < 0x7f))
        return (struct units){ 4, false };
    if (bytes.len >= 4 && (load_be32(p) == 0xfeff || load_be32(p) - 1 < 0x7f))
        return (struct units){ 4, true };
    if (bytes.len >= 2 && (load_le16(p) == 0xfeff || (p[0] && !p[1])))
        return (struct units){ 2, false };
    if (bytes.len >= 2 && (load_le16(p) == 0xfffe || (!p[0] && p[1])))
        return (struct units){ 2, true };
    return (struct units){ 1, false };
}

static uint32_t unit_at(const uint8_t *p, struct units units)
{
    uint32_t unit = 0;
    for (size_t i = 0; i < units.width; i++)
        unit = unit << 8 | p[units.is_big_endian ? i : units.width - 1 - i];
    return unit;
}

/* Steps over spaces, comments and the line that opens a Markdown fence. */
static const char *skip_filler(const char *at)
{
    for (;;) {
        at += strspn(at, " \t\r\n" BYTE_ORDER_MARK);
        if (strncmp(at, "//", 2) == 0 || strncmp(at, "```", 3) == 0)
            at += strcspn(at, "\r\n");
        else if (strncmp(at, "/*", 2) == 0 && strstr(at + 2, "*/"))
            at = strstr(at + 2, "*/") + 2;
        else
            return at;
    }
}

bool load_looks_like_json(struct slice start)
{
    struct units units = units_of(start);
    char text[SNIFF_UNITS + 1] = "";
    for (size_t i = 0; i < SNIFF_UNITS && (i + 1) * units.width <= start.len; i++) {
        uint32_t unit = unit_at(start.data + i * units.width, units);
        text[i] = (char)(unit == 0xfeff ? ' ' : min_u64(unit, 0xff));
    }
    const char *open = skip_filler(text);
    if (*open != '{' && *open != '[')
        return false;
    /* The next character tells JSON from "[section]" or "{name}". Past ASCII it may be a curly
     * quote, and the text may end here. */
    uint8_t next = (uint8_t)*skip_filler(open + 1);
    return next >= 0x80 || strchr(*open == '{' ? "\"'}" : "\"{[]", next);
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
    struct units units = units_of(buffer_slice(text));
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
        return refuse(error, line, "broken UTF-%zu; save the file as UTF-8", 8 * units.width);
    return !text->failed || error_no_memory(error);
}

static bool is_curly_quote(struct slice rest)
{
    return rest.len >= 3 && rest.data[0] == 0xe2 && rest.data[1] == 0x80 &&
           rest.data[2] >> 3 == 0x98 >> 3;
}

/* What the bytes outside a string are, if they are a usual mistake. */
static const char *usual_mistake(struct slice rest)
{
    if (slice_starts_with(rest, slice_of("//")) || slice_starts_with(rest, slice_of("/*")) ||
        rest.data[0] == '#')
        return "JSON has no comments";
    if (rest.data[0] == '\'')
        return "JSON takes only double quotes (\"), not single ones";
    if (slice_starts_with(rest, slice_of("```")))
        return "a Markdown fence (```) is not part of the JSON";
    if (slice_starts_with(rest, slice_of("<<<<<<<")))
        return "a merge conflict is not resolved";
    return is_curly_quote(rest) ? curly_quotes : NULL;
}

/* The length of a character that shows as a space or as nothing, but is not a space to JSON. */
static size_t invisible_len(struct slice rest)
{
    static const char *const all[] = { BYTE_ORDER_MARK, "\xc2\xa0",     "\xe2\x80\x8b",
                                       "\xe2\x80\xaf",  "\xe3\x80\x80", "\x1a" };
    for (size_t i = 0; i < COUNT_OF(all); i++)
        if (slice_starts_with(rest, slice_of(all[i])))
            return strlen(all[i]);
    return 0;
}

/* Moves past a string, or to the end of the line that leaves it open. */
static size_t string_end(const struct buffer *text, size_t at)
{
    for (at++; at < text->len && text->data[at] >= ' '; at += text->data[at] == '\\' ? 2 : 1)
        if (text->data[at] == '"')
            return at + 1;
    return at;
}

/* Makes every line end and space one that jansson counts as such, and notes the first usual
 * mistake, which jansson would call only an invalid token. */
static bool tidy(struct buffer *text, rdblens_error *mistake, size_t *mistake_at)
{
    size_t line = 1;
    size_t comma_line = 0;
    size_t depth = 0;
    for (size_t at = 0; at < text->len;) {
        uint8_t *p = text->data + at;
        struct slice rest = { p, text->len - at };
        if (*p >= 0x80 || *p == 0x1a)
            memset(p, ' ', invisible_len(rest));
        if (*p == '\r' && (rest.len == 1 || p[1] != '\n'))
            *p = '\n';
        line += *p == '\n';
        *mistake_at = at;
        at = *p == '"' ? string_end(text, at) : at + 1;
        if (*p <= ' ')
            continue;
        bool closes = *p == '}' || *p == ']';
        depth += (size_t)(*p == '{' || *p == '[') - (closes && depth > 0);
        if (depth > LOAD_DEPTH_LIMIT)
            return error_set(mistake, RDBLENS_ERR_LIMIT, RDBLENS_NO_OFFSET,
                             "line %zu: nested more than %d deep", line, LOAD_DEPTH_LIMIT);
        if (closes && comma_line)
            return refuse(mistake, comma_line, "JSON takes no comma before %c", *p);
        if (usual_mistake(rest))
            return refuse(mistake, line, "%s", usual_mistake(rest));
        comma_line = *p == ',' ? line : 0;
    }
    return true;
}

static bool line_has_curly_quote(struct slice text, size_t at)
{
    for (at = min_u64(at, text.len); at > 0 && text.data[at - 1] != '\n'; at--)
        if (is_curly_quote((struct slice){ text.data + at - 1, text.len - at + 1 }))
            return true;
    return false;
}

static bool explain(struct slice text, const json_error_t *failure, rdblens_error *error)
{
    size_t line = (size_t)failure->line;
    const char *near = strstr(failure->text, " near ");
    if (!failure->text[0] || json_error_code(failure) == json_error_out_of_memory)
        return error_no_memory(error);
    switch (json_error_code(failure)) {
    case json_error_invalid_utf8:
        return refuse(error, line, "%s", "the text is not UTF-8; save the file as UTF-8");
    case json_error_duplicate_key:
        return refuse(error, line, "a field is given twice in one object%s", near ? near : "");
    case json_error_premature_end_of_input:
        return refuse(error, line, "%s", "the file ends before the JSON does");
    case json_error_end_of_input_expected:
        return refuse(error, line, "more follows the end of the JSON%s", near ? near : "");
    default:
        break;
    }
    if (line_has_curly_quote(text, (size_t)failure->position))
        return refuse(error, line, "not JSON: %s; %s", failure->text, curly_quotes);
    if (strncmp(failure->text, "invalid escape", 14) == 0)
        return refuse(error, line, "%s; JSON writes a backslash as \\\\", failure->text);
    bool lacks_comma = strstr(failure->text, "}' expected") || strstr(failure->text, "]' expected");
    return refuse(error, line, "not JSON: %s%s", failure->text,
                  lacks_comma ? "; is a comma or a quote missing before it?" : "");
}

static json_t *parse(struct buffer *text, rdblens_error *error)
{
    rdblens_error mistake = { 0 };
    size_t mistake_at = 0;
    bool is_tidy = tidy(text, &mistake, &mistake_at);
    json_error_t failure = { 0 };
    const char *start = buffer_text(text);
    if (strspn(start, " \t\r\n") == text->len) {
        error_record(error, RDBLENS_ERR_CORRUPT, RDBLENS_NO_OFFSET, "the file is empty");
        return NULL;
    }
    /* Up to any mistake, so that an earlier one of another kind is named first. */
    json_t *document = json_loadb(start, is_tidy ? text->len : mistake_at,
                                  JSON_REJECT_DUPLICATES | JSON_ALLOW_NUL, &failure);
    if (!is_tidy && (document || json_error_code(&failure) == json_error_premature_end_of_input)) {
        json_decref(document);
        error_record(error, mistake.code, mistake.offset, "%s", mistake.what);
        return NULL;
    }
    if (!document)
        explain(buffer_slice(text), &failure, error);
    return document;
}

bool load_text(struct input *in, size_t most_bytes, struct buffer *text, rdblens_error *error)
{
    return read_all(in, most_bytes, text, error) && convert_to_utf8(text, error);
}

json_t *load_json(struct input *in, size_t most_bytes, rdblens_error *error)
{
    struct buffer text = { 0 };
    json_t *document = NULL;
    if (load_text(in, most_bytes, &text, error))
        document = parse(&text, error);
    buffer_free(&text);
    return document;
}
