/* A file that a command reads, and the scan of it. Each function complains of its own failure. */
#ifndef CLI_OPERAND_H
#define CLI_OPERAND_H

#include <jansson.h>

#include "cli/destination.h"
#include "cli/row_filter.h"

struct operand {
    const char *name; /* for messages */
    struct input *input;
    struct scan_options options; /* the invocation's; a command may change them before the scan */
    struct scan *scan;
    struct row_filter row_filter;
    char name_with_member[512];
    bool shows_progress;
    bool can_be_partial; /* --partial would act on it */
    bool is_partial;     /* the scan met damage, and --partial asks for what came before */
};

/* `path` is "-" for standard input. The operand must be closed either way. */
enum exit_status operand_open(struct operand *operand, const struct invocation *invocation,
                              const char *path);

/* Scans it into the sink, whose output goes to `destination` if that is not NULL. */
enum exit_status operand_scan(struct operand *operand, struct sink sink,
                              struct destination *destination);

/* Scans it into a report. *report is NULL on failure, unless the operand is_partial. */
enum exit_status operand_report(struct operand *operand, json_t **report);

/* Prints the scan's warnings, for a command whose output has no place for them. */
void operand_warn(const struct operand *operand);

/* As operand_warn, but only those whose id `keeps` accepts. */
void operand_warn_of(const struct operand *operand, bool (*keeps)(const char *id));

/* Whether the scan selected any key. */
bool operand_has_keys(const struct operand *operand);

/* After a whole run: warns of flags that found nothing to act on in any file, such as --member with
 * no archive, or a --match with no wildcard that selected no key. */
void operand_warn_of_idle_flags(const struct invocation *invocation);

void operand_close(struct operand *operand);

/* The work of a command on its one file, which sets `is_partial` if the output is to be kept
 * despite a failure. */
typedef enum exit_status operand_job(struct operand *operand, struct destination *destination,
                                     void *context);

/* Opens the invocation's file and destination, runs the job, and closes both. */
enum exit_status operand_run(const struct invocation *invocation, operand_job *job, void *context);

/* All of a command that lists rows: writes `header` and frees it, then what the sink writes. */
enum exit_status operand_stream(const struct invocation *invocation, struct buffer *header,
                                struct sink sink);

#endif
