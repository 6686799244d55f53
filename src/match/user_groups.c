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
#include "input/typed.h"

#define OTHER_NAME "(other)"

/* Whether a comma or a space seems to join two globs, as in `a:*, b:*`. */
static bool looks_like_a_list(struct slice glob)
{
    for (size_t i = 0; i < glob.len; i++) {
        struct slice rest = { glob.data + i, glob.len - i };
        if (typed_take(&rest, "*") &&
            (typed_take(&rest, ",") || typed_take(&rest, ";") || typed_take_space(&rest)) &&
            memchr(rest.data, '*', rest.len))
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

static const char *find_mistake(struct slice name, struct slice glob)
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
    return NULL;
}

/* Returns the mistake, or NULL. */
static const char *add_glob(struct user_groups *groups, struct slice name, struct slice glob,
                            rdblens_error *error)
{
    if (groups->globs.count == USER_GLOB_LIMIT)
        return "there may be at most 1,000 rules";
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

/* Writes the glob with a plain space for each space that is not ASCII. */
static struct slice with_plain_spaces(struct slice glob, uint8_t out[USER_GROUP_TEXT_LIMIT])
{
    size_t len = 0;
    while (glob.len > 0) {
        if (glob.data[0] >= 0x80 && typed_take_space(&glob)) {
            out[len++] = ' ';
        } else {
            out[len++] = *glob.data++;
            glob.len--;
        }
    }
    return (struct slice){ out, len };
}

/* Returns the mistake, or NULL. */
static const char *add_rule(struct user_groups *groups, struct slice rule, rdblens_error *error)
{
    const uint8_t *equals = memchr(rule.data, '=', rule.len);
    if (!equals)
        return "a rule is NAME=GLOB, such as checkout=order:*";
    size_t at = (size_t)(equals - rule.data);
    struct slice name = typed_unquote((struct slice){ rule.data, at });
    struct slice typed = typed_trim((struct slice){ equals + 1, rule.len - at - 1 });
    struct slice glob = typed_unquote(typed);
    const char *mistake = find_mistake(name, glob);
    if (!mistake && glob.len == typed.len && looks_like_a_list(glob))
        mistake = "give each glob its own rule, with the same name; or quote it if it is one glob";
    if (!mistake && glob.len == typed.len && (glob.data[0] == '"' || glob.data[0] == '\''))
        mistake = "a quote is not closed; put \\ before it if the names start with one";
    if (mistake)
        return mistake;

    /* A no-break space inside a glob may stand for a plain one, or be in the keys' names too. The
     * group takes both. */
    uint8_t room[USER_GROUP_TEXT_LIMIT];
    struct slice plain = with_plain_spaces(glob, room);
    mistake = add_glob(groups, name, plain, error);
    return mistake || plain.len == glob.len ? mistake : add_glob(groups, name, glob, error);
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
    uint8_t open_quote = 0;
    bool after_space = true;
    bool after_equals = false;
    for (struct slice rest = line; rest.len > 0;) {
        uint8_t byte = rest.data[0];
        if (byte == '#' && after_space && !open_quote)
            return typed_trim((struct slice){ line.data, line.len - rest.len });
        uint8_t quote = typed_take_quote(&rest);
        if (open_quote ? quote == open_quote : after_space || after_equals)
            open_quote = open_quote ? 0 : quote;
        after_equals = byte == '=';
        after_space = !quote && typed_take_space(&rest);
        if (!quote && !after_space)
            rest = (struct slice){ rest.data + 1, rest.len - 1 };
    }
    return line;
}

bool user_groups_parse(struct user_groups *groups, struct slice text, rdblens_error *error)
{
    bool has_rules = false;
    struct typed_lines lines = { text, 0 };
    for (struct slice line; typed_next_line(&lines, &line);) {
        line = drop_comment(line);
        if (line.len == 0)
            continue;
        rdblens_error failure = { 0 };
        const char *mistake = text_is_utf8(line) ? add_rule(groups, line, &failure)
                                                 : "it is not UTF-8; save the file as UTF-8";
        if (mistake)
            return error_of_choice(error, "line %zu: %s", lines.number, mistake);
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
    bool ok = in && typed_read(in, USER_GROUPS_FILE_LIMIT, &text, &cause) &&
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
