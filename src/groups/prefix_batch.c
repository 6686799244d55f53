#include "groups/prefix_batch.h"

typedef uint8_t bytes16 __attribute__((vector_size(16)));

#define ALL_BITS(n) UINT8_MAX

void prefix_batch_init(struct prefix_batch *b)
{
    *b = (struct prefix_batch){ .rows = map_new(sizeof(struct sums)) };
}

static size_t find_position(struct prefix_batch *b, const struct pattern_rules *rules,
                            struct slice name)
{
    b->pattern.len = 0;
    pattern_add(&b->pattern, rules, name);
    return b->pattern.failed ? MAP_NONE : map_index(&b->rows, 0, buffer_slice(&b->pattern));
}

/* Sixteen bytes of a name's shape, with zeros after its end. */
static ALWAYS_INLINE words2 read_shape(struct slice name, size_t at)
{
    static const uint8_t kept_then_not[2 * SHAPE_BYTES] = { TIMES_32(ALL_BITS, 0),
                                                            TIMES_16(ALL_BITS, 0) };
    bytes16 text;
    bytes16 kept;
    memcpy(&text, name.data + at, sizeof text);
    memcpy(&kept, kept_then_not + SHAPE_BYTES - name.len + at, sizeof kept);
    bytes16 digit = text - '0';
    return (words2)((text - (digit & (bytes16)(digit <= 9))) & kept);
}

struct sums *prefix_batch_row(struct prefix_batch *b, const struct pattern_rules *rules,
                              struct slice name)
{
    if (name.len > SHAPE_BYTES) {
        size_t index = find_position(b, rules, name);
        return index == MAP_NONE ? NULL : map_row(&b->rows, index);
    }
    words2 parts[] = { read_shape(name, 0), read_shape(name, 16), read_shape(name, 32) };
    words2 sum = parts[0] + parts[1] + parts[1] - parts[2];
    uint64_t hash = (sum[0] + name.len) * 0x9e3779b97f4a7c15U + sum[1] * 0xc2b2ae3d27d4eb4fU;
    struct shape *shape = &b->shapes[hash >> (64 - SHAPE_CACHE_BITS)];
    words2 differs =
        (parts[0] ^ shape->parts[0]) | (parts[1] ^ shape->parts[1]) | (parts[2] ^ shape->parts[2]);
    if (UNLIKELY(differs[0] | differs[1] | (shape->len_plus_one ^ (name.len + 1)))) {
        size_t index = find_position(b, rules, name);
        if (index == MAP_NONE)
            return NULL;
        *shape = (struct shape){ { parts[0], parts[1], parts[2] },
                                 (uint32_t)name.len + 1,
                                 (uint32_t)index };
    }
    return (struct sums *)b->rows.rows.data + shape->index;
}

void prefix_batch_clear(struct prefix_batch *b)
{
    map_clear(&b->rows);
    for (size_t i = 0; i < COUNT_OF(b->shapes); i++)
        b->shapes[i].len_plus_one = 0;
}

void prefix_batch_free(struct prefix_batch *b)
{
    map_free(&b->rows);
    buffer_free(&b->pattern);
}
