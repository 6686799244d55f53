#include "cli/help.h"

#include "cli/commands.h"
#include "cli/flags.h"
#include "cli/terminal.h"
#include "text/wrap.h"

enum { FLAG_COLUMN = 24, SUMMARY_COLUMN = 11 };

/* Ends the line that `out` holds the start of with `text`. It starts at the column `indent`, and
 * wraps back to it. */
static void add_wrapped(struct buffer *out, size_t indent, const char *text)
{
    size_t column = 0;
    while (column < out->len && out->data[out->len - 1 - column] != '\n')
        column++;
    if (column < indent)
        buffer_printf(out, "%*s", (int)(indent - 1 - column), "");
    buffer_add(out, " ", column > 0);
    column = column < indent ? indent : column + (column > 0);
    for (struct slice rest = slice_of(text); rest.len > 0; column = indent) {
        wrap_add_line(out, &rest, DEFAULT_COLUMNS - column);
        buffer_printf(out, "\n%*s", rest.len > 0 ? (int)indent : 0, "");
    }
}

static void add_flag(struct buffer *out, const struct flag *flag, char letter)
{
    buffer_add_text(out, "  ");
    if (letter)
        buffer_printf(out, "-%c, ", letter);
    buffer_printf(out, "%s%s%s", flag->name, flag->value ? " " : "",
                  flag->value ? flag->value : "");
    add_wrapped(out, FLAG_COLUMN, flag->help);
}

static void add_shared_flags(struct buffer *out, const struct command *command)
{
    const char *heading = "";
    for (const struct shared_flag *shared = shared_flags; shared->flag.name; shared++) {
        if (!command_obeys(command, shared))
            continue;
        if (strcmp(heading, shared_flag_heading(shared)) != 0)
            buffer_printf(out, "\n%s:\n", heading = shared_flag_heading(shared));
        add_flag(out, &shared->flag, shared->letter);
    }
}

static void add_formats(struct buffer *out, const struct command *command)
{
    buffer_add_text(out, "Formats: ");
    command_add_formats(out, command);
    buffer_add_text(out, "\n");
}

static void add_overview(struct buffer *out)
{
    buffer_add_text(
        out, "Usage: rdblens [COMMAND] [FLAGS] FILE\n\n"
             "Shows where the memory of a Redis or Valkey server goes, from its dump.rdb.\n"
             "FILE can also be compressed (gzip, zstd, xz, bzip2, lz4), a tar or zip archive,\n"
             "an AOF folder, or - for a pipe.\n\n"
             "Examples:\n"
             "  rdblens dump.rdb -f text                     start here\n"
             "  rdblens dump.rdb -o report.html              the same, as a page to browse\n"
             "  rdblens keys dump.rdb -n 10                  the ten largest keys\n"
             "  rdblens inspect dump.rdb --row 'user:*' -f text\n"
             "                                               what is inside those keys\n"
             "  rdblens diff monday.rdb friday.rdb -f text   what grew\n"
             "  redis-cli --rdb dump.rdb                     dump a server that is not full\n\n"
             "Commands (report is the default; `rdblens COMMAND --help` says more):\n");
    for (size_t i = 0; i < COMMAND_COUNT; i++) {
        buffer_printf(out, "  %s", commands[i]->name);
        add_wrapped(out, SUMMARY_COLUMN, commands[i]->summary);
    }
    buffer_add_text(out, "\nThe rest is about report. Its first format is the default.\n");
    add_formats(out, &command_report);
    add_shared_flags(out, &command_report);
    buffer_add_text(out, "\nAbout rdblens:\n");
    add_flag(out, &(struct flag){ "--help", NULL, "show this text" }, 'h');
    add_flag(out, &(struct flag){ "--version", NULL, "show the version" }, 0);
}

static void add_command(struct buffer *out, const struct command *command)
{
    struct buffer sentence = { 0 };
    buffer_printf(&sentence, "Gives %s.", command->summary);
    buffer_printf(out, "Usage: rdblens %s [FLAGS] %s\n\n", command->name, command->operands);
    add_wrapped(out, 0, buffer_text(&sentence));
    out->failed |= sentence.failed;
    buffer_free(&sentence);
    add_formats(out, command);
    buffer_printf(out, "\nExamples:\n%s", command->examples);
    for (size_t i = 0; i < OWN_FLAG_LIMIT && command->flags[i].name; i++) {
        if (i == 0)
            buffer_printf(out, "\nFlags of %s:\n", command->name);
        add_flag(out, &command->flags[i], 0);
    }
    add_shared_flags(out, command);
}

void help_add(struct buffer *out, const struct command *command)
{
    if (command)
        add_command(out, command);
    else
        add_overview(out);
    buffer_add_text(out, "\nExit status: 0 done, 1 over budget, 2 a mistake in the command or its "
                         "settings,\n3 the input could not be read or the output could not be "
                         "written.\n");
}
