#include "cli/mistakes.h"

#include <stdio.h>
#include <strings.h>
#include <unistd.h>

#include "cli/flags.h"
#include "cli/messages.h"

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

void mistake_of_flag(const struct command *command, const char *word)
{
    /* As redis-cli and mysql take them. In the short ones, a password may follow the letter. */
    static const char *const of_clients[] = { "--host", "--port",     "--user", "--pass", "--url",
                                              "--uri",  "--password", "--auth", "--tls" };
    struct long_form form = long_form_of(word);
    const char *suggestion = suggest_flag(command, form.text);
    bool is_short = word[1] != '-' && !mistake_lacks_a_dash(command, word);
    int len = is_short ? 2 : (int)strcspn(word, "=");
    const struct command *owner = NULL;
    for (size_t i = 0; !owner && i < COMMAND_COUNT; i++)
        owner = command_flag(commands[i], word) ? commands[i] : NULL;
    int format = words_find(WORDS_OF(command->formats), form.text + strlen("--"));

    if (owner && suggestion)
        complain("%.*s is a flag of %s, not of %s; did you mean %s?", len, word, owner->name,
                 command->name, suggestion);
    else if (owner)
        complain("%.*s is a flag of %s, not of %s", len, word, owner->name, command->name);
    else if (format >= 0)
        complain("unknown flag %.*s; did you mean -f %s?", (int)strcspn(word, "="), word,
                 command->formats[format]);
    else if (words_find(WORDS_OF(of_clients), form.text) >= 0 ||
             (is_short && !suggestion && strchr("pau", word[1])))
        complain("unknown flag %.*s: rdblens reads a file, and does not connect to a server. Get "
                 "a dump with: redis-cli -h HOST -p PORT --rdb dump.rdb",
                 len, word);
    else if (suggestion)
        complain("unknown flag %.*s; did you mean %s?", (int)strcspn(word, "="), word, suggestion);
    else
        complain("unknown flag %.*s; `rdblens %s --help` lists the flags", len, word,
                 command->name);
}

/* It quotes no part of the address that can hold a password: the user's part, up to the last @, and
 * the query. */
bool mistake_is_address(const char *word, bool is_config)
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
    complain("rdblens reads a file, and does not connect to a server. Get %s with: redis-cli "
             "-u %.*s://%s%.*s %s",
             is_config ? "the settings" : "a dump", (int)scheme_len, word,
             sign ? "USER:PASSWORD@" : "", is_plain ? (int)len : 9, is_plain ? host : "HOST:PORT",
             is_config ? "CONFIG GET '*' > config.txt" : "--rdb dump.rdb");
    return true;
}

static void refuse_command(const char *word)
{
    const char *names[COMMAND_COUNT];
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        names[i] = commands[i]->name;
    complain("there is no command or file \"%s\"; %s", word,
             words_hint(WORDS_OF(names), word).text);
}

static bool exists(const char *path)
{
    return strcmp(path, "-") == 0 || access(path, F_OK) == 0;
}

static bool looks_like_path(const char *word)
{
    return exists(word) || strpbrk(word, "./");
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
    if (!invocation->names_command && !looks_like_path(files[0]))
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
        if (mistake_is_address(invocation->files[i], false))
            return true;
    if (invocation->file_count <= invocation->command->most_files)
        return false;
    refuse_extra_file(invocation);
    return true;
}
