#include "input/input.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/spool.h"
#include "input/codec.h"
#include "input/locate.h"
#include "input/member_search.h"

struct input {
    struct input_metadata metadata;
    struct located file; /* if opened by path */
    struct layers layers;
    struct member_search search; /* if it is an archive */
    bool ended;
    uint64_t given_bytes;
    rdblens_error failure; /* why it ended early, for every later read to repeat */
    size_t start_len;
    uint8_t start[INPUT_PEEK_BYTES];

    /* From input_make_seekable. */
    struct spool spool;
    struct byte_reader *copy;
};

static struct input *input_new(rdblens_error *error)
{
    struct input *in = calloc(1, sizeof *in);
    if (!in) {
        error_no_memory(error);
        return NULL;
    }
    in->file.fd = -1;
    if (layers_open(&in->layers, error))
        return in;
    input_close(in);
    return NULL;
}

static bool find_content(struct input *in, const char *member, rdblens_error *error)
{
    if (!layers_decompress(&in->layers, error))
        return false;
    struct slice start = layers_peek(&in->layers);
    if (!HAVE_ZSTD && start.len >= CODEC_MAGIC_BYTES && codec_may_start_zstd(start))
        return error_set(error, RDBLENS_ERR_UNSUPPORTED, 0,
                         "compressed with zstd, which this build cannot read; try: "
                         "zstd -dc FILE | rdblens -");
    enum archive_format format = HAVE_ARCHIVE ? sniff_archive(start) : ARCHIVE_NONE;
    return format == ARCHIVE_NONE || (layers_enter_archive(&in->layers, format, error) &&
                                      member_search_start(&in->search, &in->layers, member, error));
}

/* Returns `in`, or closes it and returns NULL. */
static struct input *finish_opening(struct input *in, const char *member, rdblens_error *error)
{
    in->metadata.size_bytes = layers_top(&in->layers)->size_bytes;
    if (!find_content(in, member, error)) {
        input_close(in);
        return NULL;
    }
    in->metadata.compression = in->layers.compression ? in->layers.compression : "none";
    in->metadata.member = in->search.has_found ? buffer_text(&in->search.found) : NULL;
    struct slice start = layers_peek(&in->layers);
    memcpy(in->start, start.data, start.len);
    in->start_len = start.len;
    return in;
}

struct input *input_open_path_member(const char *path, const char *member, rdblens_error *error)
{
    struct input *in = input_new(error);
    if (!in)
        return NULL;
    if (!locate_dump(path, &in->file, error)) {
        input_close(in);
        return NULL;
    }
    in->metadata.path = in->file.path;
    in->metadata.is_in_manifest = in->file.is_in_manifest;
    in->metadata.has_aof_beside = in->file.has_aof_beside;
    in->metadata.later_command_bytes = in->file.later_command_bytes;
    byte_reader_start_fd(layers_top(&in->layers), in->file.fd);
    return finish_opening(in, member, error);
}

struct input *input_open_fd_member(int fd, const char *member, rdblens_error *error)
{
    struct input *in = input_new(error);
    if (!in)
        return NULL;
    byte_reader_start_fd(layers_top(&in->layers), fd);
    return finish_opening(in, member, error);
}

struct input *input_open_path(const char *path, rdblens_error *error)
{
    return input_open_path_member(path, NULL, error);
}

struct input *input_open_fd(int fd, rdblens_error *error)
{
    return input_open_fd_member(fd, NULL, error);
}

struct input *input_open_memory(struct slice bytes, rdblens_error *error)
{
    return input_open_memory_member(bytes, NULL, error);
}

struct input *input_open_memory_member(struct slice bytes, const char *member, rdblens_error *error)
{
    struct input *in = input_new(error);
    if (!in)
        return NULL;
    byte_reader_start_memory(layers_top(&in->layers), bytes);
    return finish_opening(in, member, error);
}

size_t input_read(struct input *in, uint8_t *out, size_t want, rdblens_error *error)
{
    if (want == 0)
        return 0;
    size_t got = in->ended ? 0 : byte_reader_read(layers_top(&in->layers), out, want);
    in->given_bytes += got;
    if (got < want && !in->ended) {
        in->ended = true;
        if (byte_reader_ended_well(layers_top(&in->layers), 0, &in->failure) &&
            in->search.has_found)
            (void)member_search_finish(&in->search, &in->layers, &in->metadata.later_command_bytes,
                                       &in->failure);
    }
    if (in->failure.code)
        (void)error_pass_on(error, &in->failure, in->given_bytes);
    in->metadata.read_bytes = in->layers.stack[0]->bytes.used_bytes;
    return got;
}

bool input_is_seekable(const struct input *in)
{
    return in->copy || (in->layers.count == 1 && !in->search.has_found &&
                        byte_reader_is_seekable(layers_top(&in->layers)));
}

static bool copy_to_spool(struct input *in, rdblens_error *error)
{
    struct byte_reader *copy = malloc(sizeof *copy);
    bool ok = copy || error_no_memory(error);
    while (ok && !in->ended) {
        size_t got = input_read(in, copy->window, sizeof copy->window, NULL);
        ok = spool_add(&in->spool, (struct slice){ copy->window, got }, error);
    }
    if (ok && (fflush(in->spool.file) != 0 || lseek(fileno(in->spool.file), 0, SEEK_SET) != 0))
        ok = error_system(error, RDBLENS_NO_OFFSET, "cannot use a temporary file (see TMPDIR)",
                          errno);
    if (!ok) {
        free(copy);
        return false;
    }
    byte_reader_start_fd(copy, fileno(in->spool.file));
    in->copy = copy;
    return true;
}

bool input_make_seekable(struct input *in, uint64_t *size, rdblens_error *error)
{
    if (!input_is_seekable(in) && !copy_to_spool(in, error))
        return false;
    *size = (in->copy ? in->copy : layers_top(&in->layers))->size_bytes;
    return true;
}

size_t input_read_at(const struct input *in, uint64_t offset, uint8_t *out, size_t want,
                     rdblens_error *error)
{
    const struct byte_reader *from = in->copy ? in->copy : layers_top(&in->layers);
    size_t got = byte_reader_read_at(from, offset, out, want, error);
    if (got < want && in->failure.code)
        (void)error_pass_on(error, &in->failure, in->given_bytes);
    return got;
}

struct slice input_peek(struct input *in)
{
    return (struct slice){ in->start, in->start_len };
}

const struct input_metadata *input_metadata(const struct input *in)
{
    return &in->metadata;
}

void input_close(struct input *in)
{
    if (!in)
        return;
    free(in->copy);
    spool_drop(&in->spool);
    member_search_free(&in->search);
    layers_close(&in->layers);
    if (in->file.fd >= 0)
        (void)close(in->file.fd);
    free(in->file.path);
    free(in);
}
