/* How each JSON module lays out a document, and the pool in which it keeps each string once. */
#ifndef MODEL_MODULES_JSON_LAYOUT_H
#define MODEL_MODULES_JSON_LAYOUT_H

#include "model/model.h"
#include "sketch/distinct.h"

enum json_style {
    JSON_IJSON_BOXED,  /* RedisJSON, where all but the smallest numbers have an allocation */
    JSON_IJSON_INLINE, /* RedisJSON, where an integer of 61 bits lies in its pointer */
    JSON_RAPIDJSON,    /* valkey-json, which pools only members' names */
};

struct json_layout {
    enum json_style style;
    uint8_t root_bytes, array_header_bytes;
    uint8_t pooled_header_bytes; /* before a string in the pool */
    uint8_t inline_len;          /* a string up to this long needs no allocation */
    bool packs_arrays;           /* see json_array.c */
    bool reserves;               /* room for as many items as the dump announces */
};

/* Two unrelated modules write the same type, so this goes by the server. `is_binary` is for a dump
 * that holds CBOR, which only one layout reads. */
const struct json_layout *json_layout_of(const struct model *model, bool is_binary);

/* A pooled string this long is hardly ever shared, and is what makes its key large. So it counts
 * in the key's bytes, and not in the keyspace's. */
enum { JSON_OWN_STRING_LEN = 64 * 1024 };

static inline uint64_t json_pooled_bytes(const struct json_layout *layout,
                                         const struct model *model, uint64_t len)
{
    return model_round(model, layout->pooled_header_bytes + len);
}

/* The pool's share of the keyspace, for `strings`, which must be settled. It is negative if keys
 * have counted one long string more often than the rest of the pool makes up for. */
int64_t json_pool_bytes(const struct json_layout *layout, const struct model *model,
                        const struct distinct *strings);

#endif
