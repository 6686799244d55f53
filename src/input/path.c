#include "input/path.h"

#include <fcntl.h>
#include <strings.h>

#include "base/text.h"

char *path_join(struct slice folder, const char *name, rdblens_error *error)
{
    struct buffer path = { 0 };
    buffer_add(&path, folder.data, folder.len);
    if (folder.len > 0 && folder.data[folder.len - 1] != '/')
        buffer_add_byte(&path, '/');
    buffer_add(&path, name, strlen(name) + 1);
    if (path.failed) {
        buffer_free(&path);
        error_no_memory(error);
    }
    return (char *)path.data;
}

const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

struct slice path_folder(const char *path)
{
    return (struct slice){ (const uint8_t *)path, (size_t)(path_name(path) - path) };
}

bool path_ends_with(const char *path, const char *suffix)
{
    size_t len = strlen(path);
    return len >= strlen(suffix) && strcasecmp(path + len - strlen(suffix), suffix) == 0;
}

const char *path_without_root(const char *path)
{
    while (path[0] == '/' || (path[0] == '.' && (path[1] == '/' || !path[1])))
        path++;
    return path;
}

bool path_has_dump_name(const char *path)
{
    static const char *const endings[] = {
        ".rdb", ".rdb.gz", ".rdb.zst", ".rdb.xz", ".rdb.bz2", ".rdb.lz4", ".rdb.zip",
    };
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        if (path_ends_with(path, endings[i]))
            return true;
    return false;
}

/* A server writes to temp-* and renames it when done. Hidden files are those of other programs:
 * rsync's unfinished copies, and the "._dump.rdb" of macOS. */
bool path_is_passed_over(const char *path)
{
    const char *name = path_name(path);
    return name[0] == '.' || strncmp(name, "temp-", 5) == 0;
}

struct path_text path_shown(struct slice path)
{
    struct path_text shown = { "" };
    /* Any byte may take four, so a buffer on this room never allocates. */
    uint8_t room[4 * sizeof shown.text + 8];
    for (size_t len = min_u64(path.len, sizeof shown.text);; len--) {
        struct buffer text = { .data = room, .cap = sizeof room };
        buffer_add_text(&text, len < path.len ? "..." : "");
        text_add_printable(&text, (struct slice){ path.data + path.len - len, len });
        if (text.len < sizeof shown.text) {
            memcpy(shown.text, room, text.len);
            return shown;
        }
    }
}

void path_add_name(struct buffer *out, const char *path)
{
    enum { SHOWN_BYTES = 64 };
    size_t limit = out->len + SHOWN_BYTES;
    struct slice rest = slice_of(path_name(path));
    while (rest.len > 0 && out->len < limit && !out->failed) {
        size_t len = max_u64(text_char_len(rest), 1);
        text_add_printable(out, (struct slice){ rest.data, len });
        rest = (struct slice){ rest.data + len, rest.len - len };
    }
    if (rest.len > 0)
        buffer_add_text(out, "...");
}

bool path_fail(rdblens_error *error, const char *doing, const char *path, int errnum)
{
    struct buffer text = { 0 };
    buffer_printf(&text, "%s ", doing);
    path_add_name(&text, path);
    const char *what = buffer_text(&text);
    if (text.failed)
        error_no_memory(error);
    else
        error_system(error, RDBLENS_NO_OFFSET, what, errnum);
    buffer_free(&text);
    return false;
}

int path_open_at_once(const char *path)
{
    return open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
}
