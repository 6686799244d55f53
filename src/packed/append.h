/* Writes entries as the servers do, at the end of a buffer. */
#ifndef PACKED_APPEND_H
#define PACKED_APPEND_H

#include "base/buffer.h"
#include "packed/survey.h"

/* The size of the entry for an integer, or for `len` bytes of text if `integer` is NULL, after
 * an entry of `previous_bytes`. */
static inline uint64_t append_entry_bytes(enum container container, uint64_t previous_bytes,
                                          uint64_t len, const int64_t *integer)
{
    if (container == CONTAINER_LISTPACK)
        return integer ? listpack_integer_bytes(*integer) : listpack_string_bytes(len);
    return ziplist_prevlen_bytes(previous_bytes) +
           (integer ? ziplist_integer_bytes(*integer) : ziplist_string_bytes(len));
}

/* `width` is 1 or 5. */
void append_prevlen(struct buffer *out, size_t prevlen, size_t width);

/* A ziplist entry's encoding and payload: an integer if the text spells one. */
void append_ziplist_value(struct buffer *out, struct slice value);

/* If a valid listpack has a backlen of this form, puts a copy with only the other form in `out`, in
 * place of what that held, and is true. */
bool listpack_replace_backlens(struct buffer *out, struct slice listpack, enum backlen_form form);

/* Builds a whole ziplist or listpack in `bytes`. */
struct builder {
    enum container container;
    struct buffer bytes;
    size_t count, last_offset;
};

void builder_start(struct builder *b, enum container container);
void builder_add(struct builder *b, struct slice value);

/* False if memory ran out. */
bool builder_finish(struct builder *b);

#endif
