/* Sixteen bytes at a time. The compiler turns these into SSE2 or NEON, which every x86-64 and ARM64
 * has. */
#ifndef GROUPS_VECTOR_H
#define GROUPS_VECTOR_H

#include "base/bytes.h"

typedef uint8_t bytes16 __attribute__((vector_size(16), aligned(8)));
typedef int8_t signed16 __attribute__((vector_size(16), aligned(8)));
typedef uint64_t words2 __attribute__((vector_size(16), aligned(8)));

enum { VECTOR_TEXT = 48 };

static ALWAYS_INLINE bytes16 vector_load(const uint8_t *bytes)
{
    bytes16 vector;
    memcpy(&vector, bytes, sizeof vector);
    return vector;
}

#define VECTOR_ALL_BITS(n) UINT8_MAX

/* For the bytes from `at` of a text of up to VECTOR_TEXT: all bits set for those before its end. */
static ALWAYS_INLINE bytes16 vector_mask(size_t len, size_t at)
{
    static const uint8_t kept_then_not[2 * VECTOR_TEXT] = { TIMES_32(VECTOR_ALL_BITS, 0),
                                                            TIMES_16(VECTOR_ALL_BITS, 0) };
    return vector_load(kept_then_not + VECTOR_TEXT - len + at);
}

static ALWAYS_INLINE bool vector_is_zero(bytes16 vector)
{
    return (((words2)vector)[0] | ((words2)vector)[1]) == 0;
}

#endif
