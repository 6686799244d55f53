/* zstd through libzstd. */
#include "input/codec.h"

bool codec_may_start_skippable(struct slice bytes)
{
    return bytes.data[0] >> 4 == 5 &&
           memcmp(bytes.data + 1, "\x2a\x4d\x18", min_u64(bytes.len - 1, 3)) == 0;
}

bool codec_may_start_zstd(struct slice bytes)
{
    return codec_may_start_skippable(bytes) ||
           memcmp(bytes.data, "\x28\xb5\x2f\xfd", min_u64(bytes.len, 4)) == 0;
}

#if HAVE_ZSTD
#include <stdlib.h>
#include <zstd.h>
#include <zstd_errors.h>

struct zstd {
    ZSTD_DCtx *context;
    /* A call that fails drops what it decoded, so each gets only what it asked for: one block. */
    size_t wanted;
};

static void zstd_close(void *state)
{
    struct zstd *s = state;
    (void)ZSTD_freeDCtx(s->context);
    free(s);
}

static void *zstd_open(void)
{
    struct zstd *s = calloc(1, sizeof *s);
    if (!s)
        return NULL;
    s->context = ZSTD_createDCtx();
    if (!s->context) {
        zstd_close(s);
        return NULL;
    }
    (void)ZSTD_DCtx_setParameter(s->context, ZSTD_d_windowLogMax, CODEC_WINDOW_BITS);
    return s;
}

static void zstd_start_frame(void *state)
{
    struct zstd *s = state;
    s->wanted = CODEC_MAGIC_BYTES;
}

static struct codec_step failed_step(size_t result)
{
    switch (ZSTD_getErrorCode(result)) {
    case ZSTD_error_memory_allocation:
        return (struct codec_step){ .status = RDBLENS_ERR_MEMORY };
    case ZSTD_error_checksum_wrong:
        return (struct codec_step){ .status = RDBLENS_ERR_CHECKSUM };
    case ZSTD_error_frameParameter_windowTooLarge:
        return (struct codec_step){ .status = RDBLENS_ERR_LIMIT,
                                    .why = "needs a window above the limit of 128 MiB; try: "
                                           "zstd -dc --long=31 FILE | rdblens -" };
    case ZSTD_error_dictionary_wrong:
        return (struct codec_step){ .status = RDBLENS_ERR_UNSUPPORTED,
                                    .why = "needs a dictionary; try: "
                                           "zstd -dc -D DICTIONARY FILE | rdblens -" };
    default:
        return (struct codec_step){ .status = RDBLENS_ERR_CORRUPT,
                                    .why = ZSTD_getErrorName(result) };
    }
}

static struct codec_step zstd_step(void *state, struct slice in, uint8_t *out)
{
    struct zstd *s = state;
    ZSTD_inBuffer from = { .src = in.data, .size = min_u64(in.len, s->wanted) };
    ZSTD_outBuffer to = { .size = CODEC_STEP_BYTES };
    to.dst = out;
    size_t result = ZSTD_decompressStream(s->context, &to, &from);
    if (ZSTD_isError(result))
        return failed_step(result);
    s->wanted = result;
    return (struct codec_step){ .status = result ? RDBLENS_OK : RDBLENS_END,
                                .used = from.pos,
                                .made = to.pos };
}

const struct codec codec_zstd = {
    .name = "zstd",
    .may_start = codec_may_start_zstd,
    .open = zstd_open,
    .start_frame = zstd_start_frame,
    .step = zstd_step,
    .close = zstd_close,
};
#endif
