/* A string, or a value in a hash table, has an allocation of its own, so its saving is the step
 * from one size class to another. Values in a listpack share one. There the key's other long values
 * are taken to shrink as this one does, and each gets its share of the step:
 *
 *   a listpack of 2,100 bytes (class 2,560) with two values of 1,000; one compresses to 300
 *   both would leave 700 bytes (class 768), so this one saves (2,560 - 768) / 2 = 896
 *
 * A hash table whose values all become short enough turns into a listpack, and is priced the same
 * way.
 */
#include "inspect/saving.h"

#include "model/key_cost.h"
#include "packed/listpack_entry.h"

enum { ENTRY_HEADER_BYTES = 2, SCORE_BYTES = 6 };

static uint64_t bytes_if_packed(const struct key *key)
{
    uint64_t entries = key->type == TYPE_HASH ? 2 * key->length : key->length;
    return LISTPACK_HEADER_BYTES + 1 + key->data_bytes + ENTRY_HEADER_BYTES * entries +
           (key->type == TYPE_ZSET ? SCORE_BYTES * key->length : 0);
}

struct holder holder_of(const struct key *key, const struct model *m, uint64_t long_bytes,
                        uint64_t longest_left)
{
    bool expires = key->record->expires;
    const struct limits *limits = &m->limits[key->type];
    struct holder h = {
        .encoding = key->encoding,
        .type = key->type,
        .expires = expires,
        .name_len = key->name.len,
        .long_bytes = long_bytes,
        .largest_element = key->largest_element,
        /* The data is larger than the memory only in a list that the server compresses. */
        .bytes_per_byte = (double)key->bytes / (double)max_u64(key->other_bytes, key->data_bytes),
    };
    if (key->type == TYPE_STRING)
        return h;
    h.value_bytes = key->bytes - key_object_cost(m, key->name.len, expires).bytes -
                    key_entry_cost(m, key->name.len, expires).bytes;
    if (encoding_is_expanded(key->encoding)) {
        if (key->length <= limits->entries && longest_left <= limits->value)
            h.packed_bytes = bytes_if_packed(key);
    } else if (key->detail->packed.containers == 1 && key->packed_bytes > long_bytes) {
        h.packed_bytes = key->packed_bytes;
    } else if (encoding_is_compact(key->encoding)) {
        h.packed_bytes = bytes_if_packed(key);
    }
    return h;
}

static double difference(uint64_t before, uint64_t after)
{
    return (double)before - (double)after;
}

static double share_of_packing(const struct holder *h, const struct model *m, uint64_t len,
                               uint64_t shorter, uint64_t bytes_before)
{
    double share = (double)len / (double)h->long_bytes;
    uint64_t lost = (uint64_t)(difference(len, shorter) / share);
    return share * difference(bytes_before, model_round(m, h->packed_bytes - lost));
}

double holder_saving(const struct holder *h, const struct model *m, uint64_t len, uint64_t shorter)
{
    if (shorter >= len)
        return 0;
    if (h->type == TYPE_STRING)
        return difference(
            string_key_cost(m, h->name_len, h->expires, (struct element){ .len = len }).bytes,
            string_key_cost(m, h->name_len, h->expires, (struct element){ .len = shorter }).bytes);
    if (encoding_is_expanded(h->encoding) || h->type == TYPE_ARRAY) {
        bool would_pack = h->packed_bytes > 0 && shorter <= m->limits[h->type].value &&
                          h->largest_element <= 2 * len;
        return would_pack ? share_of_packing(h, m, len, shorter, h->value_bytes)
                          : difference(model_sds(m, len).bytes, model_sds(m, shorter).bytes);
    }
    if (h->packed_bytes > 0)
        return share_of_packing(h, m, len, shorter, model_round(m, h->packed_bytes));
    return h->bytes_per_byte *
           difference(listpack_string_bytes(len), listpack_string_bytes(shorter));
}
