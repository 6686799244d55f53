#include "cli/mistakes.h"

#include <stdio.h>
#include <strings.h>
#include <unistd.h>

#include "cli/commands.h"
#include "cli/flags.h"
#include "cli/messages.h"
#include "input/path.h"
#include "server/config.h"

#define GET_A_DUMP "On a full one --rdb can evict keys, so give it room first. Get a dump"
#define NOT_A_CLIENT "rdblens reads a file, and does not connect to a server. "

/* The flag that was typed, with two dashes and without its value. */
struct long_form {
    char text[64];
};

static struct long_form long_form_of(const char *word)
{
    struct long_form form;
    word += strspn(word, "-");
    (void)snprintf(form.text, sizeof form.text, "--%.*s", (int)strcspn(word, "="), word);
    return form;
}

bool mistake_lacks_a_dash(const struct command *command, const char *word)
{
    struct long_form form = long_form_of(word);
    return word[1] != '-' && (shared_flag_named(form.text) || command_flag(command, form.text));
}

static const char *suggest_flag(const struct command *command, const char *typed)
{
    const char *names[2 + OWN_FLAG_LIMIT + SHARED_FLAG_LIMIT] = { "--help", "--version" };
    size_t count = 2;
    for (size_t i = 0; i < OWN_FLAG_LIMIT; i++)
        names[count++] = command->flags[i].name;
    for (const struct shared_flag *shared = shared_flags; shared->flag.name; shared++)
        names[count++] = command_obeys(command, shared) ? shared->flag.name : NULL;
    int same = words_find(WORDS_OF(names), typed);
    return same >= 0 ? names[same] : words_suggest(WORDS_OF(names), typed);
}

static const struct command *command_with_flag(const char *word)
{
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        if (command_flag(commands[i], word))
            return commands[i];
    return NULL;
}

/* Puts what the user probably meant to type in `out`. Returns false if nothing is likely. */
static bool guess_flag(const struct command *command, const char *word, struct long_form *out)
{
    struct long_form typed = long_form_of(word);
    const char *name = typed.text + strlen("--");
    const char *flag =
        strcasecmp(word, "-v") == 0 ? "--version" : suggest_flag(command, typed.text);
    int len = 0;
    if (words_find(WORDS_OF(command->formats), name) >= 0)
        len = snprintf(out->text, sizeof out->text, "-f %s", name);
    else if (*name && !name[strspn(name, "0123456789")])
        len = snprintf(out->text, sizeof out->text, "-n %s", name);
    else if (config_setting_named(name) < SETTING_COUNT)
        len = snprintf(out->text, sizeof out->text, "--set %.40s=VALUE", name);
    else if (flag)
        len = snprintf(out->text, sizeof out->text, "%s", flag);
    return len > 0;
}

void mistake_of_flag(const struct command *command, const char *word)
{
    static const char *const of_clients[] = { "--host", "--port", "--user", "--pass",    "--url",
                                              "--uri",  "--auth", "--tls",  "--password" };
    struct long_form guess;
    bool has_guess = guess_flag(command, word, &guess);
    const struct command *owner = command_with_flag(word);
    /* A password may follow the letter of a short flag. */
    bool is_short = word[1] != '-' && !has_guess;
    int len = is_short ? 2 : (int)strcspn(word, "=");
    if (owner)
        complain("%.*s is a flag of %s, not of %s%s%s%s", len, word, owner->name, command->name,
                 has_guess ? "; did you mean " : "", has_guess ? guess.text : "",
                 has_guess ? "?" : "");
    else if (words_find(WORDS_OF(of_clients), long_form_of(word).text) >= 0 ||
             (is_short && strchr("pau", word[1])))
        complain("unknown flag %.*s. " NOT_A_CLIENT GET_A_DUMP
                 " with: redis-cli -h HOST -p PORT --rdb dump.rdb",
                 len, word);
    else if (has_guess)
        complain("unknown flag %.*s; did you mean %s?", len, word, guess.text);
    else
        complain("unknown flag %.*s; `rdblens %s --help` lists the flags", len, word,
                 command->name);
}

void mistake_of_format(const struct command *command, const char *name)
{
    const struct command *other = NULL;
    for (size_t i = 0; !other && i < COMMAND_COUNT; i++)
        other = words_find(WORDS_OF(commands[i]->formats), name) >= 0 ? commands[i] : NULL;
    struct hint hint = words_hint(WORDS_OF(command->formats), name);
    if (other && !words_suggest(WORDS_OF(command->formats), name))
        complain("%s has no --format \"%s\"; %s. Or try: rdblens %s FILE -f %s", command->name,
                 name, hint.text, other->name, name);
    else
        complain("%s has no --format \"%s\"; %s", command->name, name, hint.text);
}

/* It quotes no part of the address that can hold a password: the user's part, up to the last @, and
 * the query. */
