#include "cli/options.h"

#include <stdio.h>
#include <unistd.h>

#include "cli/help.h"
#include "cli/messages.h"

const struct command *const commands[COMMAND_COUNT] = {
    &command_report, &command_keys, &command_entries, &command_cascade, &command_explain,
    &command_check,  &command_diff, &command_merge,   &command_export,
};

bool command_takes(const struct command *command, const struct common_flag *flag)
{
    return flag->group == FLAG_ANY || !command->reads_no_dump;
}

/* `word` may go on with "=VALUE". */
static bool names_flag(const char *word, const struct flag *flag)
{
    size_t len = strcspn(word, "=");
    return flag->name && strlen(flag->name) == len && strncmp(word, flag->name, len) == 0;
}

static const struct flag *find_own(const struct command *command, const char *word)
{
    for (size_t i = 0; i < OWN_FLAG_LIMIT; i++)
        if (names_flag(word, &command->flags[i]))
            return &command->flags[i];
    return NULL;
}

static const struct common_flag *find_common(const char *word)
{
    for (const struct common_flag *common = common_flags; common->flag.name; common++)
        if (names_flag(word, &common->flag))
            return common;
    return NULL;
}

/* The first command that has this flag of its own, or NULL. */
static const struct command *find_owner(const char *word)
{
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        if (find_own(commands[i], word))
            return commands[i];
    return NULL;
}

static bool is_flag(const char *word)
{
    return word[0] == '-' && word[1];
}

static bool takes_next_word(const char *word)
{
    const struct common_flag *common = find_common(word);
    const struct command *owner = find_owner(word);
    if (strchr(word, '=') || (!common && !owner))
        return false;
    return (common ? &common->flag : find_own(owner, word))->value != NULL;
}

static const struct command *find_command(const char *word)
{
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        if (strcmp(word, commands[i]->name) == 0)
            return commands[i];
    return NULL;
}

static void refuse_flag(const struct command *command, const char *word)
{
    const struct command *owner = find_owner(word);
    const char *names[64] = { "--help" };
    size_t count = 1;
    for (size_t i = 0; i < OWN_FLAG_LIMIT; i++)
        names[count++] = command->flags[i].name;
    for (const struct common_flag *common = common_flags; common->flag.name; common++)
        names[count++] = command_takes(command, common) ? common->flag.name : NULL;
    int len = (int)strcspn(word, "=");
    if (owner)
        complain("%.*s is a flag of %s, not of %s", len, word, owner->name, command->name);
    else if (find_common(word))
        complain("%s reads no dump, so it has no %.*s", command->name, len, word);
    else
        complain("unknown flag %.*s; did you mean %s?", len, word,
                 words_nearest(WORDS_OF(names), word));
}

/* Takes the flag at argv[*at], and its value. */
static bool take_flag(struct invocation *invocation, char **argv, int *at)
{
    const struct command *command = invocation->command;
    const char *word = argv[*at];
    const struct flag *own = find_own(command, word);
    const struct common_flag *common = find_common(word);
    if (!own && !(common && command_takes(command, common))) {
        refuse_flag(command, word);
        return false;
    }
    const struct flag *flag = own ? own : &common->flag;
    const char *sign = strchr(word, '=');
    const char *value = sign ? sign + 1 : "";
    if (flag->value && !sign)
        value = argv[++*at];
    if (!value || (sign && !flag->value)) {
        complain("%s %s%s", flag->name,
                 value ? "takes no value" : "needs a value: ", value ? "" : flag->value);
        return false;
    }
    if (!own) {
        invocation->has_scan_flags |= common->group < FLAG_SCAN;
        return common->take(invocation, flag->name, value);
    }
    const char **kept = &invocation->own_values[own - command->flags];
    if (*kept && flag->value) {
        complain("%s can be given only once", flag->name);
        return false;
    }
    *kept = value;
    return true;
}

/* Finds the command, which may stand among flags, and any request for help. *command_at is 0 if
 * no command is named. */
static enum request survey_words(struct invocation *invocation, int argc, char **argv,
                                 int *command_at)
{
    enum request request = REQUEST_RUN;
    size_t operands = 0;
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++) {
        bool is_first = operands == 0;
        if (strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0 ||
            (is_first && strcmp(argv[i], "help") == 0))
            request = REQUEST_HELP;
        else if (strcmp(argv[i], "--version") == 0)
            request = REQUEST_VERSION;
        else if (is_flag(argv[i]))
            i += takes_next_word(argv[i]);
        else if (operands++ == 0 && (invocation->command = find_command(argv[i])) != NULL)
            *command_at = i;
    }
    return request;
}

static bool check_file_count(const struct invocation *invocation)
{
    const struct command *command = invocation->command;
    if (invocation->file_count <= command->most_files)
        return true;
    const char *names[COMMAND_COUNT];
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        names[i] = commands[i]->name;
    const char *first = invocation->files[0];
    if (!invocation->names_command && access(first, F_OK) != 0)
        complain("there is no command \"%s\"; did you mean %s?", first,
                 words_nearest(WORDS_OF(names), first));
    else
        complain(
            "%s takes %s, so \"%s\" is one too many; quote a pattern that the shell would expand",
            command->name, command->operands, invocation->files[command->most_files]);
    return false;
}

enum request options_parse(struct invocation *invocation, int argc, char **argv)
{
    *invocation = (struct invocation){ .scan = scan_defaults(), .files = argv };
    int command_at = 0;
    enum request request = survey_words(invocation, argc, argv, &command_at);
    if (request != REQUEST_RUN)
        return request;
    if (!invocation->command)
        invocation->command = &command_report;
    invocation->format = invocation->command->formats[0];
    invocation->names_command = command_at > 0;

    bool flags_ended = false;
    for (int i = 1; i < argc; i++) {
        if (i == command_at)
            continue;
        if (flags_ended || !is_flag(argv[i]))
            argv[invocation->file_count++] = argv[i];
        else if (strcmp(argv[i], "--") == 0)
            flags_ended = true;
        else if (!take_flag(invocation, argv, &i))
            return REQUEST_REFUSED;
    }
    return check_file_count(invocation) ? REQUEST_RUN : REQUEST_REFUSED;
}

const char *invocation_flag(const struct invocation *invocation, const char *name)
{
    const struct flag *flag = find_own(invocation->command, name);
    return flag ? invocation->own_values[flag - invocation->command->flags] : NULL;
}

const char *invocation_file(const struct invocation *invocation)
{
    if (invocation->file_count > 0)
        return invocation->files[0];
    if (!isatty(STDIN_FILENO))
        return "-";
    struct buffer help = { 0 };
    help_add(&help, invocation->names_command ? invocation->command : NULL);
    (void)fputs(buffer_text(&help), stderr);
    buffer_free(&help);
    return NULL;
}
