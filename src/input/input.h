/* The bytes of a dump, from wherever they lie and however they are packed. */
#ifndef INPUT_INPUT_H
#define INPUT_INPUT_H

#include "base/error.h"
#include "input/sniff.h"

struct input;

struct input_metadata {
    const char *path;        /* of the file being read, inside a folder too; NULL for a stream */
    const char *member;      /* the dump's path inside an archive, as any bytes; else NULL */
    const char *compression; /* of the file: "none", "gzip", "zstd", "xz", "bzip2" or "lz4" */
    uint64_t size_bytes;     /* of the file as stored; 0 where unknown, as for a pipe */
    uint64_t read_bytes;     /* of those, how many are read */
    /* In an AOF folder's other files, which are not counted. An archive's are known at its end. */
    uint64_t later_command_bytes;
    bool is_in_manifest; /* the file is the base that an AOF's manifest names */
    bool has_aof_beside; /* it was chosen from a folder that holds an AOF too */
};

/* Opens a file, a FIFO, an AOF folder, or a folder with one dump in it. NULL on failure. */
struct input *input_open_path(const char *path, rdblens_error *error);

/* Reads from a descriptor, which stays the caller's. */
struct input *input_open_fd(int fd, rdblens_error *error);

/* As those two, and `member` chooses among the dumps in an archive: the path of one, or of a
 * folder with one in it. It may be NULL, and has no effect on an input that is no archive. */
struct input *input_open_path_member(const char *path, const char *member, rdblens_error *error);
struct input *input_open_fd_member(int fd, const char *member, rdblens_error *error);

/* Reads from memory, which must outlive the input. */
struct input *input_open_memory(struct slice bytes, rdblens_error *error);
struct input *input_open_memory_member(struct slice bytes, const char *member,
                                       rdblens_error *error);

/* Reads `want` bytes, and returns fewer only at the end of the input or on a failure, which it
 * records in `error`. The bytes before a failure are good. The end of a dump in an archive is
 * given only after the rest of the archive is read, and a second dump there is a failure. */
size_t input_read(struct input *in, uint8_t *out, size_t want, rdblens_error *error);

/* Whether input_read_at works: the input is a regular file or memory, with the dump's own bytes. */
bool input_is_seekable(const struct input *in);

/* Makes it so, before any read, by copying the whole dump into $TMPDIR if it must. A failure of the
 * input itself is kept for the read that reaches it. *size is the dump's own. */
bool input_make_seekable(struct input *in, uint64_t *size, rdblens_error *error);

/* As input_read, from `offset`. Changes nothing in `in`, so many threads may call it at once. */
size_t input_read_at(const struct input *in, uint64_t offset, uint8_t *out, size_t want,
                     rdblens_error *error);

/* The first INPUT_PEEK_BYTES after decompression, or all if there are fewer.
 * input_read gives them again, and reports any failure that cut them short. The slice is valid
 * until input_close. */
struct slice input_peek(struct input *in);

const struct input_metadata *input_metadata(const struct input *in);

void input_close(struct input *in);

#endif
