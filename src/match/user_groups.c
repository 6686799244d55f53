/*   # who pays for what
 *   checkout = order:*
 *   checkout = user:*:cart     # a name may have several globs
 *   search   = "search *"
 *
 * A mistake here would charge memory to the wrong team without a word. So whatever is probably not
 * meant as a part of a glob is either taken off it, as spaces and quotes are, or refused. */
#include "match/user_groups.h"

#include "base/choice.h"
#include "base/text.h"
#include "json/load.h"

#define OTHER_NAME "(other)"

/* With the no-break space, the zero-width space and the byte-order mark, which come by pasting. */
static const char *const spaces[] = {
    " ", "\t", "\xc2\xa0", "\xe2\x80\x8b", "\xef\xbb\xbf", "\x1a"
};

static const char *const quotes[][2] = {
    { "\"", "\"" },
    { "'", "'" },
    { "\xe2\x80\x9c", "\xe2\x80\x9d" },
    { "\xe2\x80\x98", "\xe2\x80\x99" },
};

static bool take_start(struct slice *text, const char *start)
{
    size_t len = slice_starts_with(*text, slice_of(start)) ? strlen(start) : 0;
    *text = (struct slice){ text->data + len, text->len - len };
    return len > 0;
}

static bool take_end(struct slice *text, const char *end)
{
    size_t len = strlen(end);
    bool has_it = text->len >= len && memcmp(text->data + text->len - len, end, len) == 0;
    text->len -= has_it ? len : 0;
    return has_it;
}

static struct slice trim(struct slice text)
{
    for (size_t len = SIZE_MAX; text.len < len;) {
        len = text.len;
        for (size_t i = 0; i < COUNT_OF(spaces); i++) {
            take_start(&text, spaces[i]);
            take_end(&text, spaces[i]);
        }
    }
    return text;
}

static struct slice unquote(struct slice text)
{
    text = trim(text);
    for (size_t i = 0; i < COUNT_OF(quotes); i++) {
        struct slice inner = text;
        if (take_start(&inner, quotes[i][0]) && take_end(&inner, quotes[i][1]))
            return inner;
    }
    return text;
}

/* Whether a comma or a space seems to join two globs, as in `a:*, b:*`. */
static bool looks_like_a_list(struct slice glob)
{
    for (size_t i = 0; i + 2 < glob.len; i++) {
        uint8_t next = glob.data[i + 1];
        if (glob.data[i] == '*' && (next == ',' || next == ';' || next == ' ' || next == '\t') &&
            memchr(glob.data + i + 2, '*', glob.len - i - 2))
            return true;
    }
    return false;
}

static bool has_open_bracket(struct slice glob)
{
    bool is_open = false;
    for (size_t i = 0; i < glob.len; i += glob.data[i] == '\\' ? 2 : 1)
        is_open = is_open ? glob.data[i] != ']' : glob.data[i] == '[';
    return is_open;
}

static const char *find_mistake(const struct user_groups *groups, struct slice name,
                                struct slice glob)
{
    if (name.len == 0)
        return "the name before = is missing";
    if (glob.len == 0)
        return "the glob after = is missing";
    if (name.len > USER_GROUP_TEXT_LIMIT || glob.len > USER_GROUP_TEXT_LIMIT)
        return "a name or a glob may have at most 256 bytes";
    if (has_open_bracket(glob))
        return "a [ is not closed; write \\[ for the character itself";
    if (!text_is_utf8(name) || memchr(name.data, 0, name.len))
        return "the name is not UTF-8 text";
    if (memchr(name.data, '*', name.len))
        return "the name has a *; write the name first, as in checkout=order:*";
    if (slice_equal(name, slice_of(OTHER_NAME)))
        return OTHER_NAME " is the name of the keys that no rule matches";
    return groups->globs.count == USER_GLOB_LIMIT ? "there may be at most 1,000 rules" : NULL;
}

