/* All that goes to standard error: safe on a terminal whatever it quotes. In a pipe or a file a
 * message is one line; on a terminal it is wrapped. */
#ifndef CLI_MESSAGES_H
#define CLI_MESSAGES_H

#include <jansson.h>

#include "cli/command.h"

/* Prints "rdblens: " and the message. */
void complain(const char *format, ...) PRINTF_LIKE(1);

/* As complain, and is EXIT_USAGE. */
#define complain_of_usage(...) (complain(__VA_ARGS__), EXIT_USAGE)

/* Prints the file (unless NULL), offset, key and cause. Gives EXIT_USAGE for RDBLENS_ERR_ARGUMENT,
 * and EXIT_INPUT for any other. */
enum exit_status complain_of(const char *file, const rdblens_error *error);

/* The same, with `hint` after the cause. */
enum exit_status complain_with_hint(const char *file, const rdblens_error *error, const char *hint);

enum exit_status complain_of_memory(void);

struct shell_word {
    char text[256];
};

/* The word as it must be typed in a shell, for a message that gives a command. */
struct shell_word shell_word(const char *word);

/* Prints each of a document's warnings. If `file` is NULL, each names its own. */
void print_warnings(const char *file, const json_t *warnings);

#endif
