/* Bytes as a user types them. A buffer that cannot grow is for the caller to notice. */
#ifndef EXPLAIN_PARSE_BYTES_H
#define EXPLAIN_PARSE_BYTES_H

#include "base/buffer.h"
#include "base/error.h"

/* Pairs of hex digits in either case, with any of spaces, commas, colons, 0x and \x between them.
 * A mistake is RDBLENS_ERR_ARGUMENT. */
bool parse_hex(struct buffer *out, const char *text, rdblens_error *error);

/* The name that rdblens prints as `text`: \xNN stands for a byte if all of them are ones that it
 * would print so, and otherwise for itself. */
void parse_key_name(struct buffer *out, const char *text);

#endif
