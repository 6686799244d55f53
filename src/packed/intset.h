/* The bytes of an intset. All numbers are little-endian.
 *
 *   width:u32    count:u32    members, ascending
 *   02 00 00 00  02 00 00 00  ff ff  07 00
 *   2 bytes      2 members    -1     7
 */
#ifndef PACKED_INTSET_H
#define PACKED_INTSET_H

#include <rdblens/intset.h>

#include "base/bytes.h"

enum { INTSET_HEADER_BYTES = 8 };

/* `index` must be below the count. */
static inline int64_t intset_member(const rdblens_intset *set, size_t index)
{
    const uint8_t *p = set->data + INTSET_HEADER_BYTES + index * set->width;
    if (set->width == 2)
        return (int16_t)load_le16(p);
    return set->width == 4 ? (int32_t)load_le32(p) : (int64_t)load_le64(p);
}

static inline unsigned intset_width_for(int64_t member)
{
    if (member == (int16_t)member)
        return 2;
    return member == (int32_t)member ? 4 : 8;
}

#endif
