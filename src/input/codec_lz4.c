/* LZ4 frames through liblz4. The format itself limits the memory, to two blocks of 4 MiB. */
#include "input/codec.h"

bool codec_may_start_lz4(struct slice bytes)
{
    return codec_may_start_skippable(bytes) ||
           memcmp(bytes.data, "\x04\x22\x4d\x18", min_u64(bytes.len, 4)) == 0;
}

#if HAVE_LZ4
#include <lz4frame.h>
#include <stdlib.h>

struct lz4 {
    LZ4F_dctx *context;
    /* A call that fails drops what it decoded, so each gets only what it asked for: one block. */
    size_t wanted;
};

static void lz4_close(void *state)
{
    struct lz4 *s = state;
    (void)LZ4F_freeDecompressionContext(s->context);
    free(s);
}

static void *lz4_open(void)
{
    struct lz4 *s = calloc(1, sizeof *s);
    if (s && LZ4F_isError(LZ4F_createDecompressionContext(&s->context, LZ4F_VERSION))) {
        lz4_close(s);
        return NULL;
    }
    return s;
}

static void lz4_start_frame(void *state)
{
    struct lz4 *s = state;
    s->wanted = CODEC_MAGIC_BYTES;
}

/* The shared library gives the names of its errors, but not their codes. */
static struct codec_step failed_step(const char *name)
{
    if (strstr(name, "allocation_failed"))
        return (struct codec_step){ .status = RDBLENS_ERR_MEMORY };
    if (strstr(name, "Checksum_invalid"))
        return (struct codec_step){ .status = RDBLENS_ERR_CHECKSUM };
    return (struct codec_step){ .status = RDBLENS_ERR_CORRUPT, .why = "invalid frame or block" };
}

static struct codec_step lz4_step(void *state, struct slice in, uint8_t *out)
{
    struct lz4 *s = state;
    struct codec_step step = { .used = min_u64(in.len, s->wanted), .made = CODEC_STEP_BYTES };
    size_t result = LZ4F_decompress(s->context, out, &step.made, in.data, &step.used, NULL);
    if (LZ4F_isError(result))
        return failed_step(LZ4F_getErrorName(result));
    s->wanted = result;
    step.status = result ? RDBLENS_OK : RDBLENS_END;
    return step;
}

const struct codec codec_lz4 = {
    .name = "lz4",
    .may_start = codec_may_start_lz4,
    .open = lz4_open,
    .start_frame = lz4_start_frame,
    .step = lz4_step,
    .close = lz4_close,
};
#endif
