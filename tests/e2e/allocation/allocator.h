/* Takes the place of malloc for the whole process, libraries included, so that any one allocation
 * can be made to fail. It serves one thread. */
#ifndef ALLOCATION_ALLOCATOR_H
#define ALLOCATION_ALLOCATOR_H

#include <stddef.h>

enum { MOST_ALLOCATIONS = 1 << 16 };

struct allocations {
    size_t count;
    long unfreed;
    size_t sizes[MOST_ALLOCATIONS];
};

/* Counts from 0 again. The allocation numbered `failing` will fail; SIZE_MAX for none. */
void allocator_start(size_t failing);

void allocator_stop(struct allocations *out);

#endif
