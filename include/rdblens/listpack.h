/* Reads a listpack in place: what replaces the ziplist from Redis 7.0. See docs/ziplist.md. */
#ifndef RDBLENS_LISTPACK_H
#define RDBLENS_LISTPACK_H

#include <rdblens/entry.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    const uint8_t *data; /* the caller's blob */
    size_t len;          /* the header's size */
    size_t header_count; /* 65535 stands for any number */
    size_t count;        /* of the entries that are there */
} rdblens_listpack;

/* Checks the header against the entries, and each backlen against its entry. The blob must
 * outlive `list` and not change. A failure leaves `list` empty. `error` may be NULL. */
RDBLENS_API rdblens_status rdblens_listpack_open(rdblens_listpack *list, const void *data,
                                                 size_t len, rdblens_error *error);

/* The calls that give an entry return false, and leave *entry alone, when there is none. */
RDBLENS_API bool rdblens_listpack_first(const rdblens_listpack *list, rdblens_entry *entry);
RDBLENS_API bool rdblens_listpack_last(const rdblens_listpack *list, rdblens_entry *entry);

/* Replace *entry, which came from this list, with its neighbour. */
RDBLENS_API bool rdblens_listpack_next(const rdblens_listpack *list, rdblens_entry *entry);
RDBLENS_API bool rdblens_listpack_previous(const rdblens_listpack *list, rdblens_entry *entry);

/* Index 0 is the first entry and -1 the last. Walks from the nearer end. */
RDBLENS_API bool rdblens_listpack_get(const rdblens_listpack *list, int64_t index,
                                      rdblens_entry *entry);

/* Moves *entry on to the first that holds `value`, beginning with *entry itself. An integer holds
 * its plain decimal text. Passes over `skip` entries after each that it compares, so 1 searches
 * only the fields of a hash. */
RDBLENS_API bool rdblens_listpack_find(const rdblens_listpack *list, const void *value, size_t len,
                                       size_t skip, rdblens_entry *entry);

#ifdef __cplusplus
}
#endif
#endif
