#include "base/map.h"

#include <stdlib.h>
#include <sys/random.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

struct index_key {
    uint64_t tag;
    size_t name_at, name_len;
};

struct index index_new(size_t row_size)
{
    struct index index = { .row_size = row_size };
    if (getrandom(&index.seed, sizeof index.seed, GRND_NONBLOCK) != sizeof index.seed)
        index.seed = (uintptr_t)&index;
    return index;
}

static const struct index_key *key_at(const struct index *index, size_t place)
{
    return (const struct index_key *)index->keys.data + place;
}

uint64_t index_tag(const struct index *index, size_t place)
{
    return key_at(index, place)->tag;
}

struct slice index_name(const struct index *index, size_t place)
{
    const struct index_key *key = key_at(index, place);
    return (struct slice){ index->names.data + key->name_at, key->name_len };
}

static bool grow(struct index *index)
{
    size_t slot_count = index->slot_count ? 2 * index->slot_count : 64;
    uint64_t *slots = index->count < INT32_MAX ? calloc(slot_count, sizeof *slots) : NULL;
    if (!slots)
        return false;
    for (size_t i = 0; i < index->slot_count; i++) {
        uint64_t slot = index->slots[i];
        size_t at = (size_t)(slot >> 32);
        while (slot && slots[at & (slot_count - 1)])
            at++;
        if (slot)
            slots[at & (slot_count - 1)] = slot;
    }
    free(index->slots);
    index->slots = slots;
    index->slot_count = slot_count;
    return true;
}

static bool add_row(struct index *index, uint64_t tag, struct slice name)
{
    struct index_key key = { tag, index->names.len, name.len };
    if (!buffer_room(&index->keys, sizeof key) || !buffer_room(&index->names, name.len))
        return false;
    void *row = buffer_extend(&index->rows, index->row_size);
    if (!row)
        return false;
    memset(row, 0, index->row_size);
    buffer_add(&index->keys, &key, sizeof key);
    buffer_add(&index->names, name.data, name.len);
    return true;
}

size_t index_place(struct index *index, uint64_t tag, struct slice name)
{
    if (2 * index->count >= index->slot_count && !grow(index))
        return INDEX_NONE;
    uint64_t hash =
        XXH3_64bits_withSeed(name.data, name.len, index->seed + tag * 0x9e3779b97f4a7c15U) >> 32;
    for (size_t at = (size_t)hash;; at++) {
        uint64_t *slot = &index->slots[at & (index->slot_count - 1)];
        if (*slot == 0) {
            if (!add_row(index, tag, name))
                return INDEX_NONE;
            *slot = hash << 32 | ++index->count;
            return index->count - 1;
        }
        size_t place = (uint32_t)*slot - 1;
        if (*slot >> 32 == hash && index_tag(index, place) == tag &&
            slice_equal(index_name(index, place), name))
            return place;
    }
}

void *index_get(struct index *index, uint64_t tag, struct slice name)
{
    size_t place = index_place(index, tag, name);
    return place == INDEX_NONE ? NULL : index_row(index, place);
}

void index_clear(struct index *index)
{
    if (index->count > 0)
        memset(index->slots, 0, index->slot_count * sizeof *index->slots);
    index->count = index->rows.len = index->keys.len = index->names.len = 0;
}

void index_free(struct index *index)
{
    buffer_free(&index->rows);
    buffer_free(&index->keys);
    buffer_free(&index->names);
    free(index->slots);
    *index = (struct index){ .row_size = index->row_size, .seed = index->seed };
}
