/* Both modules parse a document into a tree, with an allocation for each container. A container's
 * size depends only on its own items, so all that is held is the path of open ones. Strings go to
 * the pool, which is priced once for all keys.
 *
 *   {"id": 70000, "tags": ["a", "b"]}   in RedisJSON 2.8:
 *
 *   root 8 + object with room for 4, 128 + the number 8 + array with room for 4, 48 = 192
 *   and in the pool: "id", "tags", "a" and "b", 24 bytes each
 *
 * Each module also keeps a figure of its own, for MEMORY USAGE. */
#include "model/modules/json_cost.h"

#include "base/number.h"

enum {
    HASHED_BLOCK_BYTES = 64 * 1024,
    SMALLEST_CAPACITY = 4,
    RESERVED_ITEMS_LIMIT = 1024, /* cbor.rs, cbor_to_ivalue */
    BOX_BYTES = 8,
    RAPIDJSON_INLINE_LEN = 13,
    RAPIDJSON_VALUE_BYTES = 16,
};

static uint64_t padded(uint64_t bytes)
{
    return (bytes + 7) & ~7ULL;
}

/* RedisJSON counts what it asks for, and valkey-json what it gets. */
static inline void allocate(struct json_cost *c, size_t i, uint64_t request)
{
    struct cost *cost = &c->meter->value.costs[i];
    uint64_t bytes = model_round(&c->meter->models[i], request);
    cost->bytes += bytes;
    cost->usage += c->layouts[i]->style == JSON_RAPIDJSON ? bytes : request;
}

void json_cost_start(struct json_cost *c, struct module_meter *m)
{
    c->meter = m;
    c->has_root = c->any_packs_arrays = false;
    c->depth = c->block.len = 0;
    c->string_len = c->string_hash = 0;
    for (size_t i = 0; i < m->model_count; i++) {
        c->layouts[i] = json_layout_of(&m->models[i], m->is_binary_json);
        c->any_packs_arrays |= c->layouts[i]->packs_arrays;
        allocate(c, i, c->layouts[i]->root_bytes);
    }
}

/* Counts a value in its container. Returns that if it is an array. */
static inline struct json_container *add_value(struct json_cost *c,
                                               const struct json_number *number)
{
    if (c->depth == 0) {
        module_require(c->meter, !c->has_root);
        c->has_root = true;
        return NULL;
    }
    struct json_container *in = &c->open[c->depth - 1];
    if (in->is_object) {
        module_require(c->meter, in->has_name);
        in->has_name = false;
    } else if (c->any_packs_arrays) {
        json_array_push(&in->array, in->count, number);
    }
    in->count++;
    return in->is_object ? NULL : in;
}

void json_cost_constant(struct json_cost *c)
{
    add_value(c, NULL);
}

static bool is_within(const struct json_number *n, uint64_t below_zero, uint64_t from_zero)
{
    return n->is_integer &&
           (n->is_negative ? n->magnitude <= below_zero : n->magnitude < from_zero);
}

void json_cost_number(struct json_cost *c, const struct json_number *number)
{
    struct json_container *array = add_value(c, number);
    bool is_boxed = !is_within(number, 1ULL << 60, 1ULL << 60);
    if (array)
        array->boxed_numbers += is_boxed;
    for (size_t i = 0; i < c->meter->model_count; i++) {
        switch (c->layouts[i]->style) {
        case JSON_IJSON_BOXED:
            if (!is_within(number, 128, 384))
                allocate(c, i, is_within(number, 1U << 23, 1U << 23) ? 4 : 16);
            break;
        case JSON_IJSON_INLINE:
            if (is_boxed && !(array && c->layouts[i]->packs_arrays))
                allocate(c, i, BOX_BYTES);
            break;
        case JSON_RAPIDJSON: /* keeps the text */
            if (!number->is_integer && number->text_len > RAPIDJSON_INLINE_LEN)
                allocate(c, i, number->text_len + 1);
            break;
        }
    }
}

/* The hash goes by blocks, so that it does not depend on where the parts end. */
void json_cost_string_part(struct json_cost *c, struct slice part)
{
    c->string_len += part.len;
    while (part.len > 0 && !c->block.failed) {
        if (c->block.len == HASHED_BLOCK_BYTES) {
            c->string_hash = distinct_hash(buffer_slice(&c->block), c->string_hash);
            c->block.len = 0;
        }
        size_t count = (size_t)min_u64(part.len, HASHED_BLOCK_BYTES - c->block.len);
        buffer_add(&c->block, part.data, count);
        part = (struct slice){ part.data + count, part.len - count };
    }
    c->meter->out_of_memory |= c->block.failed;
}

