/* One entry of a ziplist or a listpack. */
#ifndef RDBLENS_ENTRY_H
#define RDBLENS_ENTRY_H

#include <rdblens/common.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    RDBLENS_STR6,
    RDBLENS_STR12, /* listpack only */
    RDBLENS_STR14, /* ziplist only */
    RDBLENS_STR32,
    RDBLENS_INT4,  /* ziplist only */
    RDBLENS_UINT7, /* listpack only */
    RDBLENS_INT8,  /* ziplist only */
    RDBLENS_INT13, /* listpack only */
    RDBLENS_INT16,
    RDBLENS_INT24,
    RDBLENS_INT32,
    RDBLENS_INT64
} rdblens_entry_encoding;

/* size = link_bytes + encoding_bytes + payload_bytes. */
typedef struct {
    size_t offset; /* from the start of the blob */
    size_t size;
    size_t payload_bytes;
    const uint8_t *text; /* payload_bytes of them, inside the blob; NULL for an integer */
    int64_t integer;
    uint32_t prevlen;   /* ziplist only: the size of the entry before */
    uint8_t link_bytes; /* of the prevlen or the backlen */
    uint8_t encoding_bytes;
    rdblens_entry_encoding encoding;
} rdblens_entry;

/* "str6", "int16" and so on; NULL for a number that names no encoding. */
RDBLENS_API const char *rdblens_entry_encoding_name(rdblens_entry_encoding encoding);

#ifdef __cplusplus
}
#endif
#endif
