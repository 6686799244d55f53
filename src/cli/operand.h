/* A file that a command reads, and the scan of it. Each function complains of its own failure. */
#ifndef CLI_OPERAND_H
#define CLI_OPERAND_H

#include <jansson.h>

#include "cli/destination.h"

struct source {
    const char *name; /* for messages */
    struct input *input;
    struct scan_options options; /* the invocation's; a command may change them before the scan */
    struct scan *scan;
    bool shows_progress;
    bool is_partial; /* the scan met damage, and --partial asks for what came before */
};

/* `path` is "-" for standard input. The source must be closed either way. */
enum exit_status source_open(struct source *source, const struct invocation *invocation,
                             const char *path);

/* Scans it into the sink, whose output goes to `destination` if that is not NULL. */
enum exit_status source_scan(struct source *source, struct sink sink,
                             struct destination *destination);

/* Scans it into a report. *report is NULL on failure, unless the source is_partial. */
enum exit_status source_report(struct source *source, json_t **report);

/* Prints the scan's warnings, for a command whose output has no place for them. */
void source_warn(const struct source *source);

/* As source_warn, but only those whose id `keeps` accepts. */
void source_warn_of(const struct source *source, bool (*keeps)(const char *id));

void source_close(struct source *source);

/* The work of a command on its one file, which sets `is_partial` if the output is to be kept
 * despite a failure. */
typedef enum exit_status source_job(struct source *source, struct destination *destination,
                                    void *context);

/* Opens the invocation's file and destination, runs the job, and closes both. */
enum exit_status source_run(const struct invocation *invocation, source_job *job, void *context);

/* All of a command that lists rows: writes `header` and frees it, then what the sink writes. */
enum exit_status source_stream(const struct invocation *invocation, struct buffer *header,
                               struct sink sink);

#endif
