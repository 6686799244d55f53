/* Reads bytes, with a look ahead: from a descriptor, from memory, or from a layer below. Every read
 * is filled, so that nothing above depends on how the system splits the bytes. */
#ifndef INPUT_BYTE_READER_H
#define INPUT_BYTE_READER_H

#include "base/error.h"

/* Under 128 KiB, from where allocators map and unmap each block. */
enum { BYTE_READER_WINDOW_BYTES = 120 << 10 };

/* Gives `want` bytes. Gives fewer only at the end, or on a failure, which it records. */
typedef size_t pull_fn(void *context, uint8_t *out, size_t want, rdblens_error *error);

/* One of the start functions sets it up. It must not move afterwards. */
struct byte_reader {
    pull_fn *pull;
    void *context;
    int fd;
    uint64_t fd_start; /* where a regular file stood at first */
    struct cursor memory;
    bool ended;            /* `unread` is all that is left */
    rdblens_error failure; /* why it ended early; held back until the bytes before it are read */
    uint64_t size_bytes;   /* 0 where unknown */
    uint64_t used_bytes;
    struct slice unread; /* in `window` */
    uint8_t window[BYTE_READER_WINDOW_BYTES];
};

void byte_reader_start(struct byte_reader *r, pull_fn *pull, void *context);
void byte_reader_start_fd(struct byte_reader *r, int fd);
void byte_reader_start_memory(struct byte_reader *r, struct slice bytes);

/* Shows the next bytes without using them up: `at_least` or more, unless they end first.
 * `at_least` is at most BYTE_READER_WINDOW_BYTES. */
struct slice byte_reader_look(struct byte_reader *r, size_t at_least);

/* Uses up `len` of the bytes that the last look showed. They stay in place until the next. */
void byte_reader_skip(struct byte_reader *r, size_t len);

/* Reads `want` bytes, or all that are left. */
size_t byte_reader_read(struct byte_reader *r, uint8_t *out, size_t want);

/* Whether it reads a regular file or memory, which byte_reader_read_at needs. */
static inline bool byte_reader_is_seekable(const struct byte_reader *r)
{
    return r->size_bytes > 0;
}

/* Reads `want` bytes from `offset`, or all that are left. Changes nothing in `r`. */
size_t byte_reader_read_at(const struct byte_reader *r, uint64_t offset, uint8_t *out, size_t want,
                           rdblens_error *error);

/* After the last byte: true at a real end, else records the failure at `offset`. */
bool byte_reader_ended_well(const struct byte_reader *r, uint64_t offset, rdblens_error *error);

#endif
