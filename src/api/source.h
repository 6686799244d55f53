/* Where a reader's dump comes from, kept so that another member of an archive can be chosen. */
#ifndef API_SOURCE_H
#define API_SOURCE_H

#include "input/input.h"

/* Set `kind`, and `fd` or `bytes` if it has one. Zero the rest. */
struct dump_source {
    enum { SOURCE_PATH, SOURCE_FD, SOURCE_MEMORY } kind;
    int fd;
    struct slice bytes;

    struct input *input;
    char *path, *member;
    int64_t start; /* the descriptor's offset; negative for a pipe */
};

/* `path` is for SOURCE_PATH. Close the source even if this fails. */
bool dump_source_open(struct dump_source *source, const char *path, rdblens_error *error);

/* Opens the archive again, at this member. Has no effect on an input that is no archive. After a
 * failure the source is as it was. */
bool dump_source_choose(struct dump_source *source, const char *member, rdblens_error *error);

void dump_source_close(struct dump_source *source);

#endif
