/* gzip through zlib. */
#include "input/codec.h"

#include <stdlib.h>

#define ZLIB_CONST
#include <zlib.h>

bool codec_may_start_gzip(struct slice bytes)
{
    return memcmp(bytes.data, "\x1f\x8b\x08", min_u64(bytes.len, 3)) == 0;
}

static void *zlib_open(void)
{
    enum { GZIP_WRAPPER = 16 };
    z_stream *z = calloc(1, sizeof *z);
    if (z && inflateInit2(z, MAX_WBITS + GZIP_WRAPPER) != Z_OK) {
        free(z);
        return NULL;
    }
    return z;
}

static void zlib_start_frame(void *state)
{
    (void)inflateReset(state);
}

static struct codec_step zlib_step(void *state, struct slice in, uint8_t *out)
{
    z_stream *z = state;
    z->next_in = in.data;
    z->avail_in = (uInt)in.len;
    z->next_out = out;
    z->avail_out = CODEC_STEP_BYTES;
    int result = inflate(z, Z_NO_FLUSH);
    struct codec_step step = { .used = in.len - z->avail_in,
                               .made = CODEC_STEP_BYTES - z->avail_out };
    if (result == Z_STREAM_END) {
        step.status = RDBLENS_END;
    } else if (result == Z_MEM_ERROR) {
        step.status = RDBLENS_ERR_MEMORY;
    } else if (result != Z_OK && result != Z_BUF_ERROR) {
        /* Only its words tell a wrong trailer from other damage. */
        step.why = z->msg ? z->msg : "invalid data";
        bool trailer = strcmp(step.why, "incorrect data check") == 0 ||
                       strcmp(step.why, "incorrect length check") == 0;
        step.status = trailer ? RDBLENS_ERR_CHECKSUM : RDBLENS_ERR_CORRUPT;
    }
    return step;
}

static void zlib_close(void *state)
{
    (void)inflateEnd(state);
    free(state);
}

const struct codec codec_zlib = {
    .name = "gzip",
    .may_start = codec_may_start_gzip,
    .open = zlib_open,
    .start_frame = zlib_start_frame,
    .step = zlib_step,
    .close = zlib_close,
};
