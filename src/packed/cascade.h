/* What puts a ziplist entry in a run. */
#ifndef PACKED_CASCADE_H
#define PACKED_CASCADE_H

#include <rdblens/cascade.h>

#include "packed/ziplist_entry.h"

enum { CASCADE_GROWTH_BYTES = 4 };

/* Widening its prevlen would take it to a size that needs a wide prevlen after it. */
static inline bool cascade_is_link(const rdblens_entry *e)
{
    return e->link_bytes == 1 && e->size < ZIPLIST_WIDE_PREVLEN &&
           e->size + CASCADE_GROWTH_BYTES >= ZIPLIST_WIDE_PREVLEN;
}

#endif
