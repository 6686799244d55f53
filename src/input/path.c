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

bool path_ends_with(const char *path, const char *suffix)
{
    size_t len = strlen(path);
    return len >= strlen(suffix) && strcasecmp(path + len - strlen(suffix), suffix) == 0;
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
