/* The parts of a command, as a client sends it to a server. */
#ifndef BASE_RESP_H
#define BASE_RESP_H

#include "base/buffer.h"
#include "base/number.h"

/* `mark` is '*' before a count of arguments, and '$' before one's length. */
static inline void resp_add_length(struct buffer *out, uint8_t mark, uint64_t length)
{
    uint8_t *at = buffer_room(out, NUMBER_MAX_LEN + 3);
    if (!at)
        return;
    *at = mark;
    at = bytes_put(number_put_unsigned(at + 1, length), "\r\n", 2);
    out->len = (size_t)(at - out->data);
}

static inline void resp_add_argument(struct buffer *out, struct slice bytes)
{
    resp_add_length(out, '$', bytes.len);
    buffer_add(out, bytes.data, bytes.len);
    buffer_add(out, "\r\n", 2);
}

#endif
