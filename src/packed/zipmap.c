/* The bytes of a zipmap.
 *
 *   count  size field  size slack value  unused  end
 *   01     01   61     01   01    62     00      ff
 *          "a"         "b"
 *
 * A size is one byte below 254, or fe and a little-endian u32. A count from 254 up means unknown.
 */
#include <rdblens/zipmap.h>

#include "base/error.h"

enum { ZIPMAP_BIG = 254, ZIPMAP_END = 255 };

static bool take_size(struct cursor *c, size_t *size)
{
    const uint8_t *first = cursor_take(c, 1);
    if (!first || *first == ZIPMAP_END)
        return false;
    *size = *first;
    if (*first < ZIPMAP_BIG)
        return true;
    const uint8_t *wide = cursor_take(c, 4);
    if (wide)
        *size = load_le32(wide);
    return wide != NULL;
}

bool rdblens_zipmap_next(rdblens_zipmap *map, rdblens_zipmap_pair *pair)
{
    if (map->offset >= map->len)
        return false;
    struct cursor c = { map->data, map->len - 1, map->offset };
    if (!take_size(&c, &pair->field_len))
        return false;
    pair->field = cursor_take(&c, pair->field_len);
    if (!pair->field || !take_size(&c, &pair->value_len))
        return false;
    const uint8_t *slack = cursor_take(&c, 1);
    pair->value = slack ? cursor_take(&c, (uint64_t)pair->value_len + *slack) : NULL;
    if (pair->value)
        map->offset = c.pos;
    return pair->value != NULL;
}

static bool zipmap_check(rdblens_zipmap *map, rdblens_error *error)
{
    if (map->len < 2)
        return error_set(error, RDBLENS_ERR_CORRUPT, 0, "%zu bytes are too few for a zipmap",
                         map->len);
    rdblens_zipmap walk = *map;
    rdblens_zipmap_pair pair;
    while (rdblens_zipmap_next(&walk, &pair))
        map->count++;
    if (walk.offset != map->len - 1)
        return error_set(error, RDBLENS_ERR_CORRUPT, walk.offset,
                         "pair runs past the end of the zipmap");
    if (map->data[walk.offset] != ZIPMAP_END)
        return error_set(error, RDBLENS_ERR_CORRUPT, walk.offset, "the zipmap has no end mark");
    if (map->data[0] < ZIPMAP_BIG && map->data[0] != map->count)
        return error_set(error, RDBLENS_ERR_CORRUPT, 0,
                         "the zipmap's header counts %u pairs, but it has %zu", map->data[0],
                         map->count);
    return true;
}

rdblens_status rdblens_zipmap_open(rdblens_zipmap *map, const void *data, size_t len,
                                   rdblens_error *error)
{
    *map = (rdblens_zipmap){ .data = data, .len = len, .offset = 1 };
    if (zipmap_check(map, error))
        return RDBLENS_OK;
    *map = (rdblens_zipmap){ 0 };
    return RDBLENS_ERR_CORRUPT;
}
