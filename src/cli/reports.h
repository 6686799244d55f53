/* A report from an open operand that is either a dump or a saved report. Each function complains of
 * its own failure. */
#ifndef CLI_REPORTS_H
#define CLI_REPORTS_H

#include "cli/operand.h"

/* Only before the operand is read. */
bool reports_is_saved(const struct operand *operand);

/* As operand_report for a dump. A saved report is validated and its top lists are cut to --top; it
 * is refused if a flag was given that only a dump can obey. */
enum exit_status reports_read(struct operand *operand, const struct invocation *invocation,
                              json_t **report);

/* Reads and validates a saved report, whatever the flags. *report is NULL on failure. */
enum exit_status reports_load(const struct operand *operand, json_t **report);

/* Says that the flags cannot apply to this saved report, and is EXIT_USAGE. */
enum exit_status reports_refuse_flags(const struct operand *operand);

/* Prints what makes a diff or a merged report misleading, for output that no person may read. */
void reports_warn(const json_t *document);

/* Whether the format has no place for the text of a warning. */
bool reports_format_hides_warnings(const struct invocation *invocation);

/* Warns of the flags that shape a part of the report which the format leaves out. */
void reports_warn_of_flags(const struct invocation *invocation);

/* Prints every warning of a report, and says if it is incomplete or if the running server needs
 * more than the format shows. `file` may be NULL. */
void reports_warn_of_all(const struct invocation *invocation, const char *file,
                         const json_t *report);

/* Writes a document as JSON, or through `add_page` as text or Markdown, and frees it. NULL stands
 * for a failed allocation. */
enum exit_status reports_put(struct destination *destination, const struct invocation *invocation,
                             json_t *document,
                             void (*add_page)(struct buffer *, const json_t *, bool, size_t));

#endif
