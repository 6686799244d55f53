/* The prefix tree as the folded stacks that flamegraph.pl and speedscope read:
 *
 *   user:;*:;cart 31696
 *   (keyspace) 53248
 *
 * The lines add up to the report's total. */
#ifndef VIEW_FOLDED_H
#define VIEW_FOLDED_H

#include <jansson.h>

#include "base/buffer.h"

void folded_add(struct buffer *out, const json_t *report);

#endif
