/* Open addressing with linear probing, in a table that is at most half full. The rows lie in an
 * array of their own, and a slot holds only 32 bits of the hash and a row's number plus 1:
 *
 *   the third key to arrive, whose hash is 9e3779b9, in 64 slots:
 *   slots[0xb9 & 63] = 9e3779b9 00000003, or the next slot that is 0
 *
 * So a probe seldom reads a name that does not match, and growing hashes nothing again. */
#include "base/map.h"

#include <stdlib.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "base/system.h"

struct map_key {
    uint64_t tag;
    size_t name_at, name_len;
};

struct map map_new(size_t row_size)
{
    return (struct map){ .row_size = row_size, .seed = system_random_seed() };
}

static const struct map_key *key_at(const struct map *map, size_t index)
{
    return (const struct map_key *)map->keys.data + index;
}

uint64_t map_tag(const struct map *map, size_t index)
{
    return key_at(map, index)->tag;
}

struct slice map_name(const struct map *map, size_t index)
{
    const struct map_key *key = key_at(map, index);
    return (struct slice){ map->names.data + key->name_at, key->name_len };
}

static bool grow(struct map *map)
{
    size_t slot_count = map->slot_count ? 2 * map->slot_count : 64;
    uint64_t *slots = map->count < INT32_MAX ? calloc(slot_count, sizeof *slots) : NULL;
    if (!slots)
        return false;
    for (size_t i = 0; i < map->slot_count; i++) {
        uint64_t slot = map->slots[i];
        size_t at = (size_t)(slot >> 32);
        while (slot && slots[at & (slot_count - 1)])
            at++;
        if (slot)
            slots[at & (slot_count - 1)] = slot;
    }
    free(map->slots);
    map->slots = slots;
    map->slot_count = slot_count;
    return true;
}

static bool add_row(struct map *map, uint64_t tag, struct slice name)
{
    struct map_key key = { tag, map->names.len, name.len };
    if (!buffer_room(&map->keys, sizeof key) || !buffer_room(&map->names, name.len))
        return false;
    void *row = buffer_extend(&map->rows, map->row_size);
    if (!row)
        return false;
    memset(row, 0, map->row_size);
    buffer_add(&map->keys, &key, sizeof key);
    buffer_add(&map->names, name.data, name.len);
    return true;
}

size_t map_index(struct map *map, uint64_t tag, struct slice name)
{
    if (2 * map->count >= map->slot_count && !grow(map))
        return MAP_NONE;
    uint64_t hash =
        XXH3_64bits_withSeed(name.data, name.len, map->seed + tag * 0x9e3779b97f4a7c15U) >> 32;
    for (size_t at = (size_t)hash;; at++) {
        uint64_t *slot = &map->slots[at & (map->slot_count - 1)];
        if (*slot == 0) {
            if (!add_row(map, tag, name))
                return MAP_NONE;
            *slot = hash << 32 | ++map->count;
            return map->count - 1;
        }
        size_t index = (uint32_t)*slot - 1;
        if (*slot >> 32 == hash && map_tag(map, index) == tag &&
            slice_equal(map_name(map, index), name))
            return index;
    }
}

void *map_get(struct map *map, uint64_t tag, struct slice name)
{
    size_t index = map_index(map, tag, name);
    return index == MAP_NONE ? NULL : map_row(map, index);
}

void map_clear(struct map *map)
{
    if (map->count > 0)
        memset(map->slots, 0, map->slot_count * sizeof *map->slots);
    map->count = map->rows.len = map->keys.len = map->names.len = 0;
}

void map_free(struct map *map)
{
    buffer_free(&map->rows);
    buffer_free(&map->keys);
    buffer_free(&map->names);
    free(map->slots);
    *map = (struct map){ .row_size = map->row_size, .seed = map->seed };
}
