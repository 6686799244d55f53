/* A file's layers of compression and archiving, as a stack. Each layer reads from the one below it.
 * For data/dump.rdb.zst inside backup.tar.gz, the stack is:
 *
 *   3  zstd   the dump
 *   2  tar    the member data/dump.rdb.zst
 *   1  gzip   backup.tar
 *   0  file   backup.tar.gz
 *
 * Moving to the next member drops the layers above the tar. */
#ifndef INPUT_LAYERS_H
#define INPUT_LAYERS_H

#include "base/buffer.h"
#include "input/archive_reader.h"

enum { LAYERS_MOST = 5 }; /* above the file */

struct layer {
    struct decoder *decoder;        /* this, */
    struct archive_reader *archive; /* or this, or neither for the file */
    size_t folder_len;              /* an archive's own part of `path` */
    struct byte_reader bytes;
};

struct layers {
    struct layer *stack[1 + LAYERS_MOST];
    size_t count, archive_count;
    const char *compression; /* the name of the outermost codec, or NULL */
    struct buffer path;      /* of the current member, after those of the archives around it */
};

/* `layers` starts zeroed. Returns the file's reader for the caller to start, or NULL on failure. */
struct byte_reader *layers_open(struct layers *layers, rdblens_error *error);

static inline struct byte_reader *layers_top(const struct layers *layers)
{
    return &layers->stack[layers->count - 1]->bytes;
}

/* Before the top layer is read: its first INPUT_PEEK_BYTES, or all if there are fewer. */
struct slice layers_peek(const struct layers *layers);

/* Adds a layer for as long as the top one is compressed in a way that this build reads. */
bool layers_decompress(struct layers *layers, rdblens_error *error);

/* Adds a layer for the archive that the top one holds. It has no bytes before its first member. */
bool layers_enter_archive(struct layers *layers, enum archive_format format, rdblens_error *error);

/* Makes the next member the top layer, leaving any archive that has no more. False after the last
 * member of the outermost, and on a failure. */
bool layers_next_member(struct layers *layers, struct archive_member *member, rdblens_error *error);

void layers_close(struct layers *layers);

#endif
