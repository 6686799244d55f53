#include "input/locate.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "input/byte_reader.h"
#include "input/folder.h"
#include "input/manifest.h"
#include "input/path.h"
#include "input/sniff.h"

/* Reads one byte past the limit, for the parser to refuse. */
static bool read_manifest(int fd, struct buffer *text, rdblens_error *error)
{
    struct byte_reader *file = malloc(sizeof *file);
    uint8_t *room = buffer_room(text, MANIFEST_MAX_BYTES + 1);
    bool ok = (file && room) || error_no_memory(error);
    if (ok) {
        byte_reader_start_fd(file, fd);
        text->len = byte_reader_read(file, room, MANIFEST_MAX_BYTES + 1);
        ok = byte_reader_ended_well(file, RDBLENS_NO_OFFSET, error);
    }
    free(file);
    return ok;
}

static bool measure_listed(const char *path, uint64_t *size, rdblens_error *error)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return path_fail(error, "the AOF manifest lists", path, errno);
    if (!S_ISREG(status.st_mode))
        return path_fail(error, "the AOF manifest lists something that is not a file,", path,
                         S_ISDIR(status.st_mode) ? EISDIR : EINVAL);
    *size = (uint64_t)status.st_size;
    return true;
}

static bool sum_increments(struct slice folder, struct slice names, uint64_t *sum,
                           rdblens_error *error)
{
    for (size_t at = 0; at < names.len;) {
        const char *name = (const char *)names.data + at;
        at += strlen(name) + 1;
        char *path = path_join(folder, name, error);
        uint64_t size = 0;
        bool ok = path && measure_listed(path, &size, error);
        free(path);
        if (!ok)
            return false;
        *sum += min_u64(size, INT64_MAX - *sum);
    }
    return true;
}

/* Makes `out` the file at `path`, which it takes over. NULL stands for a recorded failure. */
static bool move_to(struct located *out, char *path, rdblens_error *error)
{
    if (!path)
        return false;
    (void)close(out->fd);
    free(out->path);
    out->path = path;
    out->fd = path_open_at_once(path);
    return out->fd >= 0 || path_fail(error, "cannot open", path, errno);
}

static bool move_to_base(struct located *out, const struct manifest *manifest, rdblens_error *error)
{
    if (manifest->base.len == 0)
        return sniff_refuse_commands(out->path, error);
    out->is_in_manifest = true;
    struct slice folder = path_folder(out->path);
    char *base = path_join(folder, (const char *)manifest->base.data, error);
    uint64_t size = 0;
    if (base && measure_listed(base, &size, error) &&
        sum_increments(folder, buffer_slice(&manifest->increments), &out->later_command_bytes,
                       error))
        return move_to(out, base, error);
    free(base);
    return false;
}

bool locate_dump(const char *path, struct located *out, rdblens_error *error)
{
    out->path = strdup(path);
    if (!out->path)
        return error_no_memory(error);
    do /* a FIFO waits here for its writer */
        out->fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    while (out->fd < 0 && errno == EINTR);
    struct stat status;
    if (out->fd < 0 || fstat(out->fd, &status) != 0)
        return error_system(error, RDBLENS_NO_OFFSET, "cannot open", errno);
    if (S_ISDIR(status.st_mode) &&
        !move_to(out, folder_choose(path, &out->has_aof_beside, error), error))
        return false;
    if (!path_ends_with(out->path, ".manifest"))
        return true;
    struct manifest manifest = { 0 };
    struct buffer text = { 0 };
    bool ok = read_manifest(out->fd, &text, error) &&
              manifest_parse(buffer_slice(&text), &manifest, error) &&
              move_to_base(out, &manifest, error);
    buffer_free(&text);
    manifest_free(&manifest);
    return ok;
}

static bool file_lists(const char *manifest_path, const char *name, rdblens_error *error)
{
    struct stat status;
    if (stat(manifest_path, &status) != 0 || !S_ISREG(status.st_mode))
        return false;
    int fd = path_open_at_once(manifest_path);
    if (fd < 0)
        return false;
    struct buffer text = { 0 };
    rdblens_error failure = { 0 };
    bool is_listed =
        read_manifest(fd, &text, &failure) && manifest_lists(buffer_slice(&text), name, &failure);
    if (failure.code == RDBLENS_ERR_MEMORY)
        error_no_memory(error);
    buffer_free(&text);
    (void)close(fd);
    return is_listed;
}

bool locate_is_listed(const char *path, rdblens_error *error)
{
    rdblens_error failure = { 0 };
    char *folder = path_join(path_folder(path), ".", &failure);
    DIR *dir = folder ? opendir(folder) : NULL;
    if (!dir && errno == ENOMEM)
        error_no_memory(&failure);
    bool is_listed = false;
    /* NOLINTNEXTLINE(concurrency-mt-unsafe): no other thread has this stream. */
    for (struct dirent *entry = NULL; dir && !is_listed && (entry = readdir(dir)) != NULL;) {
        if (!path_ends_with(entry->d_name, ".manifest"))
            continue;
        char *manifest_path = path_join(path_folder(path), entry->d_name, &failure);
        is_listed = manifest_path && file_lists(manifest_path, path_name(path), &failure);
        free(manifest_path);
    }
    if (dir)
        (void)closedir(dir);
    free(folder);
    return is_listed || (failure.code && !error_no_memory(error));
}
