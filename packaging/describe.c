/* Fills in the man page and the completions from the tables that the command's parser reads.
 *
 *   describe man|shell < TEMPLATE
 *
 * What it writes takes the place of the template's line that holds @COMMANDS@. */
#include <stdio.h>
#include <stdlib.h>

#include "cli/commands.h"
#include "cli/flags.h"
#include "report/summary.h"

/* The words that a flag takes, each followed by a space. */
static void add_words(struct buffer *out, struct words words)
{
    for (size_t i = 0; i < words.count; i++) {
        const char *word = words_at(words, i);
        if (word)
            buffer_printf(out, "%s ", word);
    }
}

static void add_settings(struct buffer *out)
{
    for (enum setting setting = 0; setting < SETTING_COUNT; setting++) {
        const char *old_name = setting_name(setting, CONTAINER_ZIPLIST);
        const char *new_name = setting_name(setting, CONTAINER_LISTPACK);
        buffer_printf(out, "%s= ", new_name);
        if (strcmp(old_name, new_name) != 0)
            buffer_printf(out, "%s= ", old_name);
    }
}

static void add_choices(struct buffer *out, const struct command *command, const char *flag)
{
    static const char *const ttls[] = { "any", "none", "set", "expired" };
    static const char *const containers[] = { "ziplist", "listpack" };
    const struct {
        const char *flag;
        struct words words;
    } lists[] = {
        { "--format", WORDS_OF(command->formats) },
        { "--type", WORDS_OF(key_type_names) },
        { "--ttl", WORDS_OF(ttls) },
        { "--allocator", WORDS_OF(allocator_names) },
        { "--as", layout_names() },
        { "--top-by", WORDS_OF(top_by_names) },
        { "--container", WORDS_OF(containers) },
    };
    int found = words_find(WORDS_OF(lists), flag);
    if (found >= 0)
        add_words(out, lists[found].words);
    else if (strcmp(flag, "--set") == 0)
        add_settings(out);
}

/* For use inside single quotes. */
static void add_quoted(struct buffer *out, const char *text)
{
    for (; *text; text++) {
        if (*text == '\'')
            buffer_add_text(out, "'\\'");
        buffer_add(out, text, 1);
    }
}

static void add_shell_flag(struct buffer *out, const struct command *command,
                           const struct flag *flag, const char *spelling)
{
    buffer_printf(out, "        '%s;%s;", spelling, flag->value ? flag->value : "");
    add_choices(out, command, flag->name);
    buffer_add_text(out, ";");
    add_quoted(out, flag->help);
    buffer_add_text(out, "'\n");
}

/* In the syntax that bash and zsh share. */
static void add_shell_tables(struct buffer *out)
{
    buffer_add_text(out, "    subcommands=(\n");
    for (size_t i = 0; i < COMMAND_COUNT; i++) {
        buffer_printf(out, "        '%s:", commands[i]->name);
        add_quoted(out, commands[i]->summary);
        buffer_add_text(out, "'\n");
    }
    buffer_add_text(out, "    )\n    case $1 in\n");
    for (size_t i = 0; i < COMMAND_COUNT; i++) {
        const struct command *command = commands[i];
        buffer_printf(out, "    %s) flags=(\n", command->name);
        for (size_t own = 0; own < OWN_FLAG_LIMIT && command->flags[own].name; own++)
            add_shell_flag(out, command, &command->flags[own], command->flags[own].name);
        for (const struct shared_flag *shared = shared_flags; shared->flag.name; shared++) {
            if (!command_obeys(command, shared))
                continue;
            add_shell_flag(out, command, &shared->flag, shared->flag.name);
            if (shared->letter)
                add_shell_flag(out, command, &shared->flag, (char[]){ '-', shared->letter, 0 });
        }
        buffer_add_text(out, "    ) ;;\n");
    }
    buffer_add_text(out, "    esac\n");
}

/* Signs stay the ASCII ones, so that they can be pasted into a shell. */
static void add_roff(struct buffer *out, const char *text)
{
    static const char *const escapes[UINT8_MAX + 1] = {
        ['-'] = "\\-",   ['\\'] = "\\e",  ['\''] = "\\(aq", ['"'] = "\\(dq",
        ['`'] = "\\(ga", ['^'] = "\\(ha", ['~'] = "\\(ti",
    };
    if (*text == '.')
        buffer_add_text(out, "\\&");
    for (; *text; text++) {
        const char *escape = escapes[(uint8_t)*text];
        buffer_add(out, escape ? escape : text, escape ? strlen(escape) : 1);
    }
}

