#include "input/decoder.h"

#include <stdlib.h>

#include "input/sniff.h"

/* To zstd, any three zeros are an empty block, and a sparse file has gigabytes of them for free. */
enum { MOST_EMPTY_STEPS = 1000000 };

struct decoder {
    const struct codec *codec;
    void *state;
    struct byte_reader *from;
    bool in_frame, ended;
    rdblens_error failure; /* held back until the bytes before it are read */
    uint64_t made_bytes;
    unsigned empty_steps; /* in a row, that made no byte */
    size_t pos, len;      /* the unread part of `out` */
    uint8_t out[CODEC_STEP_BYTES];
};

struct decoder *decoder_open(const struct codec *codec, struct byte_reader *from)
{
    struct decoder *d = malloc(sizeof *d);
    if (!d)
        return NULL;
    memset(d, 0, offsetof(struct decoder, out));
    d->codec = codec;
    d->from = from;
    d->state = codec->open();
    if (!d->state) {
        free(d);
        return NULL;
    }
    return d;
}

/* Tapes and `dd conv=sync` pad a file with zeros. */
static void skip_padding(struct byte_reader *from)
{
    size_t zeros = 0;
    do {
        struct slice next = byte_reader_look(from, 1);
        zeros = sniff_is_zeros(next) ? next.len : 0;
        while (zeros < next.len && next.data[zeros] == 0)
            zeros++;
        byte_reader_skip(from, zeros);
    } while (zeros > 0);
}

/* This and the next two are false once no more bytes will come. */
static bool start_frame(struct decoder *d)
{
    skip_padding(d->from);
    struct slice next = byte_reader_look(d->from, CODEC_MAGIC_BYTES);
    if (next.len == 0) {
        (void)byte_reader_ended_well(d->from, d->made_bytes, &d->failure);
        return false;
    }
    if (!d->codec->may_start(next))
        return error_set(&d->failure, RDBLENS_ERR_CORRUPT, d->made_bytes,
                         "the %s data is followed by bytes that are not %s", d->codec->name,
                         d->codec->name);
    d->codec->start_frame(d->state);
    d->in_frame = true;
    return true;
}

static bool fail(struct decoder *d, rdblens_status status, const char *why)
{
    const char *lead = "";
    if (status == RDBLENS_ERR_MEMORY)
        return error_no_memory(&d->failure);
    if (status == RDBLENS_ERR_CHECKSUM)
        why = "is damaged: its own checksum does not match";
    if (status == RDBLENS_ERR_CORRUPT)
        lead = "is damaged: ";
    return error_set(&d->failure, status, d->made_bytes, "the %s data %s%s", d->codec->name, lead,
                     why);
}

static bool decode_step(struct decoder *d)
{
    if (!d->in_frame && !start_frame(d))
        return false;
    struct slice in = byte_reader_look(d->from, 1);
    struct codec_step step = d->codec->step(d->state, in, d->out);
    byte_reader_skip(d->from, step.used);
    d->len = step.made;
    d->made_bytes += step.made;
    d->empty_steps = step.made > 0 ? 0 : d->empty_steps + 1;
    if (d->empty_steps > MOST_EMPTY_STEPS)
        return fail(d, RDBLENS_ERR_LIMIT, "has over a million empty blocks in a row");
    d->in_frame = step.status != RDBLENS_END;
    if (!d->in_frame)
        return true;
    if (step.status != RDBLENS_OK)
        return fail(d, step.status, step.why);
    if (step.used > 0 || step.made > 0)
        return true;
    if (in.len > 0)
        return fail(d, RDBLENS_ERR_CORRUPT, "it cannot be decoded");
    return byte_reader_ended_well(d->from, d->made_bytes, &d->failure) &&
           fail(d, RDBLENS_ERR_TRUNCATED, "ends too soon: the file is truncated");
}

size_t decoder_read(void *decoder, uint8_t *out, size_t want, rdblens_error *error)
{
    struct decoder *d = decoder;
    size_t done = 0;
    for (;;) {
        size_t len = min_u64(want - done, d->len - d->pos);
        memcpy(out + done, d->out + d->pos, len);
        d->pos += len;
        done += len;
        if (done == want || d->ended)
            break;
        d->pos = d->len = 0;
        d->ended = !decode_step(d);
    }
    if (done < want && d->failure.code != RDBLENS_OK)
        (void)error_pass_on(error, &d->failure, d->made_bytes);
    return done;
}

void decoder_close(struct decoder *d)
{
    if (!d)
        return;
    d->codec->close(d->state);
    free(d);
}
