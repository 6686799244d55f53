#include "input/source.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

enum { PIPE_BYTES = 1024 * 1024 }; /* the most that Linux allows any user by default */

/* Lets the writer run ahead. A refusal costs only speed. */
static void enlarge_pipe(int fd)
{
#ifdef F_SETPIPE_SZ
    if (fcntl(fd, F_GETPIPE_SZ) < PIPE_BYTES)
        (void)fcntl(fd, F_SETPIPE_SZ, PIPE_BYTES);
#else
    (void)fd;
#endif
}

void source_start_fd(struct source *s, int fd)
{
    s->fd = fd;
    s->unread.data = s->window;
    struct stat status;
    if (fstat(fd, &status) != 0)
        return; /* the first read reports it */
    if (S_ISFIFO(status.st_mode))
        enlarge_pipe(fd);
    if (S_ISREG(status.st_mode)) {
        off_t start = lseek(fd, 0, SEEK_CUR);
        if (start >= 0 && start < status.st_size)
            s->size_bytes = (uint64_t)(status.st_size - start);
        (void)posix_fadvise(fd, 0, 0, POSIX_FADV_SEQUENTIAL);
    }
}

void source_start_memory(struct source *s, struct slice bytes)
{
    s->fd = -1;
    s->unread.data = s->window;
    s->memory = (struct cursor){ bytes.len ? bytes.data : s->window, bytes.len, 0 };
    s->in_memory = true;
    s->size_bytes = bytes.len;
}

/* After a failed read: whether to try again, having waited if the descriptor does not. */
static bool may_retry(int fd)
{
    if (errno != EAGAIN)
        return errno == EINTR;
    struct pollfd waiting = { .fd = fd, .events = POLLIN };
    return poll(&waiting, 1, -1) >= 0 || errno == EINTR;
}

static ssize_t read_some(struct source *s, uint8_t *out, size_t want)
{
    if (!s->in_memory)
        return read(s->fd, out, want);
    size_t len = min_u64(want, s->memory.len - s->memory.pos);
    memcpy(out, s->memory.data + s->memory.pos, len);
    s->memory.pos += len;
    return (ssize_t)len;
}

static size_t read_fully(struct source *s, uint8_t *out, size_t want)
{
    size_t done = 0;
    while (done < want && !s->ended) {
        ssize_t got = read_some(s, out + done, want - done);
        if (got > 0) {
            done += (size_t)got;
        } else if (got == 0 || !may_retry(s->fd)) {
            s->errnum = got ? errno : 0;
            s->ended = true;
        }
    }
    return done;
}

struct slice source_look(struct source *s, size_t at_least)
{
    size_t kept = s->unread.len;
    if (kept < at_least && !s->ended) {
        memmove(s->window, s->unread.data, kept);
        size_t added = read_fully(s, s->window + kept, sizeof s->window - kept);
        s->unread = (struct slice){ s->window, kept + added };
    }
    return s->unread;
}

void source_skip(struct source *s, size_t len)
{
    s->unread.data += len;
    s->unread.len -= len;
    s->used_bytes += len;
}

size_t source_read(struct source *s, uint8_t *out, size_t want)
{
    size_t held = min_u64(want, s->unread.len);
    memcpy(out, s->unread.data, held);
    source_skip(s, held);
    size_t fresh = read_fully(s, out + held, want - held);
    s->used_bytes += fresh;
    return held + fresh;
}

bool source_ended_well(const struct source *s, uint64_t offset, rdblens_error *error)
{
    return s->errnum == 0 || error_system(error, offset, "cannot read", s->errnum);
}
