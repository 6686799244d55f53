/* Saying what a file is when it is not a dump. */
#ifndef INPUT_SNIFF_H
#define INPUT_SNIFF_H

#include "base/error.h"

/* Whether `start` begins with an RDB magic, of any version. */
bool sniff_is_dump(struct slice start);

/* `start` is input_peek of something that has no RDB magic. Records RDBLENS_ERR_FOREIGN at offset
 * 0, with what it seems to be and the command that would help. Returns false. */
bool sniff_refuse(struct slice start, rdblens_error *error);

/* Whether a dump that starts with `start` and failed to read shows signs of a text-mode copy. */
bool sniff_has_mangled_line_ends(struct slice start);

#endif
