/* --output leads to one of three things:
 *
 *   /dev/stderr, /dev/fd/3   a descriptor that the shell opened, perhaps to append: it is used as
 * is a FIFO or a device       opened and written a file, or a new name    written under another
 * name in the same folder, then renamed into place
 *
 * Links are followed one at a time, since /dev/fd/3 is itself a link to the file behind it, and
 * since the last one may lead to a file that does not exist yet. */
#include "cli/destination.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/number.h"
#include "cli/messages.h"
#include "cli/terminal.h"
#include "input/path.h"
#include "text/page.h"
#include "view/output_page.h"

enum { LINK_LIMIT = 40, SUFFIX_ROOM = 32 };

/* Static, for the signal handler. */
static char temporary[PATH_MAX + SUFFIX_ROOM];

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
    static const int fatal[] = { SIGHUP,  SIGINT,  SIGQUIT, SIGTERM,   SIGPIPE, SIGALRM, SIGUSR1,
                                 SIGUSR2, SIGXCPU, SIGPROF, SIGVTALRM, SIGABRT, SIGBUS,  SIGSEGV };
    for (size_t i = 0; i < COUNT_OF(fatal); i++) {
        struct sigaction before;
        if (sigaction(fatal[i], NULL, &before) == 0 && before.sa_handler == SIG_DFL)
            (void)signal(fatal[i], remove_and_die);
    }
}

static enum exit_status fail(struct destination *d, int errnum)
{
    if (!d->has_failed && errnum != EPIPE)
        complain("cannot write to %s: %s", d->name, strerror(errnum));
    d->has_failed = true;
    return EXIT_INPUT;
}

static int folder_len(const char *path)
{
    return (int)(path_name(path) - path);
}

/* N if the path is /dev/fd/N by any spelling, such as /proc/self/fd/N; else -1. */
static int descriptor_named(const char *path)
{
    char folder[PATH_MAX + SUFFIX_ROOM];
    char real[PATH_MAX];
    char ours[PATH_MAX];
    int64_t fd = -1;
    if (!number_parse(slice_of(path_name(path)), &fd) || fd > INT_MAX)
        return -1;
    (void)snprintf(folder, sizeof folder, "%.*s.", folder_len(path), path);
    bool is_ours =
        realpath(folder, real) && ((realpath("/dev/fd", ours) && strcmp(real, ours) == 0) ||
                                   (realpath("/proc/self/fd", ours) && strcmp(real, ours) == 0));
    return is_ours && fd >= 0 ? (int)fd : -1;
}

/* Sets d->target. Returns 0, or the system's reason for failing. */
static int follow_links(struct destination *d)
{
    if (snprintf(d->target, sizeof d->target, "%s", d->name) >= PATH_MAX)
        return ENAMETOOLONG;
    for (int links = 0; links < LINK_LIMIT; links++) {
        char next[PATH_MAX];
        ssize_t len = descriptor_named(d->target) < 0 ? readlink(d->target, next, sizeof next) : 0;
        if (len <= 0)
            return 0;
        size_t kept = *next == '/' ? 0 : (size_t)folder_len(d->target);
        if (kept + (size_t)len >= sizeof d->target)
            return ENAMETOOLONG;
        memcpy(d->target + kept, next, (size_t)len);
        d->target[kept + (size_t)len] = 0;
    }
    return ELOOP;
}

static enum exit_status refuse(const char *path, const char *reason)
{
    if (reason == protected_unknown)
        return complain_of_memory();
    return complain_of_usage("--output %s %s, so it is never written to. Choose another name", path,
                             reason);
}

static enum exit_status check_replaceable(const struct destination *d, const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return EXIT_DONE;
    const char *reason = protected_as_input(d->invocation, path);
    reason = reason ? reason : protected_as_data(path);
    return reason ? refuse(path, reason) : EXIT_DONE;
}

