/* For redaction: which fixed text of a pattern may be someone's name after all. */
#ifndef REDACT_DOUBT_H
#define REDACT_DOUBT_H

#include "groups/groups.h"

/* Where the first such field of `row` starts, or the pattern's length. It reads each row's
 * `pattern`, `names` and `text_stars`. `row` is one of the rows. */
size_t doubt_start(const struct pattern_rules *rules, const struct group *rows, size_t count,
                   const struct group *row);

#endif
