#ifndef CLI_ORIGIN_H
#define CLI_ORIGIN_H

#include "cli/reports.h"
#include "view/html_data.h"

/* What an HTML page may say of the operand that was opened as `path`. A command cannot read a pipe
 * again, and needs a dump, not a saved report. */
static inline struct html_origin origin_of(const struct operand *operand,
                                           const struct invocation *invocation, const char *path)
{
    const struct input_metadata *input = input_metadata(operand->input);
    bool lasts = input->path && input->size_bytes > 0 && !reports_is_saved(operand) &&
                 strncmp(path, "/dev/", strlen("/dev/")) != 0;
    return (struct html_origin){ lasts ? path : NULL, input->member ? invocation->member : NULL,
                                 invocation->scan.redact };
}

#endif