/* Returns the mistake, or NULL. */
static const char *add_rule(struct user_groups *groups, struct slice rule, rdblens_error *error)
{
    const uint8_t *equals = memchr(rule.data, '=', rule.len);
    if (!equals)
        return "a rule is NAME=GLOB, such as checkout=order:*";
    size_t at = (size_t)(equals - rule.data);
    struct slice name = unquote((struct slice){ rule.data, at });
    struct slice typed = trim((struct slice){ equals + 1, rule.len - at - 1 });
    struct slice glob = unquote(typed);
    const char *mistake = find_mistake(groups, name, glob);
    if (!mistake && glob.len == typed.len && looks_like_a_list(glob))
        mistake = "give each glob its own rule, with the same name; or quote it if it is one glob";
    if (!mistake && glob.len == typed.len && (glob.data[0] == '"' || glob.data[0] == '\''))
        mistake = "a quote is not closed; put \\ before it if the names start with one";
    if (mistake)
        return mistake;

    if (groups->names.row_size == 0)
        *groups = (struct user_groups){ map_new(1), map_new(sizeof(size_t)) };
    size_t group = map_index(&groups->names, 0, name);
    size_t *row = group == MAP_NONE ? NULL : map_get(&groups->globs, group, glob);
    if (row)
        *row = group;
    else
        error_no_memory(error);
    return NULL;
}

bool user_groups_add(struct user_groups *groups, struct slice rule, rdblens_error *error)
{
    rdblens_error failure = { 0 };
    const char *mistake = add_rule(groups, rule, &failure);
    if (mistake)
        return error_of_choice(error, "--group \"%.*s\": %s", (int)min_u64(rule.len, 60), rule.data,
                               mistake);
    return !failure.code || error_no_memory(error);
}

/* A # starts a comment at the start of a line or after a space, but not between quotes. */
static struct slice drop_comment(struct slice line)
{
    uint8_t quote = 0;
    for (size_t i = 0; i < line.len; i++) {
        uint8_t byte = line.data[i];
        uint8_t before = i > 0 ? line.data[i - 1] : ' ';
        bool after_space = before == ' ' || before == '\t';
        if (byte == '#' && after_space && !quote)
            return (struct slice){ line.data, i };
        if (quote ? byte == quote : (byte == '"' || byte == '\'') && (after_space || before == '='))
            quote = quote ? 0 : byte;
    }
    return line;
}

static struct slice take_line(struct slice *text)
{
    struct slice line = { text->data, 0 };
    while (line.len < text->len && line.data[line.len] != '\n' && line.data[line.len] != '\r')
        line.len++;
    *text = (struct slice){ text->data + line.len, text->len - line.len };
    take_start(text, "\r");
    take_start(text, "\n");
    return line;
}

bool user_groups_parse(struct user_groups *groups, struct slice text, rdblens_error *error)
{
    bool has_rules = false;
    for (size_t number = 1; text.len > 0; number++) {
        struct slice line = trim(drop_comment(trim(take_line(&text))));
        if (line.len == 0)
            continue;
        rdblens_error failure = { 0 };
        const char *mistake = text_is_utf8(line) ? add_rule(groups, line, &failure)
                                                 : "it is not UTF-8; save the file as UTF-8";
        if (mistake)
            return error_of_choice(error, "line %zu: %s", number, mistake);
        if (failure.code)
            return error_no_memory(error);
        has_rules = true;
    }
    return has_rules || error_of_choice(error, "it has no rule, such as checkout=order:*");
}

bool user_groups_load(struct user_groups *groups, const char *path, rdblens_error *error)
{
    rdblens_error cause = { 0 };
    struct buffer text = { 0 };
    struct input *in = input_open_path(path, &cause);
    bool ok = in && load_text(in, USER_GROUPS_FILE_LIMIT, &text, &cause) &&
              user_groups_parse(groups, buffer_slice(&text), &cause);
    input_close(in);
    buffer_free(&text);
    if (cause.code == RDBLENS_ERR_MEMORY)
        return error_no_memory(error);
    size_t len = strlen(path);
    return ok ||
           error_of_choice(error, "--groups %s: %s", path + len - min_u64(len, 80), cause.what);
}

void user_groups_free(struct user_groups *groups)
{
    map_free(&groups->names);
    map_free(&groups->globs);
}
