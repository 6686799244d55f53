/* NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): libc's own switch. */
#define _GNU_SOURCE

#include "base/system.h"

#include <fcntl.h>
#include <sched.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif
#if HAVE_GETRANDOM
#include <sys/random.h>
#endif

unsigned system_cpu_count(void)
{
    long count = 1;
#ifdef _SC_NPROCESSORS_ONLN
    count = sysconf(_SC_NPROCESSORS_ONLN);
#endif
#if HAVE_SCHED_GETAFFINITY
    /* A container or taskset may allow fewer. */
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        count = CPU_COUNT(&allowed);
#endif
    return count > 1 ? (unsigned)count : 1;
}

uint64_t system_random_seed(void)
{
    uint64_t seed = 0;
#if HAVE_GETRANDOM
    if (getrandom(&seed, sizeof seed, GRND_NONBLOCK) == sizeof seed)
        return seed;
#endif
    struct timespec now = { 0 };
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (uintptr_t)&seed ^ (uint64_t)now.tv_nsec << 32 ^ (uint64_t)now.tv_sec;
}

const char *system_temporary_folder(void)
{
#if HAVE_SECURE_GETENV
    const char *folder = secure_getenv("TMPDIR");
#else
    /* NOLINTNEXTLINE(concurrency-mt-unsafe): nothing here changes the environment. */
    const char *folder = getuid() == geteuid() && getgid() == getegid() ? getenv("TMPDIR") : NULL;
#endif
    return folder && *folder ? folder : "/tmp";
}

void system_enlarge_pipe(int fd)
{
#ifdef F_SETPIPE_SZ
    enum { PIPE_BYTES = 1024 * 1024 }; /* the most that Linux allows any user by default */
    if (fcntl(fd, F_GETPIPE_SZ) < PIPE_BYTES)
        (void)fcntl(fd, F_SETPIPE_SZ, PIPE_BYTES);
#else
    (void)fd;
#endif
}

void system_share_heap(void)
{
#ifdef __GLIBC__
    mallopt(M_ARENA_MAX, 1);
#endif
}
