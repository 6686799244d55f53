/* The members of a tar or zip archive, front to back, through libarchive. Nothing is written to
 * disk, and nothing seeks. The first failure is repeated by every later call. */
#ifndef INPUT_ARCHIVE_READER_H
#define INPUT_ARCHIVE_READER_H

#include "input/byte_reader.h"
#include "input/sniff.h"

struct archive_reader;

/* Its text is valid until the next member. */
struct archive_member {
    const char *path;
    const char *link_target; /* of a hard or symbolic link, else NULL */
    const char *unreadable;  /* why its bytes cannot be read, as in "is encrypted"; else NULL */
    bool is_file;
    uint64_t size_bytes; /* 0 where a zip gives it only after the bytes */
};

/* `from` must outlive the reader. NULL when out of memory, and always without HAVE_ARCHIVE. */
struct archive_reader *archive_reader_open(enum archive_format format, struct byte_reader *from);

/* Moves to the next member. False on a failure, and at the end, by when all of `from` is read. */
bool archive_reader_next(struct archive_reader *r, struct archive_member *member,
                         rdblens_error *error);

/* A pull_fn for the bytes of the current member. */
size_t archive_reader_read(void *reader, uint8_t *out, size_t want, rdblens_error *error);

void archive_reader_close(struct archive_reader *r);

#endif
