#include "input/layers.h"

#include <stdlib.h>

#include "input/decoder.h"
#include "input/path.h"

/* zstd is before LZ4, since a skippable frame at the start is the habit of pzstd. */
static const struct codec *const codecs[] = {
#if HAVE_ISAL
    &codec_isal,
#else
    &codec_zlib,
#endif
#if HAVE_ZSTD
    &codec_zstd,
#endif
#if HAVE_LZMA
    &codec_xz,
#endif
#if HAVE_BZIP2
    &codec_bzip2,
#endif
#if HAVE_LZ4
    &codec_lz4,
#endif
};

static struct layer *push(struct layers *layers, rdblens_error *error)
{
    if (layers->count == COUNT_OF(layers->stack)) {
        error_record(error, RDBLENS_ERR_LIMIT, RDBLENS_NO_OFFSET,
                     "it is compressed or archived more than %d times over, which is the limit",
                     LAYERS_MOST);
        return NULL;
    }
    struct layer *layer = malloc(sizeof *layer);
    if (!layer) {
        error_no_memory(error);
        return NULL;
    }
    memset(layer, 0, offsetof(struct layer, bytes));
    layers->stack[layers->count++] = layer;
    return layer;
}

static void pop(struct layers *layers)
{
    struct layer *layer = layers->stack[--layers->count];
    layers->archive_count -= layer->archive != NULL;
    decoder_close(layer->decoder);
    archive_reader_close(layer->archive);
    free(layer);
}

struct byte_reader *layers_open(struct layers *layers, rdblens_error *error)
{
    return push(layers, error) ? layers_top(layers) : NULL;
}

struct slice layers_peek(const struct layers *layers)
{
    struct slice start = byte_reader_look(layers_top(layers), INPUT_PEEK_BYTES);
    return (struct slice){ start.data, min_u64(start.len, INPUT_PEEK_BYTES) };
}

static const struct codec *codec_of(struct slice start)
{
    for (size_t i = 0; start.len >= CODEC_MAGIC_BYTES && i < COUNT_OF(codecs); i++)
        if (codecs[i]->may_start(start))
            return codecs[i];
    return NULL;
}

/* Valkey puts seven bytes before the frames of a compressed dump (compression_stream.h):
 *
 *   magic     version  codec  reserved  kind  frame
 *   56 43 53  01       01     00        01    04 22 4d 18 ...
 *   "VCS"              LZ4              RDB
 *
 * The frame's own magic names the codec as well, so that byte is not needed. */
static size_t valkey_header_len(struct slice start)
{
    enum { LEN = 7 };
    return start.len >= LEN && memcmp(start.data, "VCS\1", 4) == 0 &&
                   memcmp(start.data + 5, "\0\1", 2) == 0
               ? LEN
               : 0;
}

bool layers_decompress(struct layers *layers, rdblens_error *error)
{
    for (;;) {
        struct slice start = layers_peek(layers);
        size_t header_len = valkey_header_len(start);
        const struct codec *codec =
            codec_of((struct slice){ start.data + header_len, start.len - header_len });
        /* A tar starts with a file's name, which may be "BZh1". */
        if (!codec || sniff_has_tar_checksum(start))
            return true;
        struct byte_reader *below = layers_top(layers);
        byte_reader_skip(below, header_len);
        struct layer *layer = push(layers, error);
        if (!layer)
            return false;
        layer->decoder = decoder_open(codec, below);
        if (!layer->decoder)
            return error_no_memory(error);
        byte_reader_start(&layer->bytes, decoder_read, layer->decoder);
        if (!layers->compression && layers->archive_count == 0)
            layers->compression = codec->name;
    }
}

bool layers_enter_archive(struct layers *layers, enum archive_format format, rdblens_error *error)
{
    struct byte_reader *below = layers_top(layers);
    struct layer *layer = push(layers, error);
    if (!layer)
        return false;
    layer->archive = archive_reader_open(format, below);
    if (!layer->archive)
        return error_no_memory(error);
    if (layers->archive_count++ > 0)
        buffer_add_byte(&layers->path, '/');
    layer->folder_len = layers->path.len;
    return true;
}

bool layers_next_member(struct layers *layers, struct archive_member *member, rdblens_error *error)
{
    for (; layers->archive_count > 0; pop(layers)) {
        struct layer *layer = layers->stack[layers->count - 1];
        rdblens_error failure = { 0 };
        if (layer->archive && archive_reader_next(layer->archive, member, &failure)) {
            byte_reader_start(&layer->bytes, archive_reader_read, layer->archive);
            layers->path.len = layer->folder_len;
            buffer_add_text(&layers->path, path_without_root(member->path));
            member->path = buffer_text(&layers->path);
            return !layers->path.failed || error_no_memory(error);
        }
        if (failure.code)
            return error_pass_on(error, &failure, 0);
    }
    return false;
}

void layers_close(struct layers *layers)
{
    while (layers->count > 0)
        pop(layers);
    buffer_free(&layers->path);
}
