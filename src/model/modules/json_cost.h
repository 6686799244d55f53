/* Prices a JSON document from its parts, in the order in which a reader meets them. */
#ifndef MODEL_MODULES_JSON_COST_H
#define MODEL_MODULES_JSON_COST_H

#include "model/modules/json_array.h"
#include "model/modules/json_layout.h"
#include "model/modules/module_type.h"

/* The modules' own limit is 128, which only valkey-json can be set to pass. */
enum { JSON_DEPTH_LIMIT = 512 };

#define JSON_COUNT_UNKNOWN UINT64_MAX

struct json_container {
    bool is_object, has_name; /* the name of the member whose value comes next */
    uint64_t count, announced;
    struct json_array array;
    uint64_t boxed_numbers; /* that need an allocation each, if the array ends up mixed */
};

/* Start it zeroed. */
struct json_cost {
    struct module_meter *meter;
    const struct json_layout *layouts[MODULE_MODELS];
    bool has_root, any_packs_arrays;
    size_t depth;
    struct json_container open[JSON_DEPTH_LIMIT];

    /* Of a string that comes in parts. */
    struct buffer block;
    uint64_t string_len, string_hash;
};

void json_cost_start(struct json_cost *c, struct module_meter *m);

/* null, true or false */
void json_cost_constant(struct json_cost *c);
void json_cost_number(struct json_cost *c, const struct json_number *number);

/* A string, without its escapes: any number of parts and then the last. It is a member's name if
 * one is due. */
void json_cost_string_part(struct json_cost *c, struct slice part);
void json_cost_string(struct json_cost *c, struct slice last_part);

/* An array that the dump holds as bare numbers, as the server does. */
void json_cost_packed_array(struct json_cost *c, uint64_t bytes);

/* `count` is of its items or members, if the dump gives that. */
void json_cost_open(struct json_cost *c, bool is_object, uint64_t count);
void json_cost_close(struct json_cost *c);

/* Closes each container that has all that it announced. */
void json_cost_close_full(struct json_cost *c);

static inline bool json_cost_in_object(const struct json_cost *c)
{
    return c->depth > 0 && c->open[c->depth - 1].is_object;
}

static inline bool json_cost_wants_name(const struct json_cost *c)
{
    return json_cost_in_object(c) && !c->open[c->depth - 1].has_name;
}

static inline bool json_cost_is_whole(const struct json_cost *c)
{
    return c->has_root && c->depth == 0;
}

static inline void json_cost_free(struct json_cost *c)
{
    buffer_free(&c->block);
}

#endif
