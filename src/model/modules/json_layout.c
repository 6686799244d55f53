#include "model/modules/json_layout.h"

#include <math.h>

#include "base/number.h"

/* RedisJSON's sizes are those of its ijson: number.rs, unsafe_string.rs, array.rs. */
#define REDISJSON .root_bytes = 8
#define REDISJSON_8_4                                                                              \
    REDISJSON, .style = JSON_IJSON_INLINE, .array_header_bytes = 8, .pooled_header_bytes = 8,      \
               .inline_len = 7, .packs_arrays = true

/* By the first Redis that comes with each. */
static const struct {
    uint16_t since;
    struct json_layout layout;
} redisjson[] = {
    { 0,
      { REDISJSON, .style = JSON_IJSON_BOXED, .array_header_bytes = 16,
        .pooled_header_bytes = 16 } },
    { 802,
      { REDISJSON, .style = JSON_IJSON_INLINE, .array_header_bytes = 16,
        .pooled_header_bytes = 16 } },
    { 804, { REDISJSON_8_4 } },
};

static const struct json_layout redisjson_from_cbor = { REDISJSON_8_4, .reserves = true };

/* dom.h, JDocument; keytable.h, KeyTable_Layout and a terminator. */
static const struct json_layout valkey_json = { .style = JSON_RAPIDJSON,
                                                .root_bytes = 24,
                                                .pooled_header_bytes = 14 };

const struct json_layout *json_layout_of(const struct model *model, bool is_binary)
{
    if (is_binary)
        return &redisjson_from_cbor;
    if (model->layout->is_valkey)
        return &valkey_json;
    size_t row = COUNT_OF(redisjson) - 1;
    while (redisjson[row].since > model->layout->version)
        row--;
    return &redisjson[row].layout;
}

/* A hashbrown HashSet: a pointer and a control byte for each bucket, at most 7/8 of them in use. */
static uint64_t hashbrown_bytes(const struct model *model, uint64_t count)
{
    enum { GROUP_BYTES = 16 };
    uint64_t buckets = count < 4 ? 4 : number_power_of_two((8 * count + 6) / 7);
    return count ? model_round(model, (POINTER_BYTES + 1) * buckets + GROUP_BYTES) : 0;
}

/* What valkey-json's KeyTable grows by. It starts as 32,768 tables of 4 slots, and each doubles
 * when a name comes to it while it is over 85% full. A table's count of names follows Poisson's
 * law, in which the chance of n + 1 is that of n, times mean / (n + 1). */
static uint64_t key_table_bytes(const struct model *model, uint64_t count)
{
    enum { SHARDS = 32768, FIRST_SLOTS = 4 };
    double mean = (double)count / SHARDS;
    double spread = 6 * sqrt(mean) + 6;
    double chance = 1;
    double chances = 0;
    double bytes = 0;
    uint64_t slots = FIRST_SLOTS;
    for (uint64_t n = mean > spread ? (uint64_t)(mean - spread) : 0; (double)n < mean + spread;
         n++) {
        while (n > 0 && 100 * (n - 1) > 85 * slots)
            slots *= 2;
        chances += chance;
        bytes += chance * (double)(model_round(model, POINTER_BYTES * slots) -
                                   model_round(model, (uint64_t)POINTER_BYTES * FIRST_SLOTS));
        chance *= mean / (double)(n + 1);
    }
    return (uint64_t)(SHARDS * bytes / chances);
}

int64_t json_pool_bytes(const struct json_layout *layout, const struct model *model,
                        const struct distinct *strings)
{
    uint64_t count = 0;
    uint64_t bytes = 0;
    uint64_t in_keys = 0;
    for (size_t i = 0; i < strings->settled; i++) {
        const struct distinct_string *string = distinct_at(strings, i);
        if (layout->style != JSON_RAPIDJSON && string->len <= layout->inline_len)
            continue;
        uint64_t weight = distinct_weight(strings, string);
        uint64_t each = json_pooled_bytes(layout, model, string->len);
        count += weight;
        bytes += weight * each;
        in_keys += string->len >= JSON_OWN_STRING_LEN ? weight * each * string->uses : 0;
    }
    bytes += layout->style == JSON_RAPIDJSON ? key_table_bytes(model, count)
                                             : hashbrown_bytes(model, count);
    return (int64_t)min_u64(bytes, INT64_MAX) - (int64_t)min_u64(in_keys, INT64_MAX);
}
