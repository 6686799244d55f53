#include "input/manifest.h"

#include <strings.h>

#include "base/number.h"
#include "input/typed.h"

struct manifest_parser {
    struct typed_lines lines;
    struct slice line;
    struct buffer key, value, name;
    rdblens_error *error;
};

struct manifest_entry {
    bool has_seq;
    uint8_t type;
};

static bool refuse(const struct manifest_parser *p, const char *why)
{
    return error_set(p->error, RDBLENS_ERR_CORRUPT, RDBLENS_NO_OFFSET,
                     "line %zu of the AOF manifest %s", p->lines.number, why);
}

/* Only straight quotes count, since the server wrote them, and a file's name may have curly ones.
 */
static bool take_word(struct manifest_parser *p, struct buffer *word)
{
    struct slice *line = &p->line;
    word->len = 0;
    if (!typed_skip_spaces(line))
        return refuse(p, "has a word with no value after it");
    const char quote[] = { (char)line->data[0], 0 };
    if (typed_take(line, "\"") || typed_take(line, "'")) {
        while (line->len > 0 && line->data[0] != (uint8_t)quote[0])
            buffer_add_byte(word, typed_take_quoted_byte(line, (uint8_t)quote[0]));
        if (!typed_take(line, quote) || (line->len > 0 && !typed_take_space(line)))
            return refuse(p, "has unbalanced quotes");
    } else {
        struct slice plain;
        typed_next_word(line, &plain);
        buffer_add(word, plain.data, plain.len);
    }
    return !word->failed || error_no_memory(p->error);
}

static bool key_is(const struct manifest_parser *p, const char *name)
{
    return p->key.len == strlen(name) &&
           strncasecmp((const char *)p->key.data, name, p->key.len) == 0;
}

static bool take_pair(struct manifest_parser *p, struct manifest_entry *entry)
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

static bool parse_line(struct manifest_parser *p, struct manifest *out)
{
    if (p->line.len == 0 || p->line.data[0] == '#')
        return true;
    struct manifest_entry entry = { 0 };
    p->name.len = 0;
    while (typed_skip_spaces(&p->line))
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

static void parser_free(struct manifest_parser *p)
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
    struct manifest_parser p = { .lines = { text, 0 }, .error = error };
    bool ok = true;
    while (ok && typed_next_line(&p.lines, &p.line))
        ok = parse_line(&p, out);
    parser_free(&p);
    if (ok && out->base.len + out->increments.len == 0)
        return error_set(error, RDBLENS_ERR_CORRUPT, RDBLENS_NO_OFFSET,
                         "the AOF manifest lists no files");
    return ok;
}

bool manifest_lists(struct slice text, const char *name, rdblens_error *error)
{
    struct manifest_parser p = { .lines = { text, 0 } };
    struct manifest_entry entry = { 0 };
    bool is_listed = false;
    while (!is_listed && typed_next_line(&p.lines, &p.line))
        while (!is_listed && typed_skip_spaces(&p.line) && take_pair(&p, &entry))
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
