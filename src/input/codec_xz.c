/* xz through liblzma. libarchive reads it too, but with no limit on memory. */
#include "input/codec.h"

bool codec_may_start_xz(struct slice bytes)
{
    return memcmp(bytes.data, "\3757zXZ", min_u64(bytes.len, 6)) == 0;
}

#if HAVE_LZMA
#include <lzma.h>
#include <stdlib.h>

/* liblzma's limit covers its own tables as well as the dictionary. */
enum { MEMORY_LIMIT_BYTES = (1 << CODEC_WINDOW_BITS) + (1 << 20) };

struct xz {
    lzma_stream stream;
    lzma_ret started;
};

static void *xz_open(void)
{
    return calloc(1, sizeof(struct xz));
}

static void xz_start_frame(void *state)
{
    struct xz *s = state;
    s->started = lzma_stream_decoder(&s->stream, MEMORY_LIMIT_BYTES, 0);
}

static struct codec_step outcome_of(lzma_ret result)
{
    switch (result) {
    case LZMA_OK:
    case LZMA_BUF_ERROR:
        return (struct codec_step){ .status = RDBLENS_OK };
    case LZMA_STREAM_END:
        return (struct codec_step){ .status = RDBLENS_END };
    case LZMA_MEM_ERROR:
        return (struct codec_step){ .status = RDBLENS_ERR_MEMORY };
    case LZMA_MEMLIMIT_ERROR:
        return (struct codec_step){ .status = RDBLENS_ERR_LIMIT,
                                    .why = "needs a dictionary above the limit of 128 MiB; try: "
                                           "xz -dc FILE | rdblens -" };
    case LZMA_OPTIONS_ERROR:
        return (struct codec_step){ .status = RDBLENS_ERR_UNSUPPORTED,
                                    .why = "uses a filter that this liblzma lacks; try: "
                                           "xz -dc FILE | rdblens -" };
    default:
        return (struct codec_step){ .status = RDBLENS_ERR_CORRUPT,
                                    .why = "invalid data, or a wrong checksum" };
    }
}

static struct codec_step xz_step(void *state, struct slice in, uint8_t *out)
{
    struct xz *s = state;
    s->stream.next_in = in.data;
    s->stream.avail_in = in.len;
    s->stream.next_out = out;
    s->stream.avail_out = CODEC_STEP_BYTES;
    struct codec_step step =
        outcome_of(s->started == LZMA_OK ? lzma_code(&s->stream, LZMA_RUN) : s->started);
    step.used = in.len - s->stream.avail_in;
    step.made = CODEC_STEP_BYTES - s->stream.avail_out;
    return step;
}

static void xz_close(void *state)
{
    struct xz *s = state;
    lzma_end(&s->stream);
    free(s);
}

const struct codec codec_xz = {
    .name = "xz",
    .may_start = codec_may_start_xz,
    .open = xz_open,
    .start_frame = xz_start_frame,
    .step = xz_step,
    .close = xz_close,
};
#endif
