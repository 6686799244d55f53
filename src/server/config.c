/* One setting can come in any of these forms:
 *
 *   maxmemory 1gb                     redis.conf, and redis-cli -3 in a pipe
 *   maxmemory                         redis-cli in a pipe: a line for the name, one for the value
 *   1073741824
 *   17) "maxmemory"                   redis-cli on a terminal
 *   18) "1073741824"
 *   9# "maxmemory" => "1073741824"    redis-cli -3 on a terminal
 *   "maxmemory","1073741824",...      redis-cli --csv; --json has a colon between the two
 *
 * So the text is cut into items: a line, or a quoted word that a comma or a colon follows. An item
 * is a word and the rest. If the model's names mostly have a rest, that is their value; if not,
 * the next item is.
 *
 * In the second case a name can also be the value of another setting, as when the password is
 * "maxmemory". What follows it is then a name, which is never a valid value. That is an error only
 * where a name is due, by the count of items since the last setting. */
#include "server/config.h"

#include <ctype.h>
#include <stdio.h>
#include <strings.h>

#include "base/choice.h"
#include "input/typed.h"

#define WANTED "--config takes a redis.conf, or the output of: redis-cli CONFIG GET '*'"

enum { WORD_BYTES = 64 };

struct config_word {
    char text[WORD_BYTES]; /* a longer one is cut, and then matches nothing */
    size_t len;
};

struct config_item {
    struct config_word word, rest;
    struct slice text; /* from its start to the end of its line */
    size_t line;
};

struct config_reader {
    struct typed_lines lines;
    struct slice left; /* of the line */
    bool is_in_list;   /* an item of this line has ended with a comma or a colon */
};

static void skip(struct config_reader *r, size_t len)
{
    r->left = (struct slice){ r->left.data + len, r->left.len - len };
}

/* Moves past the next byte if it is one of `signs`. */
static bool take_sign(struct config_reader *r, const char *signs)
{
    bool is_one = r->left.len > 0 && r->left.data[0] && strchr(signs, r->left.data[0]);
    skip(r, is_one);
    return is_one;
}

static bool take_quote(struct config_reader *r, uint8_t kind)
{
    struct slice after = r->left;
    if (typed_take_quote(&after) != kind)
        return false;
    r->left = after;
    return true;
}

static bool at_line_end(const struct config_reader *r)
{
    return r->left.len == 0;
}

static bool at_comment_or_end(const struct config_reader *r)
{
    return at_line_end(r) || r->left.data[0] == '#';
}

static void add_byte(struct config_word *word, uint8_t byte)
{
    if (word->len + 1 < sizeof word->text)
        word->text[word->len++] = (char)(byte ? byte : '?');
    else
        word->text[0] = '?';
}

static void move_byte(struct config_reader *r, struct config_word *word)
{
    add_byte(word, r->left.data[0]);
    skip(r, 1);
}

/* Returns whether the word was in quotes. No valid name or value needs an escape, so those stay as
 * they are. */
static bool take_word(struct config_reader *r, struct config_word *word)
{
    uint8_t quote = typed_take_quote(&r->left);
    if (!quote) {
        while (!at_line_end(r) && !typed_take_space(&r->left) && !take_sign(r, "=:"))
            move_byte(r, word);
        return false;
    }
    while (!at_line_end(r) && !take_quote(r, quote)) {
        bool is_escape = r->left.data[0] == '\\';
        move_byte(r, word);
        if (is_escape && !at_line_end(r))
            move_byte(r, word);
    }
    return true;
}

/* The "17) " or "9# " of redis-cli. */
static void skip_number(struct config_reader *r)
{
    struct config_reader after = *r;
    while (after.left.len > 0 && isdigit(after.left.data[0]))
        skip(&after, 1);
    if (after.left.len < r->left.len && take_sign(&after, ")#"))
        *r = after;
}

/* Takes the first word, and returns whether it is a whole item. In a list, a word with no quotes or
 * with stray ones ends where the next item seems to start, so that it hides no later setting. */
static bool take_list_item(struct config_reader *r, struct config_word *word)
{
    struct config_reader start = *r;
    if (at_comment_or_end(r) || !take_word(r, word) || !take_sign(r, ",:}]")) {
        if (!start.is_in_list)
            return false;
        *r = start;
        *word = (struct config_word){ 0 };
        while (!at_line_end(r) && !slice_starts_with(r->left, slice_of(",\"")) &&
               !slice_starts_with(r->left, slice_of(", \"")))
            if (!take_sign(r, "\",}] "))
                move_byte(r, word);
        take_sign(r, ",");
    }
    r->is_in_list = typed_skip_spaces(&r->left);
    return true;
}

/* An empty line is an item, as it may be an empty value. So is a comment. */
static bool take_item(struct config_reader *r, struct config_item *item)
{
    if (!r->is_in_list && !typed_next_line(&r->lines, &r->left))
        return false;
    *item = (struct config_item){ .text = r->left, .line = r->lines.number };
    while (typed_take_space(&r->left) || take_sign(r, "{[")) {
    }
    skip_number(r);
    typed_skip_spaces(&r->left);
    if (take_list_item(r, &item->word))
        return true;
    while (typed_take_space(&r->left) || typed_take(&r->left, "=>") || take_sign(r, "=")) {
    }
    while (!at_comment_or_end(r)) {
        if (item->rest.len > 0)
            add_byte(&item->rest, ' ');
        take_word(r, &item->rest);
        typed_skip_spaces(&r->left);
    }
    return true;
}

