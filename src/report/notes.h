/* What advice and warnings share. In a merge, one row stands for all the shards that say the same.
 */
#ifndef REPORT_NOTES_H
#define REPORT_NOTES_H

#include "base/map.h"
#include "report/section.h"
#include "text/page.h"

/* In an advice's text, what stands before its `server_command`. Its `command` comes after that. */
#define ADVICE_ON_SERVER " On the server: "

/* A note's text without the commands that end it, and those commands, each on a line of its own. */
struct slice note_prose(const json_t *note);
void note_show_commands(struct page *page, const json_t *note);

/* Checks the section's rows for what every note has, and for `fields`. */
bool validate_notes(const struct json_at *report, const char *name,
                    const struct field_rule *fields);

/* Adds notes that are those of the shard `name`, or of a merge if that is NULL. The map starts as
 * zeros. */
bool merge_add_notes(struct map *notes, const json_t *more, const char *name, rdblens_error *error);

json_t *merge_note_rows(const struct map *notes);
void merge_free_notes(void *state);

#endif
