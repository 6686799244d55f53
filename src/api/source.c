#include "api/source.h"

#include <stdlib.h>
#include <unistd.h>

#include "base/choice.h"

static struct input *open_member(const struct dump_source *s, const char *member,
                                 rdblens_error *error)
{
    if (s->kind == SOURCE_PATH)
        return input_open_path_member(s->path, member, error);
    return s->kind == SOURCE_FD ? input_open_fd_member(s->fd, member, error)
                                : input_open_memory_member(s->bytes, member, error);
}

bool dump_source_open(struct dump_source *s, const char *path, rdblens_error *error)
{
    if (s->kind == SOURCE_PATH && !(s->path = strdup(path)))
        return error_no_memory(error);
    if (s->kind == SOURCE_FD)
        s->start = lseek(s->fd, 0, SEEK_CUR);
    s->input = open_member(s, NULL, error);
    return s->input != NULL;
}

bool dump_source_choose(struct dump_source *s, const char *member, rdblens_error *error)
{
    const struct input_metadata *metadata = input_metadata(s->input);
    if (!metadata->member)
        return true;
    bool has_fd = s->kind == SOURCE_FD;
    off_t reached = has_fd ? lseek(s->fd, 0, SEEK_CUR) : 0;
    if (metadata->size_bytes == 0 || (has_fd && lseek(s->fd, (off_t)s->start, SEEK_SET) < 0))
        return error_of_choice(error, "\"member\" must read the archive again from its start, "
                                      "which a pipe does not allow; save it to a file first");
    char *copy = strdup(member);
    struct input *input = copy ? open_member(s, copy, error) : NULL;
    if (!input) {
        free(copy);
        if (has_fd)
            (void)lseek(s->fd, reached, SEEK_SET);
        return error_no_memory(error); /* unless the input has recorded its own cause */
    }
    input_close(s->input);
    free(s->member);
    s->input = input;
    s->member = copy;
    return true;
}

void dump_source_close(struct dump_source *s)
{
    input_close(s->input);
    free(s->path);
    free(s->member);
}
