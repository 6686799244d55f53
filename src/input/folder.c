/* Each entry of the folder gets a rank. The best rank wins, if only one entry has it:
 *
 *   dump.rdb         RANK_DUMP        chosen
 *   appendonlydir/   RANK_AOF_FOLDER
 *   monday.tar.gz    RANK_BACKUP
 *   redis.conf       RANK_NONE
 */
#include "input/folder.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "input/path.h"
#include "input/probe.h"

/* From worst to best. A manifest beats the base file beside it; a dump, which is whole, beats an
 * AOF, whose later commands are not counted. Anything beats a backup that lies beside it. */
enum rank { RANK_NONE, RANK_BACKUP, RANK_DFS, RANK_AOF, RANK_AOF_FOLDER, RANK_DUMP, RANK_MANIFEST };

enum { NAMES_SHOWN = 3 };

/* The entries of the best rank so far. */
struct candidates {
    enum rank rank;
    size_t count;
    char *paths[NAMES_SHOWN]; /* the first in byte order, whatever order the folder has */
    unsigned ranks_met;       /* a bit for each, not only the best */
    rdblens_error *error;
};

static void candidates_clear(struct candidates *best)
{
    for (size_t i = 0; i < NAMES_SHOWN; i++)
        free(best->paths[i]);
    *best = (struct candidates){ .error = best->error, .ranks_met = best->ranks_met };
}

/* Takes over `path`. */
static void candidates_offer(struct candidates *best, enum rank rank, char *path)
{
    best->ranks_met |= 1U << rank;
    if (rank > best->rank) {
        candidates_clear(best);
        best->rank = rank;
    }
    if (rank != RANK_NONE && rank == best->rank) {
        best->count++;
        for (size_t i = 0; path && i < NAMES_SHOWN; i++) {
            char *held = best->paths[i];
            if (!held || strcmp(path, held) < 0) {
                best->paths[i] = path;
                path = held;
            }
        }
    }
    free(path);
}

static bool is_manifest(const char *path, rdblens_error *error)
{
    /* Other programs write *.manifest files too. */
    return path_ends_with(path, ".aof.manifest") ||
           (path_ends_with(path, ".manifest") && probe_file(path, error) == PROBE_MANIFEST);
}

typedef enum rank rank_fn(const char *path, mode_t mode, rdblens_error *error);

/* Offers each entry to `best`. Returns 0, or the system's reason for failing. */
static int offer_entries(const char *folder, rank_fn *rank_of, struct candidates *best)
{
    DIR *dir = opendir(folder);
    if (!dir)
        return errno;
    int errnum = 0;
    while (best->error->code == RDBLENS_OK) {
        errno = 0;
        /* NOLINTNEXTLINE(concurrency-mt-unsafe): no other thread has this stream. */
        const struct dirent *entry = readdir(dir);
        if (!entry) {
            errnum = errno;
            break;
        }
        if (path_is_passed_over(entry->d_name))
            continue;
        char *path = path_join(slice_of(folder), entry->d_name, best->error);
        struct stat status;
        if (path) {
            mode_t mode = stat(path, &status) == 0 ? status.st_mode : 0;
            candidates_offer(best, rank_of(path, mode, best->error), path);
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
    struct candidates inner = { .error = error };
    if (offer_entries(path, rank_manifest, &inner) == ENOMEM)
        error_no_memory(error);
    bool found = inner.count > 0;
    candidates_clear(&inner);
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
    if (path_ends_with(path, ".dfs"))
        return RANK_DFS;
    enum probe_result content = path_has_dump_name(path) ? PROBE_DUMP : probe_file(path, error);
    if (content == PROBE_ARCHIVE || content == PROBE_PACKED_DUMP)
        return RANK_BACKUP;
    return content == PROBE_DUMP ? RANK_DUMP : RANK_NONE;
}

static const char *plural_of(enum rank rank)
{
    if (rank == RANK_BACKUP)
        return "backups";
    return rank == RANK_DUMP ? "dumps" : "AOFs";
}

static void refuse_several(const struct candidates *best)
{
    struct buffer names = { 0 };
    for (size_t i = 0; i < NAMES_SHOWN && best->paths[i]; i++) {
        buffer_add_text(&names, i ? ", " : "");
        path_add_name(&names, best->paths[i]);
    }
    if (best->count > NAMES_SHOWN)
        buffer_printf(&names, " and %zu more", best->count - NAMES_SHOWN);
    const char *text = buffer_text(&names);
    if (names.failed)
        error_no_memory(best->error);
    error_record(best->error, RDBLENS_ERR_FOREIGN, 0, "the folder holds %zu %s; name one: %s",
                 best->count, plural_of(best->rank), text);
    buffer_free(&names);
}

/* Returns the path of the one entry of the best rank, and that rank. */
static char *choose(const char *folder, rank_fn *rank_of, enum rank *rank, bool *has_aof_beside,
                    rdblens_error *error)
{
    struct candidates best = { .error = error };
    int errnum = offer_entries(folder, rank_of, &best);
    if (errnum)
        error_system(error, RDBLENS_NO_OFFSET,
                     *rank ? "cannot list the AOF folder in it" : "cannot list the folder", errnum);
    else if (best.rank == RANK_DFS)
        error_record(error, RDBLENS_ERR_UNSUPPORTED, 0,
                     "the folder holds .dfs files, Dragonfly's own format, which cannot be read; "
                     "run SAVE RDB on the server, and give the .rdb file that it writes");
    else if (best.count > 1)
        refuse_several(&best);
    else if (best.count == 0)
        error_record(error, RDBLENS_ERR_FOREIGN, 0, "the folder holds no dump and no AOF manifest");
    char *path = NULL;
    if (error->code == RDBLENS_OK) {
        *rank = best.rank;
        *has_aof_beside =
            best.rank == RANK_DUMP && best.ranks_met & (1U << RANK_AOF | 1U << RANK_AOF_FOLDER);
        path = best.paths[0];
        best.paths[0] = NULL;
    }
    candidates_clear(&best);
    return path;
}

char *folder_choose(const char *folder, bool *has_aof_beside, rdblens_error *error)
{
    rdblens_error failure = { 0 }; /* the caller's may be NULL */
    enum rank rank = RANK_NONE;
    char *path = choose(folder, rank_entry, &rank, has_aof_beside, &failure);
    if (path && rank == RANK_AOF_FOLDER) {
        char *inner = path;
        path = choose(inner, rank_manifest, &rank, has_aof_beside, &failure);
        free(inner);
    }
    if (!path)
        (void)error_pass_on(error, &failure, failure.offset);
    return path;
}
