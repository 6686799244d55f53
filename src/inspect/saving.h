/* What a key's memory would lose if one of its values were shorter. */
#ifndef INSPECT_SAVING_H
#define INSPECT_SAVING_H

#include "model/key.h"

/* All that this depends on, of the key. */
struct holder {
    enum encoding encoding;
    enum key_type type;
    bool expires;
    uint64_t name_len;
    uint64_t long_bytes; /* of all its values that would be compressed */
    uint64_t largest_element;
    uint64_t value_bytes;  /* its memory without its object and name */
    uint64_t packed_bytes; /* of the one ziplist or listpack that it is or could become, or 0 */
    double bytes_per_byte; /* of memory, for each byte that a value in a node gives up */
};

/* The key was priced with SECOND_UNROUNDED. `longest_left` is the length of the longest string that
 * would stay as it is. */
struct holder holder_of(const struct key *key, const struct model *m, uint64_t long_bytes,
                        uint64_t longest_left);

/* In bytes, for a value of `len` that becomes `shorter`. */
double holder_saving(const struct holder *h, const struct model *m, uint64_t len, uint64_t shorter);

#endif
