/* Reads a JSON file as people save it: UTF-8 or UTF-16, with or without a byte-order mark, with any
 * line ends. */
#ifndef JSON_LOAD_H
#define JSON_LOAD_H

#include <jansson.h>

#include "base/buffer.h"
#include "input/input.h"

enum { LOAD_DEPTH_LIMIT = 128 };

/* Whether `start`, from input_peek, opens as an object or an array does, though perhaps after a
 * comment or a fence that load_json will name as the mistake. */
bool load_looks_like_json(struct slice start);

/* Reads all of the input, which may take `most_bytes` after any decompression. Gives an object or
 * an array, whose strings may hold NULs, or NULL on failure. Bad JSON is RDBLENS_ERR_CORRUPT, with
 * the line and the cause; too much or too deep is RDBLENS_ERR_LIMIT. */
json_t *load_json(struct input *in, size_t most_bytes, rdblens_error *error);

#endif
