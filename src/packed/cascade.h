/* What puts a ziplist entry in a run. */
#ifndef PACKED_CASCADE_H
#define PACKED_CASCADE_H

#include <rdblens/cascade.h>

#include "packed/ziplist_entry.h"

enum { CASCADE_GROWTH_BYTES = 4 };

/* Widening its prevlen would take it to a size that needs a wide prevlen after it. */
static inline bool cascade_size_is_link(uint64_t prevlen_bytes, uint64_t size)
{
    return prevlen_bytes == 1 && size < ZIPLIST_WIDE_PREVLEN &&
           size + CASCADE_GROWTH_BYTES >= ZIPLIST_WIDE_PREVLEN;
}

static inline bool cascade_is_link(const rdblens_entry *e)
{
    return cascade_size_is_link(e->link_bytes, e->size);
}

#endif
