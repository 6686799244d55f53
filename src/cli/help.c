#include "cli/help.h"

#include "cli/options.h"

enum { FLAG_COLUMN = 22 };

void help_add_formats(struct buffer *out, const struct command *command)
{
    for (size_t i = 0; i < FORMAT_LIMIT && command->formats[i]; i++)
        buffer_printf(out, "%s%s", i ? ", " : "", command->formats[i]);
}

static void add_flag(struct buffer *out, const struct flag *flag)
{
    int width = FLAG_COLUMN - (int)strlen(flag->name) - 4;
    buffer_printf(out, "  %s %-*s %s\n", flag->name, width, flag->value ? flag->value : "",
                  flag->help);
}

static void add_common_flags(struct buffer *out, const struct command *command)
{
    static const char *const headings[] = { [FLAG_FILTER] = "Filters",
                                            [FLAG_MODEL] = "Model",
                                            [FLAG_REPORT] = "Other flags",
                                            [FLAG_SCAN] = "Other flags",
                                            [FLAG_ANY] = "Other flags" };
    const char *heading = "";
    for (const struct common_flag *common = common_flags; common->flag.name; common++) {
        if (!command_takes(command, common))
            continue;
        if (strcmp(heading, headings[common->group]) != 0)
            buffer_printf(out, "\n%s:\n", heading = headings[common->group]);
        add_flag(out, &common->flag);
    }
}

static void add_overview(struct buffer *out)
{
    buffer_add_text(
        out, "Usage: rdblens [COMMAND] [FLAGS] FILE\n\n"
             "Says where the memory of a Redis or Valkey snapshot goes. FILE is a dump, an AOF\n"
             "or its folder, or - for standard input; gzip and zstd are read as they are.\n\n"
             "Commands (report is the default):\n");
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        buffer_printf(out, "  %-9s %s\n", commands[i]->name, commands[i]->summary);
    buffer_add_text(out, "\nExamples:\n"
                         "  rdblens dump.rdb --format text\n"
                         "  rdblens dump.rdb | jq .cascade\n"
                         "  rdblens keys dump.rdb --type hash --min-bytes 1mb\n"
                         "  redis-cli --rdb - | rdblens - --as valkey-9.1 | jq .total\n"
                         "  rdblens check --help\n");
    add_common_flags(out, &command_report);
    add_flag(out, &(struct flag){ "--help", NULL, "this text, or a command's own" });
    add_flag(out, &(struct flag){ "--version", NULL, "the release" });
}

static void add_command(struct buffer *out, const struct command *command)
{
    buffer_printf(out, "Usage: rdblens %s [FLAGS] %s\n\nGives %s.\nFormats: ", command->name,
                  command->operands, command->summary);
    help_add_formats(out, command);
    buffer_printf(out, "\n\nExamples:\n%s", command->examples);
    for (size_t i = 0; i < OWN_FLAG_LIMIT && command->flags[i].name; i++) {
        if (i == 0)
            buffer_printf(out, "\nFlags of %s:\n", command->name);
        add_flag(out, &command->flags[i]);
    }
    add_common_flags(out, command);
}

void help_add(struct buffer *out, const struct command *command)
{
    if (command)
        add_command(out, command);
    else
        add_overview(out);
    buffer_add_text(out, "\nExit status: 0 done, 1 over budget, 2 wrong usage or configuration,\n"
                         "3 unreadable input or failed output.\n");
}
