/* An array of only integers, or of only other numbers, holds them bare, in the narrowest type that
 * loses nothing (ijson's array.rs, IArray::push). An item that does not fit makes it a copy in a
 * wider type, with no spare room, which then doubles:
 *
 *   [1, 2, 3, 4, 5]        i8,    room for 4, then 8
 *   ... 300]               i16,   room for 5, then 10
 *   ... "a"]               mixed, room for 6, then 12
 *
 * A type is a bit, and a number is the set of the types that hold it. */
#include "model/modules/json_array.h"

#include <float.h>
#include <math.h>

/* ArrayTag, in the order in which they are tried. */
enum {
    I8 = 1 << 0,
    U8 = 1 << 1,
    I16 = 1 << 2,
    U16 = 1 << 3,
    I32 = 1 << 4,
    U32 = 1 << 5,
    I64 = 1 << 6,
    U64 = 1 << 7,
    F16 = 1 << 8,
    BF16 = 1 << 9,
    F32 = 1 << 10,
    F64 = 1 << 11,
    SIGNED = I8 | I16 | I32 | I64,
    UNSIGNED = U8 | U16 | U32 | U64,
    MIXED = 0,
};

enum { SMALLEST_CAPACITY = 4, VALUE_BYTES = 8 };

static unsigned narrowest(unsigned types)
{
    return types & -types;
}

/* The types that hold every value of this one. */
static unsigned types_around(unsigned type)
{
    unsigned from_here = ~(type - 1);
    if (type & (SIGNED | UNSIGNED))
        return from_here & (type & SIGNED ? SIGNED : SIGNED | UNSIGNED);
    return type == MIXED ? MIXED : type | (from_here & (F32 | F64));
}

static unsigned types_of_integer(const struct json_number *n)
{
    uint64_t m = n->magnitude - n->is_negative;
    unsigned types = (m <= INT8_MAX ? I8 : 0U) | (m <= INT16_MAX ? I16 : 0U) |
                     (m <= INT32_MAX ? I32 : 0U) | (m <= INT64_MAX ? I64 : 0U);
    if (n->is_negative)
        return types;
    return types | (m <= UINT8_MAX ? U8 : 0U) | (m <= UINT16_MAX ? U16 : 0U) |
           (m <= UINT32_MAX ? U32 : 0U) | U64;
}

static unsigned types_of_real(double real)
{
    double size = fabs(real);
    if (!(size <= FLT_MAX))
        return F64;
    float narrow = (float)size;
    if (fabs(size - narrow) > 4 * DBL_EPSILON * size)
        return F64;
    uint32_t bits;
    memcpy(&bits, &narrow, sizeof bits);
    /* An f16 has 13 bits fewer, and is a whole multiple of 2^-24 up to 65504. */
    bool is_f16 = (bits & 0x1fff) == 0 && narrow <= 65504 &&
                  narrow * 0x1p24F == (float)(uint64_t)(narrow * 0x1p24F);
    return F64 | F32 | ((bits & 0xffff) == 0 ? BF16 : 0U) | (is_f16 ? F16 : 0U);
}

unsigned json_array_item_bytes(const struct json_array *array)
{
    unsigned type = array->type;
    return type & (I8 | U8)                  ? 1
           : type & (I16 | U16 | F16 | BF16) ? 2
           : type & (I32 | U32 | F32)        ? 4
                                             : VALUE_BYTES;
}

void json_array_push(struct json_array *array, uint64_t count, const struct json_number *number)
{
    if (count == 0 || array->type != MIXED) {
        unsigned types = !number              ? MIXED
                         : number->is_integer ? types_of_integer(number)
                                              : types_of_real(number->real);
        if (count == 0) {
            array->type = narrowest(types);
            array->capacity *= VALUE_BYTES / json_array_item_bytes(array);
        } else if (!(types & array->type)) {
            array->type = narrowest(types_around(array->type) & types_around(narrowest(types)));
            array->capacity = count;
        }
    }
    if (count == array->capacity)
        array->capacity = max_u64(2 * count, SMALLEST_CAPACITY);
}
