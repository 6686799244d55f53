#include "json/load.h"

#include "base/buffer.h"
#include "input/typed.h"

#define refuse(error, line, format, ...)                                                           \
    error_set(error, RDBLENS_ERR_CORRUPT, RDBLENS_NO_OFFSET, "line %zu: " format, line, __VA_ARGS__)

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

enum { SNIFF_UNITS = 4096 };

static const char curly_quotes[] = "JSON takes only straight quotes (\"), not curly ones";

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
    char text[SNIFF_UNITS + 1];
    typed_peek(start, text, sizeof text);
    const char *open = skip_filler(text);
    if (*open != '{' && *open != '[')
        return false;
    /* The next character tells JSON from "[section]" or "{name}". Past ASCII it may be a curly
     * quote, and the text may end here. */
    uint8_t next = (uint8_t)*skip_filler(open + 1);
    return next >= 0x80 || strchr(*open == '{' ? "\"'}" : "\"{[]", next);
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
    size_t len = rest.len;
    typed_take_space(&rest);
    return len - rest.len;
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

json_t *load_json(struct input *in, size_t most_bytes, rdblens_error *error)
{
    struct buffer text = { 0 };
    json_t *document = NULL;
    if (typed_read(in, most_bytes, &text, error))
        document = parse(&text, error);
    buffer_free(&text);
    return document;
}
