/* What it costs to index things by their time of expiry: a hash's fields, or a database's hashes.
 */
#ifndef MODEL_EXPIRY_INDEX_H
#define MODEL_EXPIRY_INDEX_H

#include "model/model.h"
#include "sketch/sample.h"

/* `times` holds a uint64_t for each, in the order of loading. False if memory runs out. */
bool expiry_index_bytes(const struct model *m, const struct sample *times, uint64_t *bytes);

#endif
