/* Whether a name fits a glob. */
#ifndef MATCH_GLOB_H
#define MATCH_GLOB_H

#include "base/bytes.h"

/* As KEYS matches: *, ?, [abc], [^a-c] and \. */
bool glob_matches(struct slice pattern, struct slice text);

/* Whether the text starts with the prefix, in which * is any bytes and all else is literal. */
bool glob_prefix_matches(struct slice prefix, struct slice text);

#endif
