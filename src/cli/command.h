/* A command, and what the user typed for it. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "base/words.h"
#include "scan/scan.h"

enum exit_status { EXIT_DONE, EXIT_OVER_BUDGET, EXIT_USAGE, EXIT_INPUT };

struct flag {
    const char *name;  /* with its dashes */
    const char *value; /* what to call its value in the help; NULL if it takes none */
    const char *help;
};

/* The shared flags that a command may or may not have a use for. */
enum {
    OBEYS_FILTERS = 1 << 0,   /* --db, --match and the like */
    OBEYS_AS = 1 << 1,        /* --as */
    OBEYS_SETTINGS = 1 << 2,  /* --set, --config */
    OBEYS_ALLOCATOR = 1 << 3, /* --allocator */
    OBEYS_TOP = 1 << 4,
    OBEYS_TOP_BY = 1 << 5,
    OBEYS_PREFIXES = 1 << 6, /* --separator, --depth */
    OBEYS_GROUPS = 1 << 7,   /* --group, --groups */
    OBEYS_REDACT = 1 << 8,
    OBEYS_PARTIAL = 1 << 9,
    OBEYS_READING = 1 << 10, /* --threads, --no-progress, --member */

    OBEYS_MODEL = OBEYS_AS | OBEYS_SETTINGS | OBEYS_ALLOCATOR,
    OBEYS_SCAN = OBEYS_FILTERS | OBEYS_PARTIAL | OBEYS_READING,
};

enum { OWN_FLAG_LIMIT = 10, FORMAT_LIMIT = 8, SHARED_FLAG_LIMIT = 48 };

struct invocation;

struct command {
    const char *name;
    const char *operands;              /* for the usage line */
    const char *summary;               /* one line */
    const char *examples;              /* lines, each indented by two */
    const char *formats[FORMAT_LIMIT]; /* the first is the default */
    struct flag flags[OWN_FLAG_LIMIT];
    /* The shared flags that its --help offers. Any other gets a warning that it has no effect,
     * except those that act through another flag: the model's through --min-bytes, and --separator
     * and --depth through --redact. 0 stands for all but OBEYS_GROUPS. */
    unsigned obeys;
    size_t most_files;
    enum exit_status (*run)(const struct invocation *invocation);
};

/* A file that a flag names for reading. */
struct flag_file {
    const char *flag, *path;
};

struct given_flag {
    const struct flag *flag;
    const char *value;
};

struct invocation {
    const struct command *command;
    bool names_command; /* it is not just the default one */
    struct scan_options scan;
    const char *format; /* one of the command's */
    bool names_format;  /* with --format */
    const char *output; /* NULL for standard output */
    const char *member; /* of an archive, or NULL */
    bool no_progress;
    bool has_scan_flags; /* a flag was given that changes a report, which a saved one cannot obey */
    bool has_top;        /* --top was given */
    bool ran_out_of_memory;           /* while the flags were read */
    bool is_given[SHARED_FLAG_LIMIT]; /* by index in shared_flags */
    const char *own_values[OWN_FLAG_LIMIT];
    struct buffer flag_files;
    struct buffer given_flags; /* every one, in order */
    char **files;
    size_t file_count;

    /* These need the table of commands, so a command reaches them only from here. */
    void (*add_help)(struct buffer *out, const struct command *command);
    struct hint (*hint_for_file)(const char *word);
};

/* The value of one of the command's own flags: "" if it takes none, and NULL if not given. */
const char *invocation_flag(const struct invocation *invocation, const char *name);

/* As invocation_flag, for a whole number. Leaves *value if the flag was not given. Complains and
 * returns false if it is not in the range. */
bool invocation_number(const struct invocation *invocation, const char *name, int64_t least,
                       int64_t most, int64_t *value);

/* For flags that a command obeys, but not in this run. Prints "warning: --top has no effect WHEN"
 * for each flag of the kinds in `ignored` (OBEYS_ bits) that was given. `when` is such as "with
 * --hex". */
void invocation_warn_ignored(const struct invocation *invocation, unsigned ignored,
                             const char *when);

/* The same for one of the command's own flags, if it was given. */
void invocation_warn_own_ignored(const struct invocation *invocation, const char *name,
                                 const char *when);

static inline size_t invocation_flag_file_count(const struct invocation *invocation)
{
    return invocation->flag_files.len / sizeof(struct flag_file);
}

static inline const struct flag_file *invocation_flag_file(const struct invocation *invocation,
                                                           size_t i)
{
    return (const struct flag_file *)invocation->flag_files.data + i;
}

static inline bool invocation_wants(const struct invocation *invocation, const char *format)
{
    return strcmp(invocation->format, format) == 0;
}

/* The command's one file, or "-" if there is none and standard input is not a terminal. Otherwise
 * prints the usage and returns NULL. */
const char *invocation_file(const struct invocation *invocation);

/* One of the command's own flags, or NULL. `word` may go on with "=VALUE". */
const struct flag *command_flag(const struct command *command, const char *word);

/* Adds "json, text, ...". */
void command_add_formats(struct buffer *out, const struct command *command);

/* Whether `word` is the flag's name, alone or with "=VALUE". */
bool flag_is_named(const struct flag *flag, const char *word);

#endif