enum setting config_setting_named(const char *name)
{
    enum setting setting = *name ? 0 : SETTING_COUNT;
    while (setting < SETTING_COUNT &&
           strcasecmp(name, setting_name(setting, CONTAINER_ZIPLIST)) != 0 &&
           strcasecmp(name, setting_name(setting, CONTAINER_LISTPACK)) != 0)
        setting++;
    return setting;
}

static bool has_values_beside_names(struct slice text)
{
    size_t beside = 0;
    size_t alone = 0;
    struct config_item item;
    for (struct config_reader r = { .lines = { text, 0 } }; take_item(&r, &item);) {
        if (config_setting_named(item.word.text) < SETTING_COUNT) {
            beside += item.rest.len > 0;
            alone += item.rest.len == 0;
        }
    }
    return beside > alone || alone == 0;
}

static bool take_value(struct config *config, enum setting setting, const struct config_word *value)
{
    char assignment[2 * WORD_BYTES];
    rdblens_error quotes_the_value = { 0 };
    (void)snprintf(assignment, sizeof assignment, "%s=%s",
                   setting_name(setting, CONTAINER_LISTPACK), value->text);
    if (!settings_parse(&config->settings, assignment, &quotes_the_value))
        return false;
    config->bad_lines[setting] = 0;
    return true;
}

static void read_lines(struct config *config, struct config_reader r)
{
    struct config_item item;
    while (take_item(&r, &item)) {
        enum setting setting = config_setting_named(item.word.text);
        if (setting < SETTING_COUNT && !take_value(config, setting, &item.rest))
            config->bad_lines[setting] = item.line;
        if (strcasecmp(item.word.text, "include") == 0 && item.rest.len > 0 &&
            config->first_include_line == 0)
            config->first_include_line = item.line;
        config->holds_error_reply |= typed_is_error_reply(item.text);
    }
}

static void read_pairs(struct config *config, struct config_reader r)
{
    struct config_item item;
    for (bool name_is_due = true; take_item(&r, &item); name_is_due = !name_is_due) {
        enum setting setting = config_setting_named(item.word.text);
        /* Such as a prompt, or a warning of redis-cli, before the first name. */
        if (name_is_due && setting == SETTING_COUNT && (item.word.len == 0 || item.rest.len > 0))
            name_is_due = false;
        if (setting == SETTING_COUNT)
            continue;
        struct config_reader after = r;
        struct config_item value = { .word = item.rest };
        while (value.word.len == 0 && take_item(&after, &value)) {
        }
        if (value.rest.len == 0 && take_value(config, setting, &value.word)) {
            r = after;
            name_is_due = false;
        } else if (name_is_due) {
            config->bad_lines[setting] = item.line;
        }
    }
}

struct config config_parse(struct slice text)
{
    struct config config = { 0 };
    if (has_values_beside_names(text))
        read_lines(&config, (struct config_reader){ .lines = { text, 0 } });
    else
        read_pairs(&config, (struct config_reader){ .lines = { text, 0 } });
    return config;
}

static bool take_settings(const struct config *config, const struct settings *chosen,
                          struct settings *found, struct config_warning *warning,
                          rdblens_error *error)
{
    bool has_any = false;
    for (enum setting setting = 0; setting < SETTING_COUNT; setting++) {
        const char *name = setting_name(setting, CONTAINER_LISTPACK);
        has_any |= config->settings.given[setting] || config->bad_lines[setting];
        if (config->bad_lines[setting] && !chosen->given[setting])
            return error_of_choice(error,
                                   "line %zu: rdblens cannot use this value of %s. Correct it, or "
                                   "add --set %s=VALUE",
                                   config->bad_lines[setting], name, name);
        if (config->settings.given[setting] && !chosen->given[setting])
            settings_put(found, setting, config->settings.values[setting]);
    }
    if (!has_any && config->holds_error_reply)
        return error_of_choice(error, "this is an error from the server, not its settings. If "
                                      "CONFIG is not allowed there, use --set NAME=VALUE");
    if (config->first_include_line > 0)
        (void)snprintf(warning->text, sizeof warning->text,
                       "line %zu has an include, which rdblens does not follow. If an included "
                       "file sets memory limits, give it with another --config",
                       config->first_include_line);
    else if (!has_any)
        (void)snprintf(warning->text, sizeof warning->text, "%s",
                       "it has no setting that changes memory use, so the defaults apply. " WANTED);
    return true;
}

bool config_load(const char *path, const struct settings *chosen, struct settings *found,
                 struct config_warning *warning, rdblens_error *error)
{
    struct buffer text = { 0 };
    bool is_read = typed_load(path, CONFIG_MAX_BYTES, WANTED, &text, error);
    struct config config = config_parse(is_read ? buffer_slice(&text) : slice_of(""));
    buffer_free(&text);
    warning->text[0] = 0;
    return is_read && take_settings(&config, chosen, found, warning, error);
}

void config_apply(const struct settings *found, struct settings *settings)
{
    for (enum setting setting = 0; setting < SETTING_COUNT; setting++)
        if (found->given[setting] && !settings->given[setting] &&
            found->values[setting] != setting_default(setting))
            settings_put(settings, setting, found->values[setting]);
    /* Under such a policy the model assumes a limit, unless it is told that there is none. */
    if (found->given[SETTING_MAXMEMORY] && !settings->given[SETTING_MAXMEMORY] &&
        policy_tracks_use(settings_get(settings, SETTING_POLICY)))
        settings_put(settings, SETTING_MAXMEMORY, found->values[SETTING_MAXMEMORY]);
}
