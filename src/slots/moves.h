/* The part of the result that --nodes adds: the primaries, and the moves with their commands. */
#ifndef SLOTS_MOVES_H
#define SLOTS_MOVES_H

#include "slots/slots.h"

/* Sets `nodes` and `moves`, and adds the warnings about them. `lacks_slots` says that the dumps
 * leave out a shard. */
void moves_set(json_t **document, json_t **warnings, const struct slots_result *result,
               bool lacks_slots);

#endif