/* Returns whether the string goes to the pool. */
static inline bool price_string(struct json_cost *c, size_t i, uint64_t len, bool is_name)
{
    const struct json_layout *layout = c->layouts[i];
    struct cost *cost = &c->meter->value.costs[i];
    if (layout->style == JSON_RAPIDJSON) {
        if (!is_name && len > RAPIDJSON_INLINE_LEN)
            allocate(c, i, len + 1);
        if (!is_name)
            return false;
    } else if (len <= layout->inline_len) {
        return false;
    } else {
        cost->usage +=
            layout->style == JSON_IJSON_BOXED ? len : padded(layout->pooled_header_bytes + len);
    }
    if (UNLIKELY(len >= JSON_OWN_STRING_LEN))
        cost->bytes += json_pooled_bytes(layout, &c->meter->models[i], len);
    return true;
}

void json_cost_string(struct json_cost *c, struct slice last_part)
{
    uint64_t len = c->string_len + last_part.len;
    if (UNLIKELY(c->string_len > 0 || len > HASHED_BLOCK_BYTES)) {
        json_cost_string_part(c, last_part);
        last_part = buffer_slice(&c->block);
    }
    bool is_name = json_cost_wants_name(c);
    if (is_name)
        c->open[c->depth - 1].has_name = true;
    else
        add_value(c, NULL);
    bool is_pooled = false;
    for (size_t i = 0; i < c->meter->model_count; i++)
        is_pooled |= price_string(c, i, len, is_name);
    if (is_pooled)
        distinct_add(&c->meter->json_strings, distinct_hash(last_part, c->string_hash), len);
    c->string_len = c->string_hash = c->block.len = 0;
}

void json_cost_packed_array(struct json_cost *c, uint64_t bytes)
{
    add_value(c, NULL);
    if (bytes > 0)
        for (size_t i = 0; i < c->meter->model_count; i++)
            allocate(c, i, c->layouts[i]->array_header_bytes + padded(bytes));
}

void json_cost_open(struct json_cost *c, bool is_object, uint64_t count)
{
    add_value(c, NULL);
    if (c->depth == JSON_DEPTH_LIMIT) {
        c->meter->fault = MODULE_TOO_DEEP;
        return;
    }
    c->open[c->depth++] = (struct json_container){
        .is_object = is_object,
        .announced = count,
        .array.capacity = c->layouts[0]->reserves ? min_u64(count, RESERVED_ITEMS_LIMIT) : 0,
    };
}

static uint64_t doubled_capacity(uint64_t count)
{
    return max_u64(SMALLEST_CAPACITY, number_power_of_two(count));
}

static void price_array(struct json_cost *c, size_t i, const struct json_container *in)
{
    const struct json_layout *layout = c->layouts[i];
    if (layout->style == JSON_RAPIDJSON) {
        allocate(c, i, RAPIDJSON_VALUE_BYTES * in->count);
    } else if (!layout->packs_arrays) {
        allocate(c, i, layout->array_header_bytes + POINTER_BYTES * doubled_capacity(in->count));
    } else {
        uint64_t items = json_array_item_bytes(&in->array) * in->array.capacity;
        uint64_t boxes = in->array.type ? 0 : in->boxed_numbers;
        allocate(c, i, layout->array_header_bytes + padded(items));
        cost_add(&c->meter->value.costs[i],
                 (struct cost){ .bytes = boxes * model_round(&c->meter->models[i], BOX_BYTES),
                                .usage = boxes * BOX_BYTES });
    }
}

static void price_object(struct json_cost *c, size_t i, uint64_t count)
{
    const struct json_layout *layout = c->layouts[i];
    if (layout->style == JSON_RAPIDJSON) {
        /* An array of members; a larger one is a hash table that is 85% full. */
        enum { LISTED_MEMBERS = 64, MEMBER_BYTES = 24, SLOT_BYTES = 32 };
        allocate(c, i,
                 count <= LISTED_MEMBERS ? MEMBER_BYTES * count
                                         : SLOT_BYTES * (count * 100 / 85 + 1));
        return;
    }
    /* A header, a name and a value for each member, and a table with a quarter more slots. */
    enum { HEADER_BYTES = 16, MEMBER_BYTES = 16 };
    uint64_t capacity = layout->reserves ? count : doubled_capacity(count);
    uint64_t spare_slot_bytes = POINTER_BYTES * (capacity / 4);
    allocate(c, i, HEADER_BYTES + (MEMBER_BYTES + POINTER_BYTES) * capacity + spare_slot_bytes);
    if (layout->style == JSON_IJSON_BOXED)
        c->meter->value.costs[i].usage -= spare_slot_bytes;
}

void json_cost_close(struct json_cost *c)
{
    const struct json_container *in = &c->open[--c->depth];
    if (in->count == 0)
        return;
    for (size_t i = 0; i < c->meter->model_count; i++) {
        if (in->is_object)
            price_object(c, i, in->count);
        else
            price_array(c, i, in);
    }
}

void json_cost_close_full(struct json_cost *c)
{
    while (c->depth > 0 && c->open[c->depth - 1].count == c->open[c->depth - 1].announced)
        json_cost_close(c);
}
