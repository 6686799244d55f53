/* What a key costs around its value: object, name and table entries. And strings, which some
 * servers put in the same allocation. Inline, since a dump of tiny keys is little else. */
#ifndef MODEL_KEY_COST_H
#define MODEL_KEY_COST_H

#include "model/model.h"
#include "rdb/item.h"

enum {
    CLUSTER_LINK_BYTES = 16,
    LONG_NAME_LEN = 128, /* from here an object always has room for an expiry */
};

/* An object that holds the key's name, without an expiry. */
static inline uint64_t named_object_request(const struct model *m, uint64_t name_len)
{
    return OBJECT_BYTES + 1 + model_sds_header(m, name_len) + name_len + 1;
}

static inline struct cost named_object_cost(const struct model *m, uint64_t name_len, bool expires)
{
    bool has_expiry = expires || name_len >= LONG_NAME_LEN;
    uint64_t request = named_object_request(m, name_len) + (has_expiry ? EXPIRY_BYTES : 0);
    struct cost cost = { .bytes = model_round(m, request) };
    cost.usage = cost.bytes;
    if (m->layout->usage.key == KEY_BARE_OBJECT)
        cost.usage = OBJECT_BYTES;
    else if (m->layout->usage.key == KEY_REQUESTED)
        cost.usage =
            request + (!has_expiry && cost.bytes >= request + EXPIRY_BYTES ? EXPIRY_BYTES : 0);
    return cost;
}

/* The key's entries in the keyspace and expiry tables, and its name, where the object has not. */
static ALWAYS_INLINE struct cost key_entry_cost(const struct model *m, uint64_t name_len,
                                                bool expires)
{
    const struct layout *layout = m->layout;
    struct cost cost = { 0 };
    if (layout->name_home == NAME_IN_OBJECT)
        return cost;
    if (layout->name_home == NAME_IN_ENTRY) {
        cost.bytes =
            model_round(m, DICT_ENTRY_NO_VALUE_BYTES + 1 +
                               model_sds_header(m, name_len ? name_len : 32) + name_len + 1);
        cost.usage = cost.bytes;
    } else {
        bool linked = m->cluster && layout->cluster == CLUSTER_LINKS;
        cost = model_sds(m, name_len);
        if (layout->usage.key == KEY_AS_ARGUMENT && name_len <= EMBSTR_MAX_LEN)
            cost.usage = name_len + EMBSTR_HEADER_BYTES;
        cost.bytes += model_round(m, DICT_ENTRY_BYTES + (linked ? CLUSTER_LINK_BYTES : 0));
        cost.usage += DICT_ENTRY_BYTES + (linked ? layout->usage.cluster_key_bytes : 0U);
    }
    cost.bytes += expires ? model_round(m, DICT_ENTRY_BYTES) : 0;
    return cost;
}

/* The object of any value but a string. */
static inline struct cost key_object_cost(const struct model *m, uint64_t name_len, bool expires)
{
    if (m->layout->name_home == NAME_IN_OBJECT)
        return named_object_cost(m, name_len, expires);
    return (struct cost){ .bytes = model_round(m, OBJECT_BYTES), .usage = OBJECT_BYTES };
}

/* A string as an object without a name. `was_text` is false for an integer out of a ziplist. */
static ALWAYS_INLINE struct cost string_object_cost(const struct model *m, struct element e,
                                                    bool was_text)
{
    const struct layout *layout = m->layout;
    uint64_t embedded =
        model_round(m, OBJECT_BYTES + EMBSTR_HEADER_BYTES + min_u64(e.len, EMBSTR_MAX_LEN));
    struct cost cost = { model_round(m, OBJECT_BYTES), OBJECT_BYTES, ENCODING_INT };
    if (e.is_integer) {
        if (m->shares_integers && (uint64_t)e.integer < SHARED_INTEGERS)
            cost.bytes = 0;
        else if (layout->wide_integers_stay_embstr && was_text && e.integer != (int32_t)e.integer)
            cost.bytes = embedded;
        return cost;
    }
    if (e.len <= EMBSTR_MAX_LEN && layout->has_embstr)
        return (struct cost){ embedded,
                              layout->usage.embstr_rounded ? embedded : OBJECT_BYTES + e.len + 2,
                              ENCODING_EMBSTR };
    cost_add(&cost, model_sds(m, e.len));
    cost.encoding = ENCODING_RAW;
    return cost;
}

/* The name once more, for a table or index that keeps a copy of its own. */
static inline uint64_t name_object_bytes(const struct model *m, uint64_t name_len)
{
    return string_object_cost(m, (struct element){ .len = name_len }, true).bytes;
}

/* What an object holds with the key's name and a string in it, without an expiry. */
static inline uint64_t joined_elements(const struct model *m, uint64_t name_len, uint64_t len)
{
    return named_object_request(m, name_len) + EMBSTR_HEADER_BYTES + len -
           (m->layout->value_replaces_pointer ? POINTER_BYTES : 0);
}

/* A string leaves room for the pointer that it replaced, in case it grows. */
static inline uint64_t joined_request(const struct model *m, uint64_t name_len, uint64_t len)
{
    return max_u64(joined_elements(m, name_len, len), named_object_request(m, name_len));
}

static inline bool string_joins_name(const struct model *m, uint64_t name_len, bool expires,
                                     uint64_t len)
{
    const struct layout *layout = m->layout;
    uint64_t uncounted = layout->fit_counts_name_header ? 0 : model_sds_header(m, name_len) - 1;
    uint64_t size = joined_elements(m, name_len, len) - uncounted;
    if (size > layout->joined_max_bytes)
        return false;
    if (!expires || !layout->fit_counts_expiry || size + EXPIRY_BYTES <= layout->joined_max_bytes)
        return true;
    uint64_t request = joined_request(m, name_len, len);
    return layout->expiry_takes_spare_room && model_round(m, request) >= request + EXPIRY_BYTES;
}

/* The whole of a string key. */
static ALWAYS_INLINE struct cost string_key_cost(const struct model *m, uint64_t name_len,
                                                 bool expires, struct element value)
{
    if (m->layout->name_home != NAME_IN_OBJECT) {
        struct cost cost = string_object_cost(m, value, true);
        cost_add(&cost, key_entry_cost(m, name_len, expires));
        return cost;
    }
    if (!value.is_integer && string_joins_name(m, name_len, expires, value.len)) {
        uint64_t bytes =
            model_round(m, joined_request(m, name_len, value.len) + (expires ? EXPIRY_BYTES : 0));
        return (struct cost){ bytes, bytes, ENCODING_EMBSTR };
    }
    struct cost cost = named_object_cost(m, name_len, expires);
    cost.encoding = value.is_integer ? ENCODING_INT : ENCODING_RAW;
    if (!value.is_integer)
        cost_add(&cost, model_sds(m, value.len));
    return cost;
}

#endif
