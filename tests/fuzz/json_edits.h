/* Changes to single values of a JSON document, which leave it valid far more often than changes to
 * its bytes do. */
#ifndef FUZZ_JSON_EDITS_H
#define FUZZ_JSON_EDITS_H

#include <jansson.h>

#include "base/bytes.h"

/* A value at the edge of a range, most often of the same kind as `like`. */
json_t *json_edge_value(const json_t *like, uint64_t dice);

/* The document with the edits that `edits` spells: for each, a byte for every step down from the
 * root, and then bytes that say what to do there. It shares what is unchanged with `root`. */
json_t *json_edited(json_t *root, struct slice edits);

#endif
