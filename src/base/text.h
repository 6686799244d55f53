/* Turning any bytes into text. */
#ifndef BASE_TEXT_H
#define BASE_TEXT_H

#include "base/buffer.h"

/* The length of the well-formed UTF-8 character at the start of `bytes`, or 0. */
size_t text_char_len(struct slice bytes);

bool text_is_utf8(struct slice bytes);

/* Adds the bytes, with \xNN for each that is not part of a UTF-8 character. */
void text_add_utf8(struct buffer *out, struct slice bytes);

/* As text_add_utf8, with \xNN also for characters that act on a terminal or a log instead of
 * showing: controls, line separators and changes of direction. */
void text_add_printable(struct buffer *out, struct slice bytes);

/* Adds two lower-case hex digits for each byte. */
void text_add_hex(struct buffer *out, struct slice bytes);

#endif
