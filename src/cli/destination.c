#include "cli/destination.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/messages.h"
#include "cli/terminal.h"
#include "input/sniff.h"
#include "text/page.h"

/* Beside the target, so that a rename can replace it. Static, for the signal handler. */
static char temporary[PATH_MAX + 16];

void destination_abandon(void)
{
    if (*temporary)
        unlink(temporary);
}

static void remove_and_die(int signal_number)
{
    destination_abandon();
    (void)signal(signal_number, SIG_DFL);
    (void)raise(signal_number);
}

static void remove_on_signals(void)
{
    static const int fatal[] = { SIGHUP, SIGINT, SIGTERM };
    for (size_t i = 0; i < COUNT_OF(fatal); i++)
        if (signal(fatal[i], remove_and_die) == SIG_IGN)
            (void)signal(fatal[i], SIG_IGN);
}

static bool is_same_inode(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

bool is_same_file(const char *a, const char *b)
{
    struct stat first;
    struct stat second;
    return (strcmp(a, "-") == 0 ? fstat(STDIN_FILENO, &first) : stat(a, &first)) == 0 &&
           stat(b, &second) == 0 && S_ISREG(first.st_mode) && is_same_inode(&first, &second);
}

static enum exit_status fail(struct destination *d, int errnum)
{
    if (!d->has_failed && errnum != EPIPE)
        complain("cannot write to %s: %s", d->name, strerror(errnum));
    d->has_failed = true;
    return EXIT_INPUT;
}

static bool holds_dump(const char *path)
{
    uint8_t start[16];
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t got = fd < 0 ? 0 : read(fd, start, sizeof start);
    if (fd >= 0)
        close(fd);
    return got > 0 && sniff_is_dump((struct slice){ start, (size_t)got });
}

static enum exit_status open_replacement(struct destination *d, const struct stat *old)
{
    if (!realpath(d->name, d->target) &&
        snprintf(d->target, sizeof d->target, "%s", d->name) >= PATH_MAX)
        return fail(d, ENAMETOOLONG);
    (void)snprintf(temporary, sizeof temporary, "%s.XXXXXX", d->target);
    d->fd = mkstemp(temporary);
    if (d->fd < 0)
        return fail(d, errno);
    d->is_replacing = true;
    remove_on_signals();
    mode_t mask = umask(0);
    umask(mask);
    fchmod(d->fd, d->target_exists ? old->st_mode & 0777 : 0666 & ~mask);
    return EXIT_DONE;
}

static enum exit_status open_output(struct destination *d, const struct invocation *invocation)
{
    *d = (struct destination){ .fd = STDOUT_FILENO, .name = "standard output" };
    if (!invocation->output || strcmp(invocation->output, "-") == 0)
        return EXIT_DONE;
    d->name = invocation->output;
    struct stat old;
    struct stat ours;
    d->target_exists = stat(d->name, &old) == 0;
    if (d->target_exists && strncmp(d->name, "/dev/", 5) == 0 && fstat(STDOUT_FILENO, &ours) == 0 &&
        is_same_inode(&old, &ours))
        return EXIT_DONE;
    if (d->target_exists && !S_ISREG(old.st_mode)) {
        d->fd = open(d->name, O_WRONLY | O_CLOEXEC);
        return d->fd < 0 ? fail(d, errno) : EXIT_DONE;
    }
    for (size_t i = 0; i < invocation->file_count; i++)
        if (is_same_file(invocation->files[i], d->name))
            return complain_of_usage("--output %s is also the input, which is never written to",
                                     d->name);
    if (d->target_exists && holds_dump(d->name))
        return complain_of_usage("--output %s is a dump, which is never written to", d->name);
    return open_replacement(d, &old);
}

enum exit_status destination_open(struct destination *d, const struct invocation *invocation)
{
    enum exit_status status = open_output(d, invocation);
    page_set_default_width(terminal_columns(d->fd));
    return status;
}

bool destination_write(void *destination, struct slice bytes, rdblens_error *error)
{
    struct destination *d = destination;
    while (bytes.len > 0 && !d->has_failed) {
        ssize_t done = write(d->fd, bytes.data, bytes.len);
        if (done >= 0)
            bytes = (struct slice){ bytes.data + done, bytes.len - (size_t)done };
        else if (errno == EAGAIN)
            poll(&(struct pollfd){ .fd = d->fd, .events = POLLOUT }, 1, -1);
        else if (errno != EINTR)
            fail(d, errno);
    }
    return !d->has_failed ||
           error_set(error, RDBLENS_ERR_IO, RDBLENS_NO_OFFSET, "the output failed");
}

enum exit_status destination_put(struct destination *d, struct buffer *bytes)
{
    enum exit_status status = bytes->failed ? complain_of_memory() : EXIT_DONE;
    if (status == EXIT_DONE && !destination_write(d, buffer_slice(bytes), NULL))
        status = EXIT_INPUT;
    d->has_failed |= bytes->failed;
    buffer_free(bytes);
    return status;
}

enum exit_status destination_close(struct destination *d, enum exit_status status, bool is_partial)
{
    bool keeps = status == EXIT_DONE || status == EXIT_OVER_BUDGET || is_partial;
    if (d->is_replacing && keeps && fsync(d->fd) != 0 && errno != EINVAL)
        fail(d, errno);
    if (d->fd > STDERR_FILENO && close(d->fd) != 0)
        fail(d, errno);
    if (d->is_replacing) {
        bool goes_aside = is_partial && d->target_exists;
        char path[PATH_MAX + 16];
        (void)snprintf(path, sizeof path, "%s%s", d->target, goes_aside ? ".partial" : "");
        if (keeps && !d->has_failed && rename(temporary, path) != 0)
            fail(d, errno);
        if (!keeps || d->has_failed)
            unlink(temporary);
        else if (goes_aside)
            complain("%s is left as it was; the partial result is in %s", d->name, path);
    }
    return d->has_failed ? EXIT_INPUT : status;
}
