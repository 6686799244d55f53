/* The decompression libraries behind one interface. A compressed file is a row of frames, which
 * gzip calls members, and xz and bzip2 call streams. A codec decodes one at a time. */
#ifndef INPUT_CODEC_H
#define INPUT_CODEC_H

#include "base/error.h"

enum {
    CODEC_MAGIC_BYTES = 4,
    CODEC_STEP_BYTES = 128 * 1024, /* zstd's largest block */
    CODEC_WINDOW_BITS = 27, /* 128 MiB: what `zstd --long` needs, and twice what `xz -9` does */
};

struct codec_step {
    rdblens_status status; /* RDBLENS_OK, RDBLENS_END after a frame, or a failure */
    size_t used, made;     /* bytes of input and output, on a failure too */
    const char *why;       /* of a failure; static text */
};

struct codec {
    const char *name;
    /* Whether `bytes`, which are not empty, agree with a frame's magic as far as they go. */
    bool (*may_start)(struct slice bytes);
    void *(*open)(void); /* NULL when out of memory */
    void (*start_frame)(void *state);
    /* `out` has room for CODEC_STEP_BYTES. `in` is empty only at the end of the file. */
    struct codec_step (*step)(void *state, struct slice in, uint8_t *out);
    void (*close)(void *state);
};

bool codec_may_start_gzip(struct slice bytes);
bool codec_may_start_zstd(struct slice bytes);
bool codec_may_start_xz(struct slice bytes);
bool codec_may_start_bzip2(struct slice bytes);
bool codec_may_start_lz4(struct slice bytes);

/* zstd and LZ4 share these frames, which hold no data. */
bool codec_may_start_skippable(struct slice bytes);

extern const struct codec codec_zlib;
extern const struct codec codec_isal;  /* if HAVE_ISAL */
extern const struct codec codec_zstd;  /* if HAVE_ZSTD */
extern const struct codec codec_xz;    /* if HAVE_LZMA */
extern const struct codec codec_bzip2; /* if HAVE_BZIP2 */
extern const struct codec codec_lz4;   /* if HAVE_LZ4 */

#endif
