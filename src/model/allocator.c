#include "model/allocator.h"

#include "base/number.h"

const char *const allocator_names[ALLOCATOR_CHOICES] = { "jemalloc", "jemalloc-16", "libc" };

enum { PAGE = 4096, JEMALLOC_3_CHUNK = 4 << 20, LIBC_MAP_THRESHOLD = 128 << 10 };

static uint64_t round_up(uint64_t n, uint64_t step)
{
    return (n + step - 1) & ~(step - 1);
}

/* Four classes to each doubling, and never closer than the quantum. */
static uint64_t jemalloc_class(uint64_t request, uint64_t quantum)
{
    if (request <= 8)
        return 8;
    return round_up(request, max_u64(quantum, (uint64_t)1 << (number_bits(request - 1) - 3)));
}

static uint64_t jemalloc_3_class(uint64_t request)
{
    if (request <= 3584)
        return jemalloc_class(request, 16);
    return round_up(request, request <= JEMALLOC_3_CHUNK - 6 * PAGE ? PAGE : JEMALLOC_3_CHUNK);
}

/* A chunk has an 8-byte header, and a mapped one another 8. */
static uint64_t libc_usable(uint64_t request)
{
    uint64_t chunk = max_u64(round_up(request + 8, 16), 32);
    return chunk < LIBC_MAP_THRESHOLD ? chunk - 8 : round_up(chunk + 8, PAGE) - 16;
}

uint64_t allocator_round(enum allocator allocator, uint64_t request)
{
    switch (allocator) {
    case ALLOCATOR_JEMALLOC:
        return jemalloc_class(request, 8);
    case ALLOCATOR_JEMALLOC_16:
        return jemalloc_class(request, 16);
    case ALLOCATOR_JEMALLOC_3:
        return jemalloc_3_class(request);
    case ALLOCATOR_LIBC:
        return libc_usable(request);
    default:
        return request;
    }
}
