/* The prefix tree in the format that `ncdu -f` imports (https://dev.yorhel.nl/ncdu/jsonfmt). A
 * group of keys is a file, and a prefix that several groups share is a folder:
 *
 *   [1, 0, {...}, [{"name": "/keys"},
 *                  [{"name": "queue:"}, {"name": "emails", "asize": 22720, "dsize": 22720}, ...],
 *                  {"name": "(keyspace)", "asize": 53248, "dsize": 53248}]]
 *
 * The files' dsize adds up to the report's `bytes`. So does asize, unless the views lead with
 * `live_bytes`: then it gives that. */
#ifndef VIEW_NCDU_H
#define VIEW_NCDU_H

#include <jansson.h>

#include "base/buffer.h"

void ncdu_add(struct buffer *out, const json_t *report);

#endif
