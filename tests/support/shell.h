/* Runs the built command as a user would. */
#ifndef SUPPORT_SHELL_H
#define SUPPORT_SHELL_H

#include <jansson.h>

#include "base/bytes.h"

/* What it points to lives until the test's process ends. */
struct outcome {
    int status; /* the exit status, or 128 plus a signal */
    const char *out, *err;
    size_t out_len;
    const char *hidden_failures; /* a line for each; see shell() */
};

/* Runs a bash command, with pipefail, in this test's own empty folder, which is removed at exit.
 * `rdblens` is on the PATH, $ROOT is the source tree and $FIXTURES its fixtures folder.
 *
 * Two failures that bash would hide fail the test, whatever the command's status:
 * - jq gets empty input. To expect no rows, count them with `wc -l`.
 * - A process substitution fails. Where it is meant to, write `<(COMMAND || true)`. */
struct outcome shell(const char *format, ...) PRINTF_LIKE(1);

/* As shell(), but only reports the hidden failures. For the tests of these helpers. */
struct outcome shell_unchecked(const char *command);

/* Asserts exit status 0, and gives standard output without its last line break. */
const char *shell_ok(const char *format, ...) PRINTF_LIKE(1);

/* Asserts exit status 0 and one JSON document, which lives until the test's process ends. */
json_t *shell_json(const char *format, ...) PRINTF_LIKE(1);

/* Whether `rdblens` runs under a sanitizer, which cannot start under a cap on its address space. */
bool command_is_sanitized(void);

/* Writes a file in the test's folder and returns its full path. */
const char *scratch_file(const char *name, struct slice bytes);

/* The full path of the test's folder. */
const char *scratch_folder(void);

#define assert_contains(text, part)                                                                \
    do {                                                                                           \
        const char *whole_text = (text);                                                           \
        cr_assert(strstr(whole_text, part), "no \"%s\" in: %.2000s", part, whole_text);            \
    } while (0)

#define assert_text(got, want)                                                                     \
    do {                                                                                           \
        const char *got_text = (got);                                                              \
        cr_assert(strcmp(got_text, want) == 0, "got:\n%.2000s\nwant:\n%s", got_text, want);        \
    } while (0)

#endif
