/* A hash of a key's type and contents, the same in any encoding and from any server. */
#ifndef VALUES_DIGEST_H
#define VALUES_DIGEST_H

#include "values/elements.h"

enum { DIGEST_BYTES = 16 };

extern const struct elements_writer digest_writer;

/* Of the key that has just ended. Empty if its contents can't be read, as for Dragonfly's filters.
 */
struct slice digest_of_key(const struct elements *c);

#endif