bool mistake_is_address(const char *word, const char *flag)
{
    size_t scheme_len =
        strspn(word, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+-");
    if (scheme_len == 0 || strncmp(word + scheme_len, "://", 3) != 0 || access(word, F_OK) == 0)
        return false;
    if (strncasecmp(word, "redis", 5) != 0 && strncasecmp(word, "valkey", 6) != 0) {
        complain("rdblens reads files, not %.*s:// addresses. Download the dump first, or pipe it "
                 "to `rdblens -`",
                 (int)scheme_len, word);
        return true;
    }
    const char *host = word + scheme_len + 3;
    const char *sign = strrchr(host, '@');
    /* An @ after a ? may end the user's part or lie in the query, so then nothing is safe. */
    bool is_plain = !sign || !memchr(host, '?', (size_t)(sign - host));
    host = sign ? sign + 1 : host;
    size_t len = strcspn(host, "/?#");
    size_t name_len = *host == '[' ? strcspn(host, "]") + 1 : strcspn(host, ":/?#");
    if (name_len + 1 < len && strspn(host + name_len + 1, "0123456789") < len - name_len - 1)
        is_plain = false;
    is_plain &= len > 0 && name_len > 0;
    bool is_config = strcmp(flag, "--config") == 0;
    bool is_info = strcmp(flag, "--info") == 0;
    complain(NOT_A_CLIENT "%s with: redis-cli "
                          "-u %.*s://%s%.*s %s",
             is_config ? "Get the settings, passwords included,"
             : is_info ? "Get INFO"
                       : GET_A_DUMP,
             (int)scheme_len, word, sign ? "USER:PASSWORD@" : "", is_plain ? (int)len : 9,
             is_plain ? host : "HOST:PORT",
             is_config ? "CONFIG GET '*' > config.txt"
             : is_info ? "INFO everything > info.txt"
                       : "--rdb dump.rdb");
    return true;
}

static struct words command_names(const char *names[COMMAND_COUNT])
{
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        names[i] = commands[i]->name;
    return (struct words){ names, COMMAND_COUNT, sizeof *names };
}

static void refuse_command(const char *word)
{
    const char *names[COMMAND_COUNT];
    complain("there is no command or file \"%s\"; %s", word,
             words_hint(command_names(names), word).text);
}

static bool exists(const char *path)
{
    return strcmp(path, "-") == 0 || access(path, F_OK) == 0;
}

static bool looks_like_path(const char *word)
{
    return exists(word) || strpbrk(word, "./");
}

struct hint mistake_hint_for_file(const char *word)
{
    const char *names[COMMAND_COUNT];
    const char *command = words_suggest(command_names(names), word);
    const char *port = strrchr(word, ':');
    struct hint hint = { "" };
    if (exists(word))
        return hint;
    if (port && port[1] && !port[1 + strspn(port + 1, "0123456789")])
        (void)snprintf(hint.text, sizeof hint.text,
                       ". " NOT_A_CLIENT GET_A_DUMP
                       " with: redis-cli -h HOST -p %.5s --rdb dump.rdb",
                       port + 1);
    else if (strcmp(word, "version") == 0 || (command && !looks_like_path(word)))
        (void)snprintf(hint.text, sizeof hint.text, "; did you mean rdblens %s?",
                       command ? command : "--version");
    return hint;
}

/* A hyphen that a word processor or a chat program has made longer. */
static const char *find_long_dash(const struct invocation *invocation)
{
    for (size_t i = 0; i < invocation->file_count; i++) {
        const char *word = invocation->files[i];
        if ((strncmp(word, "\xe2\x80\x93", 3) == 0 || strncmp(word, "\xe2\x80\x94", 3) == 0) &&
            !exists(word))
            return word;
    }
    return NULL;
}

static void refuse_several_dumps(const struct invocation *invocation)
{
    struct shell_word first = shell_word(invocation->files[0]);
    struct shell_word second = shell_word(invocation->files[1]);
    bool is_pair = invocation->file_count == 2;
    complain(
        "report reads one file. To add up the shards of a cluster: rdblens merge %s %s%s -f text",
        first.text, second.text, is_pair ? "" : " ...");
    if (is_pair)
        complain("To see what changed from one to the other: rdblens diff %s %s -f text",
                 first.text, second.text);
}

static void refuse_extra_file(const struct invocation *invocation)
{
    const struct command *command = invocation->command;
    char *const *files = invocation->files;
    const char *extra = files[command->most_files];
    if (find_long_dash(invocation))
        complain("\"%s\" starts with a long dash; type a flag with plain hyphens",
                 find_long_dash(invocation));
    else if (path_ends_with(extra, ".conf"))
        complain("\"%s\" is one too many; did you mean --config %s?", extra,
                 shell_word(extra).text);
    else if (!invocation->names_command && !looks_like_path(files[0]))
        refuse_command(files[0]);
    else if (words_find(WORDS_OF(command->formats), extra) >= 0 && !exists(extra))
        complain("\"%s\" is one too many; did you mean -f %s?", extra, extra);
    else if (!invocation->names_command && !looks_like_path(extra) && !strpbrk(extra, ":*"))
        refuse_command(extra);
    else if (command == &command_report && exists(extra) && exists(files[0]))
        refuse_several_dumps(invocation);
    else if (!exists(extra) && command->most_files == 1 && !strchr(extra, '/'))
        complain("\"%s\" is one too many. To select keys by name: rdblens %s %s --match %s", extra,
                 command->name, shell_word(files[0]).text, shell_word(extra).text);
    else
        complain("%s takes %s, so \"%s\" is one too many. If it came from a pattern with a *, put "
                 "the pattern in quotes",
                 command->name, command->operands, extra);
}

bool mistake_in_files(const struct invocation *invocation)
{
    /* The second word of explain is a key's name. */
    size_t paths = invocation->command == &command_explain ? 1 : SIZE_MAX;
    for (size_t i = 0; i < invocation->file_count && i < paths; i++)
        if (mistake_is_address(invocation->files[i], ""))
            return true;
    if (invocation->file_count <= invocation->command->most_files)
        return false;
    refuse_extra_file(invocation);
    return true;
}