static void add_roff_line(struct buffer *out, const char *before, const char *text,
                          const char *after)
{
    buffer_add_text(out, before);
    add_roff(out, text);
    buffer_add_text(out, after);
}

static void add_man_flag(struct buffer *out, const struct flag *flag, char letter)
{
    buffer_add_text(out, ".TP\n");
    if (letter)
        buffer_printf(out, "\\fB\\-%c\\fR, ", letter);
    add_roff_line(out, "\\fB", flag->name, "\\fR");
    if (flag->value)
        add_roff_line(out, " \\fI", flag->value, "\\fR");
    add_roff_line(out, "\n", flag->help, "\n");
}

static void add_man_command(struct buffer *out, const struct command *command)
{
    buffer_printf(out, ".SS \"rdblens %s [FLAGS] ", command->name);
    add_roff_line(out, "", command->operands, "\"\n");
    add_roff_line(out, "Gives ", command->summary, ".\nFormats: ");
    command_add_formats(out, command);
    buffer_add_text(out, ".\n");
    for (size_t i = 0; i < OWN_FLAG_LIMIT && command->flags[i].name; i++)
        add_man_flag(out, &command->flags[i], 0);
    if (*command->examples)
        add_roff_line(out, ".PP\n.EX\n", command->examples, ".EE\n");
}

static void add_man_choices(struct buffer *out, const char *heading, const char *flag)
{
    struct buffer words = { 0 };
    add_choices(&words, &command_report, flag);
    buffer_printf(out, ".SH %s\nFor ", heading);
    add_roff_line(out, "\\fB", flag, "\\fR:\n.IP\n");
    for (size_t i = 0; i < words.len; i++)
        words.data[i] = words.data[i] == ' ' ? '\n' : words.data[i];
    add_roff(out, buffer_text(&words));
    out->failed |= words.failed;
    buffer_free(&words);
}

static void add_man_exceptions(struct buffer *out, const struct shared_flag *shared)
{
    size_t count = 0;
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        if (!command_obeys(commands[i], shared))
            buffer_printf(out, "%s%s", count++ ? ", " : ".br\nNot for ", commands[i]->name);
    buffer_add_text(out, count ? ".\n" : "");
}

static void add_man_sections(struct buffer *out)
{
    buffer_add_text(out, ".SH COMMANDS\n");
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        add_man_command(out, commands[i]);
    buffer_add_text(out, ".SH FLAGS\n");
    for (const struct shared_flag *shared = shared_flags; shared->flag.name; shared++) {
        if (shared == shared_flags ||
            strcmp(shared_flag_heading(shared), shared_flag_heading(shared - 1)) != 0)
            buffer_printf(out, ".SS %s\n", shared_flag_heading(shared));
        add_man_flag(out, &shared->flag, shared->letter);
        add_man_exceptions(out, shared);
    }
    add_man_choices(out, "SERVERS", "--as");
    add_man_choices(out, "SETTINGS", "--set");
}

int main(int argc, char **argv)
{
    bool is_man = argc == 2 && strcmp(argv[1], "man") == 0;
    if (!is_man && (argc != 2 || strcmp(argv[1], "shell") != 0)) {
        (void)fputs("usage: describe man|shell < TEMPLATE\n", stderr);
        return EXIT_FAILURE;
    }
    struct buffer out = { 0 };
    if (is_man)
        buffer_printf(&out, ".TH RDBLENS 1 \"\" \"rdblens %s\"\n", rdblens_version());
    char line[256];
    while (fgets(line, sizeof line, stdin)) {
        if (!strstr(line, "@COMMANDS@"))
            buffer_add_text(&out, line);
        else if (is_man)
            add_man_sections(&out);
        else
            add_shell_tables(&out);
    }
    bool done = fputs(buffer_text(&out), stdout) >= 0 && fflush(stdout) == 0 && !out.failed &&
                !ferror(stdin);
    buffer_free(&out);
    return done ? EXIT_SUCCESS : EXIT_FAILURE;
}
