/* Whether a name fits a glob. */
#ifndef MATCH_GLOB_H
#define MATCH_GLOB_H

#include "base/bytes.h"

/* As KEYS matches: *, ?, [abc], [^a-c] and \. */
bool glob_matches(struct slice pattern, struct slice text);

enum glob_extent { GLOB_START, GLOB_WHOLE };

/* For a pattern in which * is any bytes and all else is literal: whether the text, or its start,
 * fits. What the first `room` stars hold goes to `stars`. To match many patterns, see automaton.h.
 */
bool glob_split(struct slice pattern, struct slice text, enum glob_extent extent,
                struct slice *stars, size_t room);

static inline bool glob_prefix_matches(struct slice prefix, struct slice text)
{
    return prefix.len == 0 || glob_split(prefix, text, GLOB_START, NULL, 0);
}

#endif
