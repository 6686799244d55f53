/* The flags that commands share. */
#ifndef CLI_FLAGS_H
#define CLI_FLAGS_H

#include "cli/command.h"

struct shared_flag {
    struct flag flag;
    char letter;   /* of its short form, or 0 */
    unsigned kind; /* an OBEYS_ bit, or 0 if every command obeys it */
    /* Complains if it fails. NULL for a flag that options.c takes itself. */
    bool (*take)(struct invocation *invocation, const char *name, const char *value);
};

/* Ends with a row that has no name. Rows under one heading stand together. */
extern const struct shared_flag shared_flags[];

/* The flag that `word` names, as in "--top", "--top=5", "-n" or "-n5"; else NULL. */
const struct shared_flag *shared_flag_named(const char *word);

/* Where the help lists it. */
const char *shared_flag_heading(const struct shared_flag *flag);

/* Whether the command's --help offers it. */
bool command_obeys(const struct command *command, const struct shared_flag *flag);

#endif
