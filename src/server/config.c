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

#include "base/words.h"

enum { WORD_BYTES = 64 };

struct word {
    char text[WORD_BYTES]; /* a longer one is cut, and then matches nothing */
    size_t len;
};

struct config_item {
    struct word word, rest;
    size_t line;
};

struct reader {
    struct slice left;
    size_t line;
    bool is_in_list; /* an item of this line has ended with a comma or a colon */
};

static void skip(struct reader *r, size_t len)
{
    r->left = (struct slice){ r->left.data + len, r->left.len - len };
}

/* Moves past the first of `texts`, a list that ends with NULL, that the rest starts with. */
static bool take_any(struct reader *r, const char *const *texts)
{
    for (; r->left.len > 0 && *texts; texts++) {
        if (r->left.data[0] == (uint8_t) * *texts && slice_starts_with(r->left, slice_of(*texts))) {
            skip(r, strlen(*texts));
            return true;
        }
    }
    return false;
}

#define TAKE(r, ...) take_any(r, (const char *const[]){ __VA_ARGS__, NULL })

/* With what a copy from a web page or an editor leaves: no-break, zero-width and wide spaces, a
 * byte-order mark, and the end-of-file mark of DOS. */
static bool take_space(struct reader *r)
{
    return TAKE(r, " ", "\t", "\xc2\xa0", "\xe2\x80\x8b", "\xe2\x80\xaf", "\xe3\x80\x80",
                "\xef\xbb\xbf", "\x1a");
}

static void skip_spaces(struct reader *r)
{
    while (take_space(r)) {
    }
}

static bool take_quote(struct reader *r, bool is_double)
{
    return is_double ? TAKE(r, "\"", "\xe2\x80\x9c", "\xe2\x80\x9d")
                     : TAKE(r, "'", "\xe2\x80\x98", "\xe2\x80\x99");
}

static bool at_line_end(const struct reader *r)
{
    return r->left.len == 0 || r->left.data[0] == '\n' || r->left.data[0] == '\r';
}

static bool at_comment_or_end(const struct reader *r)
{
    return at_line_end(r) || r->left.data[0] == '#';
}

static void add_byte(struct word *word, uint8_t byte)
{
    if (word->len + 1 < sizeof word->text)
        word->text[word->len++] = (char)(byte ? byte : '?');
    else
        word->text[0] = '?';
}

static void move_byte(struct reader *r, struct word *word)
{
    add_byte(word, r->left.data[0]);
    skip(r, 1);
}

/* Returns whether the word was in quotes. No valid name or value needs an escape, so those stay as
 * they are. */
static bool take_word(struct reader *r, struct word *word)
{
    bool is_double = take_quote(r, true);
    if (!is_double && !take_quote(r, false)) {
        while (!at_line_end(r) && !take_space(r) && !TAKE(r, "=", ":"))
            move_byte(r, word);
        return false;
    }
    while (!at_line_end(r) && !take_quote(r, is_double)) {
        bool is_escape = r->left.data[0] == '\\';
        move_byte(r, word);
        if (is_escape && !at_line_end(r))
            move_byte(r, word);
    }
    return true;
}

/* The "17) " or "9# " of redis-cli. */
static void skip_number(struct reader *r)
{
    struct reader after = *r;
    while (after.left.len > 0 && isdigit(after.left.data[0]))
        skip(&after, 1);
    if (after.left.len < r->left.len && TAKE(&after, ")", "#"))
        *r = after;
}

static void skip_line(struct reader *r)
{
    while (!at_line_end(r))
        skip(r, 1);
    r->is_in_list = false;
    r->line += TAKE(r, "\r\r\n", "\r\n", "\n", "\r");
}

/* Takes the first word, and returns whether it is a whole item. In a list, a word with no quotes or
 * with stray ones ends where the next item seems to start, so that it hides no later setting. */
static bool take_list_item(struct reader *r, struct word *word)
{
    struct reader start = *r;
    if (at_comment_or_end(r) || !take_word(r, word) || !TAKE(r, ",", ":", "}", "]")) {
        if (!start.is_in_list)
            return false;
        *r = start;
        *word = (struct word){ 0 };
        while (!at_line_end(r) && !slice_starts_with(r->left, slice_of(",\"")) &&
               !slice_starts_with(r->left, slice_of(", \"")))
            if (!TAKE(r, "\"", ",", "}", "]", " "))
                move_byte(r, word);
        TAKE(r, ",");
    }
    r->is_in_list = true;
    skip_spaces(r);
    if (at_line_end(r))
        skip_line(r);
    return true;
}

/* An empty line is an item, as it may be an empty value. So is a comment. */
static bool take_item(struct reader *r, struct config_item *item)
{
    if (r->left.len == 0)
        return false;
    *item = (struct config_item){ .line = r->line };
    while (take_space(r) || TAKE(r, "{", "[")) {
    }
    skip_number(r);
    skip_spaces(r);
    if (take_list_item(r, &item->word))
        return true;
    while (take_space(r) || TAKE(r, "=>", "=")) {
    }
    while (!at_comment_or_end(r)) {
        if (item->rest.len > 0)
            add_byte(&item->rest, ' ');
        take_word(r, &item->rest);
        skip_spaces(r);
    }
    skip_line(r);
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
    for (struct reader r = { text, 1, false }; take_item(&r, &item);) {
        if (config_setting_named(item.word.text) < SETTING_COUNT) {
            beside += item.rest.len > 0;
            alone += item.rest.len == 0;
        }
    }
    return beside > alone || alone == 0;
}

static bool take_value(struct config *config, enum setting setting, const struct word *value)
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

static bool is_error_reply(const struct config_item *item)
{
    static const char *const codes[] = { "ERR",    "NOAUTH",  "NOPERM", "WRONGPASS",
                                         "DENIED", "(error)", "LOADING" };
    return item->rest.len > 0 && words_find(WORDS_OF(codes), item->word.text) >= 0;
}

static void read_lines(struct config *config, struct reader r)
{
    struct config_item item;
    while (take_item(&r, &item)) {
        enum setting setting = config_setting_named(item.word.text);
        if (setting < SETTING_COUNT && !take_value(config, setting, &item.rest))
            config->bad_lines[setting] = item.line;
        if (strcasecmp(item.word.text, "include") == 0 && item.rest.len > 0 &&
            config->first_include_line == 0)
            config->first_include_line = item.line;
        config->holds_error_reply |= is_error_reply(&item);
    }
}

static void read_pairs(struct config *config, struct reader r)
{
    struct config_item item;
    for (bool name_is_due = true; take_item(&r, &item); name_is_due = !name_is_due) {
        enum setting setting = config_setting_named(item.word.text);
        /* Such as a prompt, or a warning of redis-cli, before the first name. */
        if (name_is_due && setting == SETTING_COUNT && (item.word.len == 0 || item.rest.len > 0))
            name_is_due = false;
        if (setting == SETTING_COUNT)
            continue;
        struct reader after = r;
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
        read_lines(&config, (struct reader){ text, 1, false });
    else
        read_pairs(&config, (struct reader){ text, 1, false });
    return config;
}
