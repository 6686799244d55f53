/* A command, and what the user typed for it. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "scan/scan.h"

enum exit_status { EXIT_DONE, EXIT_OVER_BUDGET, EXIT_USAGE, EXIT_INPUT };

struct flag {
    const char *name;  /* with its dashes */
    const char *value; /* what to call its value in the help; NULL if it takes none */
    const char *help;
};

enum { OWN_FLAG_LIMIT = 8, FORMAT_LIMIT = 6 };

struct invocation;

struct command {
    const char *name;
    const char *operands;              /* for the usage line */
    const char *summary;               /* one line */
    const char *examples;              /* lines, each indented by two */
    const char *formats[FORMAT_LIMIT]; /* the first is the default */
    struct flag flags[OWN_FLAG_LIMIT];
    bool reads_no_dump; /* so it takes none of the flags of a scan */
    size_t most_files;
    enum exit_status (*run)(const struct invocation *invocation);
};

struct invocation {
    const struct command *command;
    bool names_command; /* it is not just the default one */
    struct scan_options scan;
    const char *format; /* one of the command's */
    const char *output; /* NULL for standard output */
    bool no_progress;
    bool has_scan_flags; /* a flag was given that changes a report, which a saved one cannot obey */
    bool has_top;        /* --top was given */
    bool ran_out_of_memory; /* while the flags were read */
    const char *own_values[OWN_FLAG_LIMIT];
    char **files;
    size_t file_count;
};

/* The value of one of the command's own flags: "" if it takes none, and NULL if not given. */
const char *invocation_flag(const struct invocation *invocation, const char *name);

/* As invocation_flag, for a whole number. Leaves *value if the flag was not given. Complains and
 * returns false if it is not in the range. */
bool invocation_number(const struct invocation *invocation, const char *name, int64_t least,
                       int64_t most, int64_t *value);

static inline bool invocation_wants(const struct invocation *invocation, const char *format)
{
    return strcmp(invocation->format, format) == 0;
}

/* The command's one file, or "-" if there is none and standard input is not a terminal. Otherwise
 * prints the usage and returns NULL. */
const char *invocation_file(const struct invocation *invocation);

extern const struct command command_report, command_keys, command_entries, command_cascade,
    command_explain, command_check, command_diff, command_merge, command_export;

enum { COMMAND_COUNT = 9 };

extern const struct command *const commands[COMMAND_COUNT];

#endif
