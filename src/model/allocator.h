/* What an allocator hands out for a request. `used_memory` is the sum of these. */
#ifndef MODEL_ALLOCATOR_H
#define MODEL_ALLOCATOR_H

#include "base/bytes.h"

enum allocator {
    ALLOCATOR_JEMALLOC,    /* as bundled with the servers: small classes step by 8 */
    ALLOCATOR_JEMALLOC_16, /* as distributions build it: by 16 */
    ALLOCATOR_LIBC,
    /* Not for users to choose. */
    ALLOCATOR_JEMALLOC_3, /* what Redis 2.8 bundles */
    ALLOCATOR_EXACT,      /* no rounding, to show what rounding costs */
};

enum { ALLOCATOR_CHOICES = ALLOCATOR_LIBC + 1 };

extern const char *const allocator_names[ALLOCATOR_CHOICES];

uint64_t allocator_round(enum allocator allocator, uint64_t request);

#endif
