/* gzip through ISA-L. */
#include "input/codec.h"

#if HAVE_ISAL
#include <isa-l/igzip_lib.h>
#include <stdlib.h>

enum {
    RESERVED_FLAGS = 0xe0, /* of the header; ISA-L does not check them */
    LONGEST_SYMBOL = 260,  /* two literals and a copy, which ISA-L decodes as one */
};

struct isal {
    struct inflate_state inflate;
    /* isal_inflate can read the header itself, but forgets its flags between calls. */
    struct isal_gzip_header header;
    bool in_header;
};

static void *isal_open(void)
{
    return calloc(1, sizeof(struct isal));
}

static void isal_start_frame(void *state)
{
    struct isal *s = state;
    isal_inflate_init(&s->inflate);
    s->inflate.crc_flag = ISAL_GZIP_NO_HDR_VER;
    s->header = (struct isal_gzip_header){ 0 };
    s->in_header = true;
}

static void read_header(struct isal *s, struct codec_step *step)
{
    int result = isal_read_gzip_header(&s->inflate, &s->header);
    s->in_header = result != ISAL_DECOMP_OK;
    if ((s->in_header && result != ISAL_END_INPUT) || (s->header.flags & RESERVED_FLAGS)) {
        step->status = RDBLENS_ERR_CORRUPT;
        step->why = "invalid header";
    }
}

static void read_body(struct isal *s, struct codec_step *step)
{
    const uint8_t *out = s->inflate.next_out;
    int result = isal_inflate(&s->inflate);
    step->made = (size_t)(s->inflate.next_out - out);
    if (result == ISAL_INCORRECT_CHECKSUM) {
        step->status = RDBLENS_ERR_CHECKSUM;
    } else if (result != ISAL_DECOMP_OK) {
        /* ISA-L counts the bytes of a copy that it refused and never wrote. */
        step->made -= min_u64(step->made, LONGEST_SYMBOL);
        step->status = RDBLENS_ERR_CORRUPT;
        step->why = result == ISAL_INVALID_BLOCK ? "invalid block" : "invalid code or distance";
    } else if (s->inflate.block_state == ISAL_BLOCK_FINISH) {
        step->status = RDBLENS_END;
    }
}

/* Progress is read from the pointers: after a failure, avail_in and avail_out are too low by the
 * margins of ISA-L's fast loop, and may have wrapped. */
static struct codec_step isal_step(void *state, struct slice in, uint8_t *out)
{
    struct isal *s = state;
    /* ISA-L does not write to its input, though its type lacks the const. */
    memcpy(&s->inflate.next_in, &in.data, sizeof in.data);
    s->inflate.avail_in = (uint32_t)in.len;
    s->inflate.next_out = out;
    s->inflate.avail_out = CODEC_STEP_BYTES;
    struct codec_step step = { 0 };
    if (s->in_header)
        read_header(s, &step);
    else
        read_body(s, &step);
    step.used = (size_t)(s->inflate.next_in - in.data);
    return step;
}

const struct codec codec_isal = {
    .name = "gzip",
    .may_start = codec_may_start_gzip,
    .open = isal_open,
    .start_frame = isal_start_frame,
    .step = isal_step,
    .close = free,
};
#endif
