/* Reads a zipmap in place: the small hash of Redis 2.4 and older. */
#ifndef RDBLENS_ZIPMAP_H
#define RDBLENS_ZIPMAP_H

#include <rdblens/common.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    const uint8_t *data; /* the caller's blob */
    size_t len;
    size_t count;  /* of pairs */
    size_t offset; /* of the pair that rdblens_zipmap_next gives next */
} rdblens_zipmap;

/* Both strings lie inside the blob. */
typedef struct {
    const uint8_t *field, *value;
    size_t field_len, value_len;
} rdblens_zipmap_pair;

/* Checks every pair and the count. `error` may be NULL. */
RDBLENS_API rdblens_status rdblens_zipmap_open(rdblens_zipmap *map, const void *data, size_t len,
                                               rdblens_error *error);

/* Gives the next pair, or returns false after the last. */
RDBLENS_API bool rdblens_zipmap_next(rdblens_zipmap *map, rdblens_zipmap_pair *pair);

#ifdef __cplusplus
}
#endif
#endif
