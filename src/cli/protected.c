#include "cli/protected.h"

#include <sys/stat.h>
#include <unistd.h>

#include "input/locate.h"
#include "input/manifest.h"
#include "input/path.h"
#include "input/probe.h"

const char protected_unknown[] = "";
static const char unreadable[] = "cannot be read, and may be a dump";

bool is_same_file(const char *a, const char *b)
{
    struct stat first;
    struct stat second;
    return (strcmp(a, "-") == 0 ? fstat(STDIN_FILENO, &first) : stat(a, &first)) == 0 &&
           stat(b, &second) == 0 && (S_ISREG(first.st_mode) || S_ISBLK(first.st_mode)) &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

/* For a folder, the input is the file that is chosen in it. */
static bool leads_to(const char *input, const char *path, rdblens_error *error)
{
    struct stat status;
    if (strcmp(input, "-") == 0 || stat(input, &status) != 0 || !S_ISDIR(status.st_mode))
        return is_same_file(input, path);
    struct input *in = input_open_path(input, error);
    bool is_same = in && is_same_file(input_metadata(in)->path, path);
    input_close(in);
    return is_same;
}

const char *protected_as_input(const struct invocation *invocation, const char *path)
{
    bool is_input = invocation->file_count == 0 && is_same_file("-", path);
    for (size_t i = 0; i < invocation->file_count; i++) {
        rdblens_error error = { 0 };
        is_input |= leads_to(invocation->files[i], path, &error);
        if (error.code == RDBLENS_ERR_MEMORY)
            return protected_unknown;
    }
    for (size_t i = 0; i < invocation_flag_file_count(invocation); i++) {
        const struct flag_file *file = invocation_flag_file(invocation, i);
        is_input |= strcmp(file->flag, "--baseline") != 0 && is_same_file(file->path, path);
    }
    return is_input ? "is also an input" : NULL;
}

static bool has_aof_name(const char *path)
{
    static const char *const endings[] = { ".aof",    ".aof.gz",  ".aof.zst",
                                           ".aof.xz", ".aof.bz2", ".aof.lz4" };
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        if (path_ends_with(path, endings[i]))
            return true;
    return false;
}

/* Under any name. A report that only quotes a manifest's words does not start as one. */
static bool starts_as_manifest(const char *path, rdblens_error *error)
{
    rdblens_error failure = { 0 };
    struct manifest manifest = { 0 };
    struct input *in = input_open_path(path, &failure);
    struct slice start = in ? input_peek(in) : slice_of("");
    if (start.len == INPUT_PEEK_BYTES)
        while (start.len > 0 && start.data[start.len - 1] != '\n')
            start.len--;
    bool is_one = manifest_parse(start, &manifest, &failure);
    manifest_free(&manifest);
    input_close(in);
    return failure.code == RDBLENS_ERR_MEMORY ? error_no_memory(error) : is_one;
}

/* Whether a line is `sign` and a number, as the first two of a command are. Moves *at past it. */
static bool takes_count_line(struct slice bytes, size_t *at, uint8_t sign)
{
    if (*at == bytes.len || bytes.data[(*at)++] != sign)
        return false;
    size_t digits = *at;
    while (*at < bytes.len && bytes.data[*at] >= '0' && bytes.data[*at] <= '9')
        ++*at;
    bool has_number = *at > digits;
    while (*at < bytes.len && bytes.data[*at] == '\r')
        ++*at;
    return has_number && *at < bytes.len && bytes.data[(*at)++] == '\n';
}

static bool is_command_at(struct slice bytes, size_t at)
{
    return takes_count_line(bytes, &at, '*') && takes_count_line(bytes, &at, '$');
}

/* Anywhere, since an AOF may start with a note of the time, or in the middle of a command. */
static bool has_command(struct slice bytes)
{
    for (size_t at = 0; at < bytes.len; at++)
        if (is_command_at(bytes, at))
            return true;
    return false;
}

/* In UTF-8 or an older code page. 0xFF, which ends every dump, is in no UTF-8 text. */
static bool is_text(struct slice bytes)
{
    for (size_t i = 0; i < bytes.len; i++) {
        uint8_t c = bytes.data[i];
        if (c == 0xFF || (c < ' ' && (c == 0 || !strchr("\t\n\f\r\x1b", c))))
            return false;
    }
    return true;
}

/* Or as a partial result beside such a file. */
static bool is_named_resp(const char *path)
{
    return path_ends_with(path, ".resp") || path_ends_with(path, ".resp.partial");
}

/* Judges both ends, so that a long message before a dump does not hide it, and a listing of many
 * gigabytes is not read whole. */
static const char *protected_by_contents(const char *path)
{
    enum { END_BYTES = 32 << 10 };
    uint8_t ends[2 * END_BYTES];
    struct stat status;
    int fd = path_open_at_once(path);
    if (fd < 0)
        return unreadable;
    ssize_t head = fstat(fd, &status) == 0 ? pread(fd, ends, END_BYTES, 0) : -1;
    ssize_t tail = 0;
    if (head == END_BYTES) {
        off_t from = status.st_size < (off_t)sizeof ends ? END_BYTES : status.st_size - END_BYTES;
        tail = pread(fd, ends + END_BYTES, END_BYTES, from);
    }
    (void)close(fd);
    if (head < 0 || tail < 0)
        return unreadable;
    struct slice bytes = { ends, (size_t)(head + tail) };
    if (is_named_resp(path) && is_command_at(bytes, 0))
        return NULL;
    if (has_command(bytes))
        return "holds commands and is not named *.resp; it may be an AOF";
    return is_text(bytes) ? NULL : "is not text, and may hold a dump";
}

const char *protected_as_data(const char *path)
{
    static const char *const reasons[] = {
        [PROBE_DUMP] = "is a dump",
        [PROBE_PACKED_DUMP] = "is a dump",
        [PROBE_ARCHIVE] = "is an archive that may hold a dump",
        [PROBE_UNKNOWN] = "is compressed and may be a dump",
    };
    if (access(path, R_OK) != 0)
        return unreadable;
    rdblens_error error = { 0 };
    enum probe_result found = probe_file(path, &error);
    if (path_ends_with(path, ".aof.manifest") ||
        (found == PROBE_MANIFEST &&
         (path_ends_with(path, ".manifest") || starts_as_manifest(path, &error))))
        return "is the manifest of an AOF";
    const char *reason = reasons[found];
    if (!reason && has_aof_name(path))
        reason = "is named as an AOF";
    if (!reason && locate_is_listed(path, &error))
        reason = "is part of an AOF";
    if (error.code)
        return protected_unknown;
    return reason ? reason : protected_by_contents(path);
}
