/* What every part of the library shares: status codes, errors and the version.
 *
 * The library never prints or exits, and has no global state: objects that are not shared may be
 * used from any number of threads. */
#ifndef RDBLENS_COMMON_H
#define RDBLENS_COMMON_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define RDBLENS_API __attribute__((visibility("default")))
#else
#define RDBLENS_API
#endif

/* The release of these headers. rdblens_version() gives that of the library in use. */
#define RDBLENS_VERSION_MAJOR 0
#define RDBLENS_VERSION_MINOR 3
#define RDBLENS_VERSION_PATCH 0

/* For `#if RDBLENS_VERSION_NUMBER >= 200`: 1.2.3 is 10203. Release 0.1 does not define it. */
#define RDBLENS_VERSION_NUMBER                                                                     \
    (RDBLENS_VERSION_MAJOR * 10000 + RDBLENS_VERSION_MINOR * 100 + RDBLENS_VERSION_PATCH)

typedef enum {
    RDBLENS_OK = 0,
    RDBLENS_END,             /* no more items; not a failure */
    RDBLENS_ERR_ARGUMENT,    /* a wrong option, setting, index or budget */
    RDBLENS_ERR_IO,          /* the system refused a read or a write */
    RDBLENS_ERR_MEMORY,      /* an allocation failed */
    RDBLENS_ERR_FOREIGN,     /* the input is not what was asked for */
    RDBLENS_ERR_UNSUPPORTED, /* a version or type that this release cannot read */
    RDBLENS_ERR_TRUNCATED,   /* the input ends too soon */
    RDBLENS_ERR_CORRUPT,     /* the bytes break the format's rules */
    RDBLENS_ERR_CHECKSUM,    /* the stored checksum is not that of the bytes */
    RDBLENS_ERR_LIMIT        /* past a limit in docs/limits.md */
} rdblens_status;

#define RDBLENS_NO_OFFSET UINT64_MAX

/* A plain value that owns all it refers to. Start it zeroed: the first failure stays. */
typedef struct {
    rdblens_status code;
    bool has_key;
    uint64_t offset;  /* in the blob, or in the dump after any decompression; or NO_OFFSET */
    size_t key_len;   /* of the whole name, which may be longer than `key` */
    uint8_t key[128]; /* the start of the key's name: any bytes, not terminated */
    char what[384];   /* the cause, as one line of text */
} rdblens_error;

/* The library's release, such as "1.2.3". */
RDBLENS_API const char *rdblens_version(void);

#ifdef __cplusplus
}
#endif
#endif
