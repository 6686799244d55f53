#include "input/byte_reader.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/system.h"

void byte_reader_start(struct byte_reader *r, pull_fn *pull, void *context)
{
    memset(r, 0, offsetof(struct byte_reader, window));
    r->pull = pull;
    r->context = context;
    r->unread.data = r->window;
}

/* After a failed read: whether to try again, having waited if the descriptor does not. */
static bool may_retry(int fd)
{
    if (errno != EAGAIN)
        return errno == EINTR;
    struct pollfd waiting = { .fd = fd, .events = POLLIN };
    return poll(&waiting, 1, -1) >= 0 || errno == EINTR;
}

static size_t pull_from_fd(void *context, uint8_t *out, size_t want, rdblens_error *error)
{
    const int *fd = context;
    size_t done = 0;
    while (done < want) {
        ssize_t got = read(*fd, out + done, want - done);
        if (got == 0 ||
            (got < 0 && !may_retry(*fd) && !error_system(error, 0, "cannot read", errno)))
            break;
        done += got > 0 ? (size_t)got : 0;
    }
    return done;
}

void byte_reader_start_fd(struct byte_reader *r, int fd)
{
    byte_reader_start(r, pull_from_fd, &r->fd);
    r->fd = fd;
    struct stat status;
    if (fstat(fd, &status) != 0)
        return; /* the first read reports it */
    if (S_ISFIFO(status.st_mode))
        system_enlarge_pipe(fd);
    if (S_ISREG(status.st_mode)) {
        off_t start = lseek(fd, 0, SEEK_CUR);
        if (start >= 0 && start < status.st_size) {
            r->fd_start = (uint64_t)start;
            r->size_bytes = (uint64_t)(status.st_size - start);
        }
#ifdef POSIX_FADV_SEQUENTIAL
        (void)posix_fadvise(fd, 0, 0, POSIX_FADV_SEQUENTIAL);
#endif
    }
}

static size_t pull_from_memory(void *context, uint8_t *out, size_t want, rdblens_error *error)
{
    (void)error;
    struct cursor *memory = context;
    size_t len = min_u64(want, memory->len - memory->pos);
    if (len > 0)
        memcpy(out, memory->data + memory->pos, len);
    memory->pos += len;
    return len;
}

void byte_reader_start_memory(struct byte_reader *r, struct slice bytes)
{
    byte_reader_start(r, pull_from_memory, &r->memory);
    r->memory = (struct cursor){ bytes.data, bytes.len, 0 };
    r->size_bytes = bytes.len;
}

static size_t pull(struct byte_reader *r, uint8_t *out, size_t want)
{
    if (r->ended || want == 0)
        return 0;
    size_t got = r->pull(r->context, out, want, &r->failure);
    r->ended = got < want;
    return got;
}

struct slice byte_reader_look(struct byte_reader *r, size_t at_least)
{
    size_t kept = r->unread.len;
    if (kept < at_least && !r->ended) {
        memmove(r->window, r->unread.data, kept);
        size_t added = pull(r, r->window + kept, sizeof r->window - kept);
        r->unread = (struct slice){ r->window, kept + added };
    }
    return r->unread;
}

void byte_reader_skip(struct byte_reader *r, size_t len)
{
    r->unread.data += len;
    r->unread.len -= len;
    r->used_bytes += len;
}

size_t byte_reader_read(struct byte_reader *r, uint8_t *out, size_t want)
{
    size_t held = min_u64(want, r->unread.len);
    memcpy(out, r->unread.data, held);
    byte_reader_skip(r, held);
    size_t fresh = pull(r, out + held, want - held);
    r->used_bytes += fresh;
    return held + fresh;
}

size_t byte_reader_read_at(const struct byte_reader *r, uint64_t offset, uint8_t *out, size_t want,
                           rdblens_error *error)
{
    if (r->pull == pull_from_memory) {
        struct cursor memory = { r->memory.data, r->memory.len, min_u64(offset, r->memory.len) };
        return pull_from_memory(&memory, out, want, error);
    }
    size_t done = 0;
    while (done < want) {
        ssize_t got = pread(r->fd, out + done, want - done, (off_t)(r->fd_start + offset + done));
        if (got == 0 || (got < 0 && errno != EINTR &&
                         !error_system(error, offset + done, "cannot read", errno)))
            break;
        done += got > 0 ? (size_t)got : 0;
    }
    return done;
}

bool byte_reader_ended_well(const struct byte_reader *r, uint64_t offset, rdblens_error *error)
{
    return r->failure.code == RDBLENS_OK || error_pass_on(error, &r->failure, offset);
}
