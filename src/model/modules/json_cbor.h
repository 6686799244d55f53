/* Reads the CBOR that RedisJSON 8.8 saves, in pieces that may end anywhere, and holds none of it.
 * Even libcbor's streaming decoder needs each string, and so each array of numbers, whole. */
#ifndef MODEL_MODULES_JSON_CBOR_H
#define MODEL_MODULES_JSON_CBOR_H

#include "model/modules/json_cost.h"

/* Start it zeroed, for each document. */
struct json_cbor {
    uint8_t head[9]; /* one that a piece has cut */
    size_t head_len;
    unsigned item_bytes; /* after the tag of a typed array, of each of its numbers; else 0 */
    uint64_t bytes_left; /* of a string */
    bool in_text;
};

/* Anything that RedisJSON would not save sets the meter's fault. */
void json_cbor_feed(struct json_cbor *b, struct json_cost *c, struct slice piece);
void json_cbor_finish(const struct json_cbor *b, struct json_cost *c);

#endif
