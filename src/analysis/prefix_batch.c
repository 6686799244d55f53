#include "analysis/prefix_batch.h"

/* The compiler turns these into SSE2 or NEON, which every x86-64 and ARM64 has. */
typedef uint8_t bytes16 __attribute__((vector_size(16)));

enum { SHAPE_BYTES = SHAPE_WORDS * 8 };

void prefix_batch_init(struct prefix_batch *b)
{
    *b = (struct prefix_batch){ .rows = index_new(sizeof(struct sums)) };
}

static size_t find_place(struct prefix_batch *b, const struct pattern_rules *rules,
                         struct slice name)
{
    b->pattern.len = 0;
    pattern_add(&b->pattern, rules, name);
    return b->pattern.failed ? INDEX_NONE : index_place(&b->rows, 0, buffer_slice(&b->pattern));
}

static inline void read_shape(struct slice name, uint64_t words[SHAPE_WORDS])
{
    bytes16 places = { 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15 };
    for (size_t at = 0; at < SHAPE_BYTES;
         at += sizeof(bytes16), places += (uint8_t)sizeof(bytes16)) {
        bytes16 text;
        memcpy(&text, name.data + at, sizeof text);
        bytes16 digit = text - '0';
        text -= digit & (bytes16)(digit <= 9);
        text &= (bytes16)(places < (uint8_t)name.len);
        memcpy((uint8_t *)words + at, &text, sizeof text);
    }
}

struct sums *prefix_batch_row(struct prefix_batch *b, const struct pattern_rules *rules,
                              struct slice name)
{
    size_t place = INDEX_NONE;
    if (name.len > SHAPE_BYTES) {
        place = find_place(b, rules, name);
        return place == INDEX_NONE ? NULL : index_row(&b->rows, place);
    }
    uint64_t words[SHAPE_WORDS];
    read_shape(name, words);
    uint64_t mixed =
        (words[0] + 3 * words[1] + 5 * words[2] + 9 * (words[3] + words[4])) ^ name.len;
    struct shape *shape =
        &b->shapes[(mixed ^ mixed >> 32) * 0x9e3779b97f4a7c15U >> (64 - SHAPE_CACHE_BITS)];
    uint64_t differs = shape->len_plus_one ^ (name.len + 1);
    for (size_t i = 0; i < SHAPE_WORDS; i++)
        differs |= words[i] ^ shape->words[i];
    if (UNLIKELY(differs)) {
        place = find_place(b, rules, name);
        if (place == INDEX_NONE)
            return NULL;
        memcpy(shape->words, words, sizeof words);
        shape->len_plus_one = (uint32_t)name.len + 1;
        shape->place = (uint32_t)place;
    }
    return (struct sums *)b->rows.rows.data + shape->place;
}

void prefix_batch_clear(struct prefix_batch *b)
{
    index_clear(&b->rows);
    for (size_t i = 0; i < COUNT_OF(b->shapes); i++)
        b->shapes[i].len_plus_one = 0;
}

void prefix_batch_free(struct prefix_batch *b)
{
    index_free(&b->rows);
    buffer_free(&b->pattern);
}