static enum exit_status open_replacement(struct destination *d, const struct stat *old)
{
    /* A link may have an AOF's name, or lie in its folder, and so may the file behind it. */
    enum exit_status status = check_replaceable(d, d->name);
    if (status == EXIT_DONE && strcmp(d->name, d->target) != 0)
        status = check_replaceable(d, d->target);
    if (status != EXIT_DONE)
        return status;
    remove_on_signals();
    (void)snprintf(temporary, sizeof temporary, "%.*stemp-rdblens-XXXXXX", folder_len(d->target),
                   d->target);
    d->fd = mkstemp(temporary);
    if (d->fd < 0) {
        *temporary = 0;
        return fail(d, errno);
    }
    d->is_replacing = true;
    mode_t mask = umask(0);
    umask(mask);
    mode_t mode = d->target_exists ? old->st_mode & 0777 : 0666 & ~mask;
    /* Only root can give a file away. If the group cannot be kept either, ours gains nothing. */
    if (d->target_exists && fchown(d->fd, old->st_uid, old->st_gid) != 0 &&
        fchown(d->fd, (uid_t)-1, old->st_gid) != 0)
        mode &= ~(mode_t)S_IRWXG | (mode & S_IRWXO) << 3;
    fchmod(d->fd, mode);
    return EXIT_DONE;
}

static enum exit_status open_output(struct destination *d)
{
    /* This comes first, since the system may refuse to follow a link that readlink shows. */
    struct stat old;
    d->target_exists = stat(d->name, &old) == 0;
    int errnum = d->target_exists || errno == ENOENT ? follow_links(d) : errno;
    if (errnum)
        return fail(d, errnum);
    int fd = descriptor_named(d->target);
    if (fd < 0 && (!d->target_exists || S_ISREG(old.st_mode)))
        return open_replacement(d, &old);
    const char *reason = protected_as_input(d->invocation, d->name);
    /* /dev/stdout is as if there were no --output, and a log may be for writing only. */
    if (!reason && fd != STDOUT_FILENO && d->target_exists && S_ISREG(old.st_mode) &&
        access(d->name, R_OK) == 0)
        reason = protected_as_data(d->name);
    if (reason)
        return refuse(d->name, reason);
    d->fd = fd >= 0 ? dup(fd) : open(d->name, O_WRONLY | O_CLOEXEC | O_NOCTTY);
    return d->fd < 0 ? fail(d, errno) : EXIT_DONE;
}

enum exit_status destination_open(struct destination *d, const struct invocation *invocation)
{
    *d = (struct destination){ .invocation = invocation,
                               .fd = STDOUT_FILENO,
                               .name = "standard output" };
    enum exit_status status = EXIT_DONE;
    if (invocation->output && strcmp(invocation->output, "-") != 0) {
        d->name = invocation->output;
        status = open_output(d);
    }
    output_page_set_width(terminal_columns(d->fd));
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

static void move_into_place(struct destination *d, bool is_partial)
{
    bool goes_aside = is_partial && d->target_exists;
    char path[PATH_MAX + SUFFIX_ROOM];
    (void)snprintf(path, sizeof path, "%s%s", d->target, goes_aside ? ".partial" : "");
    /* Again, since a server may have saved a dump there during a long scan. */
    if (check_replaceable(d, path) != EXIT_DONE)
        d->has_failed = true;
    else if (rename(temporary, path) != 0)
        fail(d, errno);
    else if (goes_aside)
        complain("%s is left as it was; the partial result is in %s", d->name, path);
}

enum exit_status destination_close(struct destination *d, enum exit_status status, bool is_partial)
{
    bool keeps = status == EXIT_DONE || status == EXIT_OVER_BUDGET || is_partial;
    if (d->is_replacing && keeps && fsync(d->fd) != 0 && errno != EINVAL)
        fail(d, errno);
    if (d->fd > STDERR_FILENO && close(d->fd) != 0)
        fail(d, errno);
    if (d->is_replacing && keeps && !d->has_failed)
        move_into_place(d, is_partial);
    if (!keeps || d->has_failed)
        destination_abandon();
    *temporary = 0;
    return d->has_failed ? EXIT_INPUT : status;
}
