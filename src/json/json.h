/* JSON text. Control characters are always escaped, C1 and DEL too, so it is safe on a terminal. */
#ifndef JSON_JSON_H
#define JSON_JSON_H

#include <jansson.h>

#include "base/buffer.h"

/* Adds a string in quotes, with the text \xNN for each byte that is not part of a UTF-8 character.
 * Returns false if there was any such byte. */
bool json_add_string(struct buffer *out, struct slice bytes);

/* Adds a document, indented, and a line break. NULL, from a failed allocation, fails `out`. */
void json_add_document(struct buffer *out, const json_t *document);

/* Adds any value on one line, with each "<" escaped, so that it can stand in a <script> element. */
void json_add_embedded(struct buffer *out, const json_t *value);

#endif
