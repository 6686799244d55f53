/* The bytes of a dump, from wherever they lie and however they are compressed. Never seeks. */
#ifndef INPUT_INPUT_H
#define INPUT_INPUT_H

#include "base/error.h"

struct input;

struct input_metadata {
    const char *path;        /* of the file being read, inside a folder too; NULL for a stream */
    const char *compression; /* "none", "gzip" or "zstd" */
    uint64_t size_bytes;     /* of the file as stored; 0 where unknown, as for a pipe */
    uint64_t read_bytes;     /* of those, how many are read */
    uint64_t later_command_bytes; /* in an AOF folder's other files, which are not counted */
};

/* Opens a file, a FIFO, an AOF folder, or a folder with one dump in it. NULL on failure. */
struct input *input_open_path(const char *path, rdblens_error *error);

/* Reads from a descriptor, which stays the caller's. */
struct input *input_open_fd(int fd, rdblens_error *error);

/* Reads from memory, which must outlive the input. */
struct input *input_open_memory(struct slice bytes, rdblens_error *error);

/* Reads `want` bytes, and returns fewer only at the end of the input or on a failure, which it
 * records in `error`. The bytes before a failure are good. */
size_t input_read(struct input *in, uint8_t *out, size_t want, rdblens_error *error);

enum { INPUT_PEEK_BYTES = 4096 };

/* Before any read: the first INPUT_PEEK_BYTES after decompression, or all if there are fewer.
 * input_read gives them again, and reports any failure that cut them short. The slice is valid
 * until input_close. */
struct slice input_peek(struct input *in);

const struct input_metadata *input_metadata(const struct input *in);

void input_close(struct input *in);

#endif
