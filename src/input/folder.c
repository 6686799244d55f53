#include "input/folder.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "input/input.h"
#include "input/path.h"
#include "input/sniff.h"

/* From worst to best. A manifest beats the base file beside it; a dump, which is whole, beats an
 * AOF, whose later commands are not counted. */
enum rank { RANK_NONE, RANK_AOF, RANK_AOF_FOLDER, RANK_DUMP, RANK_MANIFEST };

enum { NAMES_SHOWN = 3 };

/* The entries of the best rank so far. */
struct choice {
    enum rank rank;
    size_t count;
    char *paths[NAMES_SHOWN]; /* the first in byte order, whatever order the folder has */
    rdblens_error *error;
};

static void choice_clear(struct choice *choice)
{
    for (size_t i = 0; i < NAMES_SHOWN; i++)
        free(choice->paths[i]);
    *choice = (struct choice){ .error = choice->error };
}

/* Takes over `path`. */
static void choice_offer(struct choice *choice, enum rank rank, char *path)
{
    if (rank > choice->rank) {
        choice_clear(choice);
        choice->rank = rank;
    }
    if (rank != RANK_NONE && rank == choice->rank) {
        choice->count++;
        for (size_t i = 0; path && i < NAMES_SHOWN; i++) {
            char *held = choice->paths[i];
            if (!held || strcmp(path, held) < 0) {
                choice->paths[i] = path;
                path = held;
            }
        }
    }
    free(path);
}

/* Other programs write *.manifest files too. */
static bool looks_like_manifest(struct slice start)
{
    return memmem(start.data, start.len, "file ", 5) && memmem(start.data, start.len, " seq ", 5);
}

/* A file that cannot be read does not fit; only a lack of memory is a failure. */
static bool content_fits(const char *path, bool (*fits)(struct slice), rdblens_error *error)
{
    int fd = path_open_at_once(path);
    if (fd < 0)
        return false;
    rdblens_error failure = { 0 };
    struct input *in = input_open_fd(fd, &failure);
    struct slice start = in ? input_peek(in) : slice_of("");
    bool answer = fits(start);
    uint8_t byte = 0;
    if (in && start.len == 0)
        (void)input_read(in, &byte, 1, &failure);
    input_close(in);
    (void)close(fd);
    return failure.code == RDBLENS_ERR_MEMORY ? error_no_memory(error) : answer;
}

static bool is_manifest(const char *path, rdblens_error *error)
{
    return path_ends_with(path, ".aof.manifest") ||
           (path_ends_with(path, ".manifest") && content_fits(path, looks_like_manifest, error));
}

/* Formats that are refused count too: the refusal says what to do. */
static bool has_dump_name(const char *path)
{
    static const char *const endings[] = {
        ".rdb", ".rdb.gz", ".rdb.zst", ".rdb.xz", ".rdb.bz2", ".rdb.lz4", ".rdb.zip",
    };
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        if (path_ends_with(path, endings[i]))
            return true;
    return false;
}

typedef enum rank rank_fn(const char *path, mode_t mode, rdblens_error *error);

/* A server writes to temp-* and renames it when done. Hidden files are those of other programs:
 * rsync's unfinished copies, and the "._dump.rdb" of macOS. */
static bool is_passed_over(const char *name)
{
    return name[0] == '.' || strncmp(name, "temp-", 5) == 0;
}

/* Offers each entry to `choice`. Returns 0, or the system's reason for failing. */
static int survey(const char *folder, rank_fn *rank_of, struct choice *choice)
{
    DIR *dir = opendir(folder);
    if (!dir)
        return errno;
    int errnum = 0;
    while (choice->error->code == RDBLENS_OK) {
        errno = 0;
        /* NOLINTNEXTLINE(concurrency-mt-unsafe): no other thread has this stream. */
        const struct dirent *entry = readdir(dir);
        if (!entry) {
            errnum = errno;
            break;
        }
        if (is_passed_over(entry->d_name))
            continue;
        char *path = path_join(slice_of(folder), entry->d_name, choice->error);
        struct stat status;
        if (path) {
            mode_t mode = stat(path, &status) == 0 ? status.st_mode : 0;
            choice_offer(choice, rank_of(path, mode, choice->error), path);
        }
    }
    (void)closedir(dir);
    return errnum;
}

static enum rank rank_manifest(const char *path, mode_t mode, rdblens_error *error)
{
    return S_ISREG(mode) && is_manifest(path, error) ? RANK_MANIFEST : RANK_NONE;
}

static bool is_aof_folder(const char *path, rdblens_error *error)
{
    if (strcmp(path_name(path), "appendonlydir") == 0)
        return true;
    struct choice inner = { .error = error };
    if (survey(path, rank_manifest, &inner) == ENOMEM)
        error_no_memory(error);
    bool found = inner.count > 0;
    choice_clear(&inner);
    return found;
}

/* `mode` is 0 for an entry that cannot be examined: its name decides, and opening it says why. */
static enum rank rank_entry(const char *path, mode_t mode, rdblens_error *error)
{
    if (S_ISDIR(mode))
        return is_aof_folder(path, error) ? RANK_AOF_FOLDER : RANK_NONE;
    if (mode && !S_ISREG(mode))
        return RANK_NONE;
    if (is_manifest(path, error))
        return RANK_MANIFEST;
    if (path_ends_with(path, ".aof"))
        return RANK_AOF;
    return has_dump_name(path) || content_fits(path, sniff_is_dump, error) ? RANK_DUMP : RANK_NONE;
}

static void refuse_several(const struct choice *choice)
{
    struct buffer names = { 0 };
    for (size_t i = 0; i < NAMES_SHOWN && choice->paths[i]; i++) {
        buffer_add_text(&names, i ? ", " : "");
        path_add_name(&names, choice->paths[i]);
    }
    if (choice->count > NAMES_SHOWN)
        buffer_printf(&names, " and %zu more", choice->count - NAMES_SHOWN);
    const char *text = buffer_text(&names);
    if (names.failed)
        error_no_memory(choice->error);
    error_record(choice->error, RDBLENS_ERR_FOREIGN, 0, "the folder holds %zu %s; name one: %s",
                 choice->count, choice->rank == RANK_DUMP ? "dumps" : "AOFs", text);
    buffer_free(&names);
}

/* Returns the path of the one entry of the best rank, and that rank. */
static char *choose(const char *folder, rank_fn *rank_of, enum rank *rank, rdblens_error *error)
{
    struct choice choice = { .error = error };
    int errnum = survey(folder, rank_of, &choice);
    if (errnum)
        error_system(error, RDBLENS_NO_OFFSET,
                     *rank ? "cannot list the AOF folder in it" : "cannot list the folder", errnum);
    else if (choice.count > 1)
        refuse_several(&choice);
    else if (choice.count == 0)
        error_record(error, RDBLENS_ERR_FOREIGN, 0, "the folder holds no dump and no AOF manifest");
    char *path = NULL;
    if (error->code == RDBLENS_OK) {
        *rank = choice.rank;
        path = choice.paths[0];
        choice.paths[0] = NULL;
    }
    choice_clear(&choice);
    return path;
}

char *folder_choose(const char *folder, rdblens_error *error)
{
    rdblens_error failure = { 0 }; /* the caller's may be NULL */
    enum rank rank = RANK_NONE;
    char *path = choose(folder, rank_entry, &rank, &failure);
    if (path && rank == RANK_AOF_FOLDER) {
        char *inner = path;
        path = choose(inner, rank_manifest, &rank, &failure);
        free(inner);
    }
    if (!path)
        error_record(error, failure.code, failure.offset, "%s", failure.what);
    return path;
}
