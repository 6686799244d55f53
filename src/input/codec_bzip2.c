/* bzip2 through libbz2. The format itself limits the memory, to 3.7 MB. */
#include "input/codec.h"

bool codec_may_start_bzip2(struct slice bytes)
{
    return memcmp(bytes.data, "BZh", min_u64(bytes.len, 3)) == 0 &&
           (bytes.len < 4 || (bytes.data[3] >= '1' && bytes.data[3] <= '9'));
}

#if HAVE_BZIP2
#include <bzlib.h>
#include <stdlib.h>

struct bzip2 {
    bz_stream stream;
    int started;
};

static void *bzip2_open(void)
{
    return calloc(1, sizeof(struct bzip2));
}

/* libbz2 has no reset. Ending a stream that never started does nothing. */
static void bzip2_start_frame(void *state)
{
    struct bzip2 *s = state;
    (void)BZ2_bzDecompressEnd(&s->stream);
    s->started = BZ2_bzDecompressInit(&s->stream, 0, 0);
}

static struct codec_step bzip2_step(void *state, struct slice in, uint8_t *out)
{
    struct bzip2 *s = state;
    /* libbz2 does not write to its input, though its type lacks the const. */
    memcpy(&s->stream.next_in, &in.data, sizeof in.data);
    s->stream.avail_in = (unsigned)in.len;
    s->stream.next_out = (char *)out;
    s->stream.avail_out = CODEC_STEP_BYTES;
    int result = s->started == BZ_OK ? BZ2_bzDecompress(&s->stream) : s->started;
    struct codec_step step = { .used = in.len - s->stream.avail_in,
                               .made = CODEC_STEP_BYTES - s->stream.avail_out };
    if (result == BZ_STREAM_END) {
        step.status = RDBLENS_END;
    } else if (result == BZ_MEM_ERROR) {
        step.status = RDBLENS_ERR_MEMORY;
    } else if (result != BZ_OK) {
        step.status = RDBLENS_ERR_CORRUPT;
        step.why = "invalid data, or a wrong checksum";
    }
    return step;
}

static void bzip2_close(void *state)
{
    struct bzip2 *s = state;
    (void)BZ2_bzDecompressEnd(&s->stream);
    free(s);
}

const struct codec codec_bzip2 = {
    .name = "bzip2",
    .may_start = codec_may_start_bzip2,
    .open = bzip2_open,
    .start_frame = bzip2_start_frame,
    .step = bzip2_step,
    .close = bzip2_close,
};
#endif
