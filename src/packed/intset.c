#include "packed/intset.h"

#include "base/error.h"

static bool intset_check(rdblens_intset *set, const uint8_t *data, size_t len, rdblens_error *error)
{
    if (len < INTSET_HEADER_BYTES)
        return error_set(error, RDBLENS_ERR_CORRUPT, 0, "%zu bytes are too few for an intset", len);
    *set = (rdblens_intset){ .data = data, .width = load_le32(data), .count = load_le32(data + 4) };
    if (set->width != 2 && set->width != 4 && set->width != 8)
        return error_set(error, RDBLENS_ERR_CORRUPT, 0, "intset width is %zu, not 2, 4 or 8",
                         set->width);
    if ((uint64_t)set->count * set->width != len - INTSET_HEADER_BYTES)
        return error_set(error, RDBLENS_ERR_CORRUPT, 4,
                         "an intset of %zu bytes cannot hold %zu members of %zu", len, set->count,
                         set->width);
    for (size_t i = 1; i < set->count; i++)
        if (intset_member(set, i - 1) >= intset_member(set, i))
            return error_set(error, RDBLENS_ERR_CORRUPT, INTSET_HEADER_BYTES + i * set->width,
                             "intset members are not in ascending order");
    return true;
}

rdblens_status rdblens_intset_open(rdblens_intset *set, const void *data, size_t len,
                                   rdblens_error *error)
{
    if (intset_check(set, data, len, error))
        return RDBLENS_OK;
    *set = (rdblens_intset){ 0 };
    return RDBLENS_ERR_CORRUPT;
}

bool rdblens_intset_get(const rdblens_intset *set, size_t index, int64_t *member)
{
    if (index >= set->count)
        return false;
    *member = intset_member(set, index);
    return true;
}
