#include "cli/options.h"

#include <stdio.h>
#include <unistd.h>

#include "cli/commands.h"
#include "cli/config_files.h"
#include "cli/flags.h"
#include "cli/help.h"
#include "cli/messages.h"
#include "cli/mistakes.h"
#include "input/path.h"
#include "scan/scan_options.h"

static bool is_flag(const char *word)
{
    return word[0] == '-' && word[1];
}

/* The value that is part of the word, as in "--top=5", "-n5" or "-n=5"; else NULL. */
static const char *attached_value(const char *word)
{
    if (word[1] != '-')
        return word[2] ? word + 2 + (word[2] == '=') : NULL;
    const char *sign = strchr(word, '=');
    return sign ? sign + 1 : NULL;
}

static bool takes_next_word(const char *word)
{
    const struct shared_flag *shared = shared_flag_named(word);
    const struct flag *flag = shared ? &shared->flag : NULL;
    for (size_t i = 0; !flag && i < COMMAND_COUNT; i++)
        flag = command_flag(commands[i], word);
    return flag && flag->value && !attached_value(word);
}

static bool keep_own_value(struct invocation *invocation, const struct flag *flag,
                           const char *value)
{
    const char **kept = &invocation->own_values[flag - invocation->command->flags];
    if (*kept && flag->value) {
        complain("%s can be given only once", flag->name);
        return false;
    }
    *kept = value;
    return true;
}

static bool take_format(struct invocation *invocation, const char *name)
{
    const struct command *command = invocation->command;
    int found = words_find(WORDS_OF(command->formats), name);
    if (found >= 0)
        invocation->format = command->formats[found];
    else
        mistake_of_format(command, name);
    return found >= 0;
}

/* Takes the flag at argv[*at], and its value. */
static bool take_flag(struct invocation *invocation, char **argv, int *at)
{
    const char *word = argv[*at];
    const struct flag *own = command_flag(invocation->command, word);
    const struct shared_flag *shared = shared_flag_named(word);
    if ((!own && !shared) || mistake_lacks_a_dash(invocation->command, word)) {
        mistake_of_flag(invocation->command, word);
        return false;
    }
    const struct flag *flag = own ? own : &shared->flag;
    const char *value = attached_value(word);
    if (value && !flag->value) {
        complain("%s takes no value", flag->name);
        return false;
    }
    if (!value)
        value = flag->value ? argv[++*at] : "";
    if (!value) {
        complain("%s needs a value, as in %s %s", word, word, flag->value);
        return false;
    }
    if (flag->value && strcmp(flag->value, "FILE") == 0 && strcmp(flag->name, "--output") != 0) {
        if (mistake_is_address(value, flag->name))
            return false;
        buffer_add(&invocation->flag_files, &(struct flag_file){ flag->name, value },
                   sizeof(struct flag_file));
    }
    buffer_add(&invocation->given_flags, &(struct given_flag){ flag, value },
               sizeof(struct given_flag));
    if (own)
        return keep_own_value(invocation, own, value);
    invocation->is_given[shared - shared_flags] = true;
    invocation->has_scan_flags |=
        (shared->kind & ~(unsigned)(OBEYS_TOP | OBEYS_PARTIAL | OBEYS_READING)) != 0;
    if (strcmp(flag->name, "--format") == 0)
        return take_format(invocation, value);
    return !shared->take || shared->take(invocation, flag->name, value);
}

/* Finds the command and any request for help. The command may stand among flags, or after a file
 * as in `rdblens dump.rdb keys`. *command_at is 0 if no command is named. */
static enum request find_command(struct invocation *invocation, int argc, char **argv,
                                 int *command_at)
{
    enum request request = REQUEST_RUN;
    size_t operands = 0;
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++) {
        if (strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0 ||
            (operands == 0 && strcmp(argv[i], "help") == 0)) {
            request = REQUEST_HELP;
        } else if (strcmp(argv[i], "--version") == 0) {
            request = REQUEST_VERSION;
        } else if (is_flag(argv[i])) {
            i += takes_next_word(argv[i]);
        } else {
            /* A later word may be a file that has a command's name. */
            bool may_be_command = operands++ == 0 || access(argv[i], F_OK) != 0;
            if (!invocation->command && may_be_command &&
                (invocation->command = command_named(argv[i])) != NULL)
                *command_at = i;
        }
    }
    return request;
}

