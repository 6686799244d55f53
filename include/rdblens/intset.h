/* Reads an intset in place: a sorted array of integers of one width. */
#ifndef RDBLENS_INTSET_H
#define RDBLENS_INTSET_H

#include <rdblens/common.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    const uint8_t *data; /* the caller's blob */
    size_t width;        /* of each member: 2, 4 or 8 bytes */
    size_t count;
} rdblens_intset;

/* Checks the header, the size and the order of the members. `error` may be NULL. */
RDBLENS_API rdblens_status rdblens_intset_open(rdblens_intset *set, const void *data, size_t len,
                                               rdblens_error *error);

/* Gives the member at `index`, from the smallest, or returns false past the last. */
RDBLENS_API bool rdblens_intset_get(const rdblens_intset *set, size_t index, int64_t *member);

#ifdef __cplusplus
}
#endif
#endif
