/* Command lines that are easy to type by mistake, and the message that says what to type instead.
 */
#ifndef CLI_MISTAKES_H
#define CLI_MISTAKES_H

#include "base/words.h"
#include "cli/command.h"

/* Whether the word is a long flag with one dash, such as "-output", which is not -o utput. */
bool mistake_lacks_a_dash(const struct command *command, const char *word);

/* Complains of a flag that the command does not have. */
void mistake_of_flag(const struct command *command, const char *word);

/* Complains of a format that the command does not have. */
void mistake_of_format(const struct command *command, const char *name);

/* What to add to the error for a file that cannot be opened, if its name looks like a command or a
 * server; else "". */
struct hint mistake_hint_for_file(const char *word);

/* If a file's name is an address such as redis://host, says how to get the file and returns true.
 * `flag` is the one that names the file, or "". */
bool mistake_is_address(const char *word, const char *flag);

/* Complains and returns true if there are too many files, or if one is an address. */
bool mistake_in_files(const struct invocation *invocation);

#endif
