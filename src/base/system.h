/* The calls that POSIX.1-2008 lacks. Meson looks for each, and each has a fallback. The rest of
 * src/ is compiled without _GNU_SOURCE. */
#ifndef BASE_SYSTEM_H
#define BASE_SYSTEM_H

#include <stdint.h>

/* How many processors this process may use; at least 1. */
unsigned system_cpu_count(void);

/* A number that the author of a file cannot know. Not for cryptography. */
uint64_t system_random_seed(void);

/* $TMPDIR, or "/tmp" if that is not set or the program runs with another user's rights. */
const char *system_temporary_folder(void);

/* Lets the writer of a pipe run further ahead. A refusal costs only speed. */
void system_enlarge_pipe(int fd);

/* Has all threads allocate from one heap, so that what one frees another can use. It changes the
 * whole process, so only the command calls it. */
void system_share_heap(void);

#endif
