#include "cli/messages.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/text.h"
#include "cli/progress.h"
#include "json/document.h"

enum { LINE_BYTES = 2048 };

/* Has room for any line with every byte escaped, so that it never allocates. */
#define FIXED_BUFFER(room) ((struct buffer){ .data = (room), .cap = sizeof(room) })

void complain(const char *format, ...)
{
    char line[LINE_BYTES];
    va_list args;
    va_start(args, format);
    (void)vsnprintf(line, sizeof line, format, args);
    va_end(args);
    uint8_t room[4 * LINE_BYTES + 8];
    struct buffer shown = FIXED_BUFFER(room);
    text_add_printable(&shown, slice_of(line));
    progress_erase();
    (void)fprintf(stderr, "rdblens: %s\n", buffer_text(&shown));
}

enum exit_status complain_of(const char *file, const rdblens_error *error)
{
    uint8_t room[4 * sizeof error->key + 64];
    struct buffer index = FIXED_BUFFER(room);
    if (error->offset != RDBLENS_NO_OFFSET)
        buffer_printf(&index, "offset %" PRIu64 ": ", error->offset);
    if (error->has_key) {
        buffer_add_text(&index, "key \"");
        text_add_printable(
            &index, (struct slice){ error->key, min_u64(error->key_len, sizeof error->key) });
        buffer_add_text(&index, error->key_len > sizeof error->key ? "...\": " : "\": ");
    }
    complain("%.900s%s%s%s", file ? file : "", file ? ": " : "", buffer_text(&index), error->what);
    return error->code == RDBLENS_ERR_ARGUMENT ? EXIT_USAGE : EXIT_INPUT;
}

enum exit_status complain_of_memory(void)
{
    complain("out of memory");
    return EXIT_INPUT;
}

void print_warnings(const char *file, const json_t *warnings)
{
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        const json_t *warning = json_array_get(warnings, i);
        /* The error says that already, and only a report gives advice. */
        const char *id = doc_string(warning, "id");
        if (strcmp(id, "incomplete") != 0 && strcmp(id, "raised-limits") != 0)
            complain("%s: warning: %s", file, doc_string(warning, "text"));
    }
}
