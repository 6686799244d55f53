#include "input/input.h"

#include <stdlib.h>
#include <unistd.h>

#include "input/decoder.h"
#include "input/locate.h"

struct input {
    struct input_metadata metadata;
    struct located file;     /* if opened by path */
    struct decoder *decoder; /* NULL for plain bytes */
    uint8_t start[INPUT_PEEK_BYTES];
    struct source source;
};

static struct input *input_new(rdblens_error *error)
{
    struct input *in = calloc(1, sizeof *in);
    if (!in) {
        error_no_memory(error);
        return NULL;
    }
    in->file.fd = -1;
    in->metadata.compression = "none";
    return in;
}

static bool start_decoder(struct input *in, const struct codec *codec, rdblens_error *error)
{
    in->metadata.compression = codec->name;
    in->decoder = decoder_open(codec, &in->source);
    return in->decoder || error_no_memory(error);
}

static bool detect_compression(struct input *in, rdblens_error *error)
{
    struct slice start = source_look(&in->source, CODEC_MAGIC_BYTES);
    if (start.len < CODEC_MAGIC_BYTES)
        return true;
    if (codec_may_start_gzip(start)) {
#if HAVE_ISAL
        return start_decoder(in, &codec_isal, error);
#else
        return start_decoder(in, &codec_zlib, error);
#endif
    }
    if (codec_may_start_zstd(start)) {
#if HAVE_ZSTD
        return start_decoder(in, &codec_zstd, error);
#else
        return error_set(error, RDBLENS_ERR_UNSUPPORTED, 0,
                         "compressed with zstd, which this build cannot read; try: "
                         "zstd -dc FILE | rdblens -");
#endif
    }
    return true;
}

/* Returns `in`, or closes it and returns NULL. */
static struct input *finish_opening(struct input *in, rdblens_error *error)
{
    in->metadata.size_bytes = in->source.size_bytes;
    if (detect_compression(in, error))
        return in;
    input_close(in);
    return NULL;
}

struct input *input_open_path(const char *path, rdblens_error *error)
{
    struct input *in = input_new(error);
    if (!in)
        return NULL;
    if (!locate_dump(path, &in->file, error)) {
        input_close(in);
        return NULL;
    }
    in->metadata.path = in->file.path;
    in->metadata.later_command_bytes = in->file.later_command_bytes;
    source_start_fd(&in->source, in->file.fd);
    return finish_opening(in, error);
}

struct input *input_open_fd(int fd, rdblens_error *error)
{
    struct input *in = input_new(error);
    if (!in)
        return NULL;
    source_start_fd(&in->source, fd);
    return finish_opening(in, error);
}

struct input *input_open_memory(struct slice bytes, rdblens_error *error)
{
    struct input *in = input_new(error);
    if (!in)
        return NULL;
    source_start_memory(&in->source, bytes);
    return finish_opening(in, error);
}

size_t input_read(struct input *in, uint8_t *out, size_t want, rdblens_error *error)
{
    if (want == 0)
        return 0;
    size_t got = in->decoder ? decoder_read(in->decoder, out, want, error)
                             : source_read(&in->source, out, want);
    if (got < want && !in->decoder)
        (void)source_ended_well(&in->source, in->source.used_bytes, error);
    in->metadata.read_bytes = in->source.used_bytes;
    return got;
}

struct slice input_peek(struct input *in)
{
    struct slice start =
        in->decoder ? decoder_peek(in->decoder) : source_look(&in->source, INPUT_PEEK_BYTES);
    size_t len = min_u64(start.len, sizeof in->start);
    memcpy(in->start, start.data, len);
    return (struct slice){ in->start, len };
}

const struct input_metadata *input_metadata(const struct input *in)
{
    return &in->metadata;
}

void input_close(struct input *in)
{
    if (!in)
        return;
    decoder_close(in->decoder);
    if (in->file.fd >= 0)
        (void)close(in->file.fd);
    free(in->file.path);
    free(in);
}
