#include "input/manifest.h"

#include <strings.h>

#include "base/number.h"

struct parser {
    struct cursor line;
    size_t line_number;
    struct buffer key, value, name;
    rdblens_error *error;
};

struct entry {
    bool has_seq;
    uint8_t type;
};

static bool refuse(const struct parser *p, const char *why)
{
    return error_set(p->error, RDBLENS_ERR_CORRUPT, RDBLENS_NO_OFFSET,
                     "line %zu of the AOF manifest %s", p->line_number, why);
}

static bool is_space(int byte)
{
    return byte == ' ' || byte == '\t' || byte == '\r';
}

/* The byte `ahead` of the next, or -1 past the end. */
static int look(const struct cursor *c, size_t ahead)
{
    return ahead < c->len - c->pos ? c->data[c->pos + ahead] : -1;
}

/* Returns whether anything follows. */
static bool skip_spaces(struct cursor *c)
{
    while (is_space(look(c, 0)))
        c->pos++;
    return c->pos < c->len;
}

static int hex_value(int byte)
{
    if (byte >= '0' && byte <= '9')
        return byte - '0';
    int lower = byte | 0x20;
    return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : -1;
}

/* Takes one character from inside quotes, which have the escapes of redis.conf. */
static uint8_t take_quoted(struct cursor *c, int quote)
{
    static const char letters[] = "nrtba";
    static const uint8_t controls[] = "\n\r\t\b\a";
    uint8_t first = c->data[c->pos++];
    int next = look(c, 0);
    if (first != '\\' || next < 0 || (quote == '\'' && next != quote))
        return first;
    c->pos++;
    int high = hex_value(look(c, 0));
    int low = hex_value(look(c, 1));
    if (next == 'x' && high >= 0 && low >= 0) {
        c->pos += 2;
        return (uint8_t)(high * 16 + low);
    }
    const char *letter = memchr(letters, next, sizeof letters - 1);
    return letter ? controls[letter - letters] : (uint8_t)next;
}

static bool take_word(struct parser *p, struct buffer *word)
{
    struct cursor *c = &p->line;
    word->len = 0;
    if (!skip_spaces(c))
        return refuse(p, "has a word with no value after it");
    int quote = look(c, 0);
    if (quote == '"' || quote == '\'') {
        c->pos++;
        while (c->pos < c->len && look(c, 0) != quote)
            buffer_add_byte(word, take_quoted(c, quote));
        if (!cursor_take(c, 1) || (c->pos < c->len && !is_space(look(c, 0))))
            return refuse(p, "has unbalanced quotes");
    }
    while (c->pos < c->len && !is_space(look(c, 0)))
        buffer_add_byte(word, c->data[c->pos++]);
    return !word->failed || error_no_memory(p->error);
}

static bool key_is(const struct parser *p, const char *name)
{
    return p->key.len == strlen(name) &&
           strncasecmp((const char *)p->key.data, name, p->key.len) == 0;
}

static bool take_pair(struct parser *p, struct entry *entry)
{
    if (!take_word(p, &p->key) || !take_word(p, key_is(p, "file") ? &p->name : &p->value))
        return false;
    int64_t seq = 0;
    if (key_is(p, "seq"))
        entry->has_seq = number_parse(buffer_slice(&p->value), &seq);
    if (key_is(p, "type"))
        entry->type = p->value.len == 1 ? p->value.data[0] : '?';
    return true;
}

static bool stays_in_folder(struct slice name)
{
    return !memchr(name.data, '/', name.len) && !memchr(name.data, 0, name.len) &&
           !slice_equal(name, slice_of(".")) && !slice_equal(name, slice_of(".."));
}

static bool parse_line(struct parser *p, struct manifest *out)
{
    if (!skip_spaces(&p->line) || look(&p->line, 0) == '#')
        return true;
    struct entry entry = { 0 };
    p->name.len = 0;
    while (skip_spaces(&p->line))
        if (!take_pair(p, &entry))
            return false;
    if (p->name.len == 0 || !entry.has_seq || !entry.type)
        return refuse(p, "is not like: file NAME seq NUMBER type b");
    if (!stays_in_folder(buffer_slice(&p->name)))
        return refuse(p, "names something other than a file in its own folder");
    if (entry.type == 'h')
        return true;
    if (entry.type != 'b' && entry.type != 'i')
        return refuse(p, "has a type other than b, i or h");
    if (entry.type == 'b' && out->base.len > 0)
        return refuse(p, "names a second base file");
    struct buffer *names = entry.type == 'b' ? &out->base : &out->increments;
    buffer_add(names, p->name.data, p->name.len);
    buffer_add_byte(names, 0);
    return !names->failed || error_no_memory(p->error);
}

static struct cursor lines_of(struct slice text)
{
    size_t bom_len = slice_starts_with(text, slice_of("\xef\xbb\xbf")) ? 3 : 0;
    return (struct cursor){ text.data, text.len, bom_len };
}

static bool take_line(struct parser *p, struct cursor *rest)
{
    size_t left = rest->len - rest->pos;
    if (left == 0)
        return false;
    const uint8_t *start = rest->data + rest->pos;
    const uint8_t *end = memchr(start, '\n', left);
    p->line = (struct cursor){ start, end ? (size_t)(end - start) : left, 0 };
    p->line_number++;
    rest->pos += p->line.len + (end != NULL);
    return true;
}

static void parser_free(struct parser *p)
{
    buffer_free(&p->key);
    buffer_free(&p->value);
    buffer_free(&p->name);
}

bool manifest_parse(struct slice text, struct manifest *out, rdblens_error *error)
{
    if (text.len > MANIFEST_MAX_BYTES)
        return error_set(error, RDBLENS_ERR_LIMIT, RDBLENS_NO_OFFSET,
                         "the AOF manifest is larger than the limit of 1 MiB");
    if (slice_starts_with(text, slice_of("\xff\xfe")) ||
        slice_starts_with(text, slice_of("\xfe\xff")))
        return error_set(error, RDBLENS_ERR_CORRUPT, RDBLENS_NO_OFFSET,
                         "the AOF manifest is in UTF-16; save it as UTF-8");
    struct parser p = { .error = error };
    bool ok = true;
    for (struct cursor rest = lines_of(text); ok && take_line(&p, &rest);)
        ok = parse_line(&p, out);
    parser_free(&p);
    if (ok && out->base.len + out->increments.len == 0)
        return error_set(error, RDBLENS_ERR_CORRUPT, RDBLENS_NO_OFFSET,
                         "the AOF manifest lists no files");
    return ok;
}

bool manifest_lists(struct slice text, const char *name, rdblens_error *error)
{
    struct parser p = { 0 };
    struct entry entry = { 0 };
    bool is_listed = false;
    for (struct cursor rest = lines_of(text); !is_listed && take_line(&p, &rest);)
        while (!is_listed && skip_spaces(&p.line) && take_pair(&p, &entry))
            is_listed = slice_equal(buffer_slice(&p.name), slice_of(name));
    if (p.key.failed || p.value.failed || p.name.failed)
        error_no_memory(error);
    parser_free(&p);
    return is_listed;
}

void manifest_free(struct manifest *manifest)
{
    buffer_free(&manifest->base);
    buffer_free(&manifest->increments);
}
