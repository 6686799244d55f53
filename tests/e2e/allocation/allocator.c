#include "allocator.h"

#include <errno.h>
#include <jansson.h>
#include <regex.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* The loader allocates before the sanitizers are ready. */
#define UNCHECKED __attribute__((no_sanitize("address", "undefined")))

/* What does the work: ASan's allocator where it is linked, and otherwise glibc's. */
#define BOTH(type, name, parameters)                                                               \
    type asan_##name parameters __asm__("__interceptor_" #name) __attribute__((weak));             \
    type libc_##name parameters __asm__("__libc_" #name);                                          \
    type name parameters
#define REAL(name) (asan_##name ? asan_##name : libc_##name)

BOTH(void *, malloc, (size_t size));
BOTH(void *, calloc, (size_t nmemb, size_t size));
BOTH(void *, realloc, (void *ptr, size_t size));
BOTH(void, free, (void *ptr));

static size_t made;
static long unfreed;
static bool is_sparing;
static size_t doomed = SIZE_MAX;
static size_t sizes[MOST_ALLOCATIONS];

void allocator_start(size_t failing)
{
    made = 0;
    unfreed = 0;
    doomed = failing;
}

void allocator_stop(struct allocations *out)
{
    doomed = SIZE_MAX;
    out->count = made;
    out->unfreed = unfreed;
    memcpy(out->sizes, sizes, (made < MOST_ALLOCATIONS ? made : MOST_ALLOCATIONS) * sizeof *sizes);
}

UNCHECKED static bool grants(size_t size, bool is_new_block)
{
    if (!is_sparing) {
        sizes[made % MOST_ALLOCATIONS] = size;
        if (made++ == doomed) {
            errno = ENOMEM;
            return false;
        }
    }
    unfreed += is_new_block;
    return true;
}

UNCHECKED void *malloc(size_t size)
{
    return grants(size, true) ? REAL(malloc)(size) : NULL;
}

UNCHECKED void *calloc(size_t nmemb, size_t size)
{
    return grants(nmemb * size, true) ? REAL(calloc)(nmemb, size) : NULL;
}

UNCHECKED void *realloc(void *ptr, size_t size)
{
    return grants(size, !ptr) ? REAL(realloc)(ptr, size) : NULL;
}

UNCHECKED void free(void *ptr)
{
    unfreed -= ptr != NULL;
    REAL(free)(ptr);
}

/* These do not survive a failed allocation, so theirs are neither counted nor failed: glibc's
 * regcomp leaks, jansson's lexer goes on without the byte that it could not keep, and libarchive
 * 3.6 aborts inside a member's header. The linker's --wrap sends their callers here. */
#define WRAP(type, name, parameters, arguments)                                                    \
    type real_##name parameters __asm__("__real_" #name);                                          \
    type wrap_##name parameters __asm__("__wrap_" #name);                                          \
    type wrap_##name parameters                                                                    \
    {                                                                                              \
        is_sparing = true;                                                                         \
        type result = real_##name arguments;                                                       \
        is_sparing = false;                                                                        \
        return result;                                                                             \
    }

WRAP(int, regcomp, (regex_t * regex, const char *text, int flags), (regex, text, flags))
WRAP(void *, json_loadb, (const char *text, size_t len, size_t flags, json_error_t *error),
     (text, len, flags, error))
#if HAVE_ARCHIVE
WRAP(int, archive_read_next_header2, (void *archive, void *entry), (archive, entry))
#endif

/* Because of that lexer, the command exits at once if jansson gets no memory. These runs share a
 * process, so they take the library's way, in which the failure is passed up. */
void wrap_set_alloc_funcs(json_malloc_t allocate,
                          json_free_t release) __asm__("__wrap_json_set_alloc_funcs");

void wrap_set_alloc_funcs(json_malloc_t allocate, json_free_t release)
{
    (void)allocate;
    (void)release;
}

/* ASan's own would not come through malloc. */
char *strdup(const char *s)
{
    size_t size = strlen(s) + 1;
    char *copy = malloc(size);
    return copy ? memcpy(copy, s, size) : NULL;
}
