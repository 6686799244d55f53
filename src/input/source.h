/* The bytes as they are stored, from a descriptor or from memory. Every read is filled, so that
 * nothing downstream depends on how the system splits the bytes. */
#ifndef INPUT_SOURCE_H
#define INPUT_SOURCE_H

#include "base/error.h"

enum { SOURCE_WINDOW_BYTES = 128 * 1024 };

/* Start it zeroed. */
struct source {
    int fd;
    struct cursor memory;
    bool in_memory;
    bool ended;          /* `unread` is all that is left */
    int errnum;          /* why it ended early, or 0 */
    uint64_t size_bytes; /* 0 where unknown */
    uint64_t used_bytes;
    struct slice unread; /* in `window` */
    uint8_t window[SOURCE_WINDOW_BYTES];
};

void source_start_fd(struct source *s, int fd);
void source_start_memory(struct source *s, struct slice bytes);

/* Shows the next bytes without using them up: `at_least` or more, unless the source ends first.
 * `at_least` is at most SOURCE_WINDOW_BYTES. */
struct slice source_look(struct source *s, size_t at_least);

/* Uses up `len` of the bytes that source_look showed. */
void source_skip(struct source *s, size_t len);

/* Reads `want` bytes, or all that are left. */
size_t source_read(struct source *s, uint8_t *out, size_t want);

/* After the last byte: true at a real end, else records the system's failure at `offset`. */
bool source_ended_well(const struct source *s, uint64_t offset, rdblens_error *error);

#endif
