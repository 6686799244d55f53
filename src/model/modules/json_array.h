/* How an array of RedisJSON 8.4 and later grows as it is loaded. */
#ifndef MODEL_MODULES_JSON_ARRAY_H
#define MODEL_MODULES_JSON_ARRAY_H

#include "base/bytes.h"

struct json_number {
    bool is_integer, is_negative;
    uint64_t magnitude; /* of an integer, which is from -2^63 to 2^64 - 1 */
    double real;        /* of any other number; it may be a unit or two off in its last place */
    size_t text_len;
};

/* Start it zeroed, but for the room that is reserved. */
struct json_array {
    uint64_t capacity;
    unsigned type; /* the bit of its items' type; 0 if they are of any kind */
};

/* `count` items are there already. `number` is NULL for any other item. */
void json_array_push(struct json_array *array, uint64_t count, const struct json_number *number);

unsigned json_array_item_bytes(const struct json_array *array);

#endif
