#include "cli/messages.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#include "base/text.h"
#include "cli/progress.h"
#include "cli/terminal.h"
#include "text/escape.h"
#include "text/wrap.h"
#include "json/document.h"

enum { LINE_BYTES = 2048 };

/* Has room for any line with every byte escaped, so that it never allocates. */
#define FIXED_BUFFER(room) ((struct buffer){ .data = (room), .cap = sizeof(room) })

/* Where a command starts that ends the message, as in "Try this: rdblens ..."; else its end. */
static size_t find_command(const char *message)
{
    const char *last = NULL;
    for (const char *at = message; (at = strstr(at, ": ")) != NULL; at++)
        last = at + 2;
    bool is_command =
        last && (strncmp(last, "rdblens ", 8) == 0 || strncmp(last, "mkdir ", 6) == 0 ||
                 strncmp(last, "redis-cli ", 10) == 0 || strstr(last, "| rdblens"));
    return is_command && last > message + sizeof "rdblens: " ? (size_t)(last - message)
                                                             : strlen(message);
}

/* Breaks lines between words, and leaves a command in one piece so that it can be copied. */
static void print_wrapped(const char *message, size_t columns)
{
    enum { INDENT = 2, FEWEST_COLUMNS = 20 };
    size_t command_at = find_command(message);
    struct slice prose = { (const uint8_t *)message, command_at };
    for (int indent = 0; prose.len > 0; indent = INDENT) {
        uint8_t room[4 * LINE_BYTES + 64];
        struct buffer line = FIXED_BUFFER(room);
        wrap_add_line(&line, &prose, (size_t)max_u64(columns, FEWEST_COLUMNS) - (size_t)indent);
        (void)fprintf(stderr, "%*s%s\n", indent, "", buffer_text(&line));
    }
    if (message[command_at])
        (void)fprintf(stderr, "%*s%s\n", 2 * INDENT, "", message + command_at);
}

void complain(const char *format, ...)
{
    char line[LINE_BYTES];
    va_list args;
    va_start(args, format);
    (void)vsnprintf(line, sizeof line, format, args);
    va_end(args);
    uint8_t room[4 * LINE_BYTES + 32];
    struct buffer shown = FIXED_BUFFER(room);
    buffer_add_text(&shown, "rdblens: ");
    text_add_printable(&shown, slice_of(line));
    progress_erase();
    size_t columns = terminal_columns(STDERR_FILENO);
    if (isatty(STDERR_FILENO) && shown.len > columns)
        print_wrapped(buffer_text(&shown), columns);
    else
        (void)fprintf(stderr, "%s\n", buffer_text(&shown));
}

enum exit_status complain_of(const char *file, const rdblens_error *error)
{
    return complain_with_hint(file, error, "");
}

enum exit_status complain_with_hint(const char *file, const rdblens_error *error, const char *hint)
{
    uint8_t room[4 * sizeof error->key + 64];
    struct buffer where = FIXED_BUFFER(room);
    if (error->offset != RDBLENS_NO_OFFSET)
        buffer_printf(&where, "offset %" PRIu64 ": ", error->offset);
    if (error->has_key) {
        buffer_add_text(&where, "key \"");
        text_add_printable(
            &where, (struct slice){ error->key, min_u64(error->key_len, sizeof error->key) });
        buffer_add_text(&where, error->key_len > sizeof error->key ? "...\": " : "\": ");
    }
    complain("%.900s%s%s%s%s", file ? file : "", file ? ": " : "", buffer_text(&where), error->what,
             hint);
    return error->code == RDBLENS_ERR_ARGUMENT ? EXIT_USAGE : EXIT_INPUT;
}

enum exit_status complain_of_memory(void)
{
    complain("out of memory");
    return EXIT_INPUT;
}

struct shell_word shell_word(const char *word)
{
    struct shell_word out;
    struct buffer quoted = { 0 };
    escape_shell_word(&quoted, slice_of(word));
    bool fits = !quoted.failed && quoted.len < sizeof out.text;
    (void)snprintf(out.text, sizeof out.text, "%s", fits ? buffer_text(&quoted) : "...");
    buffer_free(&quoted);
    return out;
}

void print_warnings(const char *file, const json_t *warnings)
{
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        const json_t *warning = json_array_get(warnings, i);
        /* The error says that already, and only a report gives advice. */
        const char *id = doc_string(warning, "id");
        const char *about = file ? file : doc_string(warning, "file");
        if (strcmp(id, "incomplete") != 0 && strcmp(id, "raised-limits") != 0)
            complain("%s%swarning: %s", about, *about ? ": " : "", doc_string(warning, "text"));
    }
}