static const char *default_format(const struct invocation *invocation)
{
    static const char *const endings[][2] = { { ".html", "html" },
                                              { ".md", "markdown" },
                                              { ".csv", "csv" },
                                              { ".resp", "resp" },
                                              { ".rdb", "rdb" } };
    const struct command *command = invocation->command;
    /* check --init writes a budget, which is JSON whatever its name. */
    if (!invocation->output || invocation_flag(invocation, "--init"))
        return command->formats[0];
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        if (!path_ends_with(invocation->output, endings[i][0]))
            continue;
        if (words_find(WORDS_OF(command->formats), endings[i][1]) >= 0)
            return endings[i][1];
        complain("warning: %s has no %s format, so it writes %s to %s", command->name,
                 endings[i][1], command->formats[0], invocation->output);
    }
    static const char *const packed[] = { ".gz", ".zst", ".xz", ".bz2", ".lz4", ".zip" };
    for (size_t i = 0; i < COUNT_OF(packed); i++)
        if (path_ends_with(invocation->output, packed[i]))
            complain("warning: rdblens does not compress, so it writes plain %s to %s. Give "
                     "--format, and pipe the output to the compressor",
                     command->formats[0], invocation->output);
    return command->formats[0];
}

static void warn_of_unused_flags(const struct invocation *invocation)
{
    const struct command *command = invocation->command;
    unsigned used = command->obeys ? command->obeys : ~(unsigned)OBEYS_GROUPS;
    if (invocation->scan.filter.min_bytes > 0)
        used |= OBEYS_MODEL;
    if (invocation->scan.redact)
        used |= OBEYS_PREFIXES;
    char when[32];
    (void)snprintf(when, sizeof when, "on %s", command->name);
    invocation_warn_ignored(invocation, ~used, when);
    if (!invocation->scan.redact && used & OBEYS_REDACT)
        invocation_warn_ignored(invocation, OBEYS_REDACT, "without --redact");
}

/* To go on with a warning would give away what the user meant to hide. */
static bool refuses_redact(const struct invocation *invocation)
{
    if (!invocation->scan.redact || invocation->command->obeys & OBEYS_REDACT)
        return false;
    complain("%s cannot hide names, so it has no --redact; `rdblens keys --redact` lists keys "
             "without their names and values",
             invocation->command->name);
    return true;
}

enum request options_parse(struct invocation *invocation, int argc, char **argv)
{
    *invocation = (struct invocation){ .scan = scan_defaults(),
                                       .files = argv,
                                       .add_help = help_add,
                                       .hint_for_file = mistake_hint_for_file };
    int command_at = 0;
    enum request request = find_command(invocation, argc, argv, &command_at);
    if (request != REQUEST_RUN)
        return request;
    if (!invocation->command)
        invocation->command = &command_report;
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
    if (mistake_in_files(invocation) || refuses_redact(invocation))
        return REQUEST_REFUSED;
    enum exit_status status = invocation->flag_files.failed || invocation->given_flags.failed
                                  ? complain_of_memory()
                                  : config_files_apply(invocation);
    invocation->ran_out_of_memory = status == EXIT_INPUT;
    if (status != EXIT_DONE)
        return REQUEST_REFUSED;
    invocation->names_format = invocation->format != NULL;
    if (!invocation->names_format)
        invocation->format = default_format(invocation);
    warn_of_unused_flags(invocation);
    if (!(invocation->command->obeys & OBEYS_GROUPS)) {
        user_groups_free(&invocation->scan.groups);
        invocation->scan.groups = scan_defaults().groups;
    }
    return REQUEST_RUN;
}

void options_free(struct invocation *invocation)
{
    scan_options_free(&invocation->scan);
    buffer_free(&invocation->flag_files);
    buffer_free(&invocation->given_flags);
}
