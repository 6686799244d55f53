#include "input/probe.h"

#include <unistd.h>

#include "input/layers.h"
#include "input/path.h"

static bool is_plain_or_fast(const struct layers *layers)
{
    return layers->count == 1 || (layers->count == 2 && (strcmp(layers->compression, "gzip") == 0 ||
                                                         strcmp(layers->compression, "zstd") == 0));
}

static enum probe_result probe_layers(struct layers *layers, rdblens_error *failure)
{
    if (!layers_decompress(layers, failure))
        return PROBE_UNKNOWN;
    struct slice start = layers_peek(layers);
    if (sniff_archive(start) != ARCHIVE_NONE)
        return PROBE_ARCHIVE;
    if (sniff_is_dump(start))
        return is_plain_or_fast(layers) ? PROBE_DUMP : PROBE_PACKED_DUMP;
    if (!byte_reader_ended_well(layers_top(layers), 0, failure) || sniff_is_compressed(start))
        return PROBE_UNKNOWN;
    return sniff_is_manifest(start) ? PROBE_MANIFEST : PROBE_OTHER;
}

enum probe_result probe_file(const char *path, rdblens_error *error)
{
    int fd = path_open_at_once(path);
    if (fd < 0)
        return PROBE_OTHER;
    enum probe_result result = PROBE_UNKNOWN;
    rdblens_error failure = { 0 };
    struct layers layers = { 0 };
    struct byte_reader *file = layers_open(&layers, &failure);
    if (file) {
        byte_reader_start_fd(file, fd);
        result = probe_layers(&layers, &failure);
    }
    layers_close(&layers);
    (void)close(fd);
    if (failure.code == RDBLENS_ERR_MEMORY)
        error_no_memory(error);
    return result;
}
