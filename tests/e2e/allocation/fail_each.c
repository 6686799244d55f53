/* usage: fail-each BATCH_BYTES FORMAT[,FORMAT...] ARGUMENT...
 *        fail-each BATCH_BYTES next|report library FILE [OPTION VALUE]...
 *
 * Runs the command, or the public reader, once for each allocation that it makes, and fails that
 * one. Each run must exit 3 and say that memory ran out, or give just what it normally gives, and
 * none may leak. A run that has all its output may instead warn that it lost its warnings.
 * Prints each run that does otherwise, and then how many were refused.
 *
 * The runs share this process, since there are thousands. They write to the files run.out and
 * run.err, where a sanitizer's last words are too. */
#include <fcntl.h>
#include <rdblens/reader.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "allocator.h"
#include "rdb/framer.h"

enum { MOST_ARGUMENTS = 64, MOST_SHOWN = 8, EXIT_REFUSED = 3 };

int command_main(int argc, char **argv);

struct job {
    char **arguments;
    int count;
    char *format;
};

struct run {
    int status;
    struct buffer out, err;
    struct allocations allocations;
};

static size_t batch_bytes;

/* The command has no flag for this, so the linker's --wrap sends its call here. */
struct framer *real_framer_new(struct input *input,
                               struct framer_options options) __asm__("__real_framer_new");
struct framer *wrap_framer_new(struct input *input,
                               struct framer_options options) __asm__("__wrap_framer_new");

struct framer *wrap_framer_new(struct input *input, struct framer_options options)
{
    options.batch_bytes = batch_bytes;
    return real_framer_new(input, options);
}

static rdblens_status read_keys(rdblens_reader *reader, rdblens_error *error)
{
    const rdblens_key *key = NULL;
    rdblens_status status = RDBLENS_OK;
    while ((status = rdblens_next(reader, &key, error)) == RDBLENS_OK)
        (void)printf("%s %s %ju\n", (const char *)key->name, key->encoding, (uintmax_t)key->bytes);
    return status == RDBLENS_END ? RDBLENS_OK : status;
}

static int use_library(const struct job *job)
{
    rdblens_reader *reader = NULL;
    rdblens_error error = { 0 };
    const char *json = "";
    rdblens_status status = rdblens_open(job->arguments[1], &reader, &error);
    for (int i = 2; status == RDBLENS_OK && i + 1 < job->count; i += 2)
        status = rdblens_set(reader, job->arguments[i], job->arguments[i + 1], &error);
    if (status == RDBLENS_OK)
        status = strcmp(job->format, "next") == 0 ? read_keys(reader, &error)
                                                  : rdblens_report(reader, &json, &error);
    (void)fputs(status == RDBLENS_OK ? json : error.what, status == RDBLENS_OK ? stdout : stderr);
    rdblens_close(reader);
    return status == RDBLENS_ERR_MEMORY ? EXIT_REFUSED : status != RDBLENS_OK;
}

static int use_command(const struct job *job)
{
    char *argv[MOST_ARGUMENTS + 4] = { "rdblens" };
    memcpy(argv + 1, job->arguments, (size_t)job->count * sizeof *argv);
    argv[job->count + 1] = "--format";
    argv[job->count + 2] = job->format;
    return command_main(job->count + 3, argv);
}

static void take_output(int fd, struct buffer *text)
{
    size_t len = (size_t)lseek(fd, 0, SEEK_CUR);
    text->len = 0;
    void *room = buffer_extend(text, len);
    if (!room || pread(fd, room, len, 0) != (ssize_t)len || lseek(fd, 0, SEEK_SET) != 0)
        abort();
}

static void run_job(const struct job *job, size_t failing, struct run *run)
{
    allocator_start(failing);
    run->status = strcmp(job->arguments[0], "library") == 0 ? use_library(job) : use_command(job);
    allocator_stop(&run->allocations);
    take_output(STDOUT_FILENO, &run->out);
    take_output(STDERR_FILENO, &run->err);
}

static const char *fault_of(struct run *run, const struct run *normal)
{
    struct slice out = buffer_slice(&run->out);
    bool says_why = strcasestr(buffer_text(&run->err), "out of memory") ||
                    strstr(buffer_text(&run->err), "Cannot allocate memory");
    if (run->allocations.unfreed > 0)
        return "leaks";
    if (run->status == EXIT_REFUSED && says_why)
        return slice_starts_with(buffer_slice(&normal->out), out) ? NULL : "prints what is wrong";
    if (run->status != normal->status)
        return "gives another cause";
    if (!slice_equal(out, buffer_slice(&normal->out)))
        return "changes the output";
    if (strstr(buffer_text(&run->err), "warning: out of memory for"))
        return NULL;
    return slice_equal(buffer_slice(&run->err), buffer_slice(&normal->err))
               ? NULL
               : "changes the warnings";
}

/* Formats differ only near the end, so what one shares with the last is not tried again. */
static size_t count_shared(const struct allocations *a, const struct allocations *b)
{
    size_t shared = 0;
    while (shared < a->count && shared < b->count && a->sizes[shared] == b->sizes[shared])
        shared++;
    return shared;
}

/* Returns the number of faults. */
static size_t try_each(const struct job *job, FILE *log, size_t *refusals)
{
    static struct allocations last;
    static struct run normal;
    static struct run run;
    run_job(job, SIZE_MAX, &normal); /* libc allocates some things once */
    run_job(job, SIZE_MAX, &normal);
    if (normal.out.len == 0 || normal.allocations.count > MOST_ALLOCATIONS) {
        (void)fprintf(log, "%s: unfit for this test: %s\n", job->format, buffer_text(&normal.err));
        return 1;
    }
    size_t faults = 0;
    for (size_t i = count_shared(&last, &normal.allocations); i < normal.allocations.count; i++) {
        run_job(job, i, &run);
        const char *fault = fault_of(&run, &normal);
        *refusals += run.status == EXIT_REFUSED;
        if (fault && faults++ < MOST_SHOWN)
            (void)fprintf(log, "%s: failing allocation %zu, of %zu bytes, %s: exit %d: %.200s\n",
                          job->format, i, normal.allocations.sizes[i], fault, run.status,
                          buffer_text(&run.err));
    }
    last = normal.allocations;
    return faults;
}

static bool redirect(int fd, const char *path)
{
    int file = open(path, O_RDWR | O_CREAT | O_TRUNC, 0600);
    return file >= 0 && dup2(file, fd) == fd && close(file) == 0;
}

int main(int argc, char **argv)
{
    FILE *log = fdopen(dup(STDOUT_FILENO), "w");
    if (argc < 4 || argc > MOST_ARGUMENTS || !log || setvbuf(log, NULL, _IONBF, 0) != 0 ||
        setvbuf(stdout, NULL, _IONBF, 0) != 0 || !redirect(STDOUT_FILENO, "run.out") ||
        !redirect(STDERR_FILENO, "run.err"))
        return 2;
    batch_bytes = strtoul(argv[1], NULL, 10);
    struct job job = { .arguments = argv + 3, .count = argc - 3 };
    size_t faults = 0;
    size_t refusals = 0;
    for (char *rest = argv[2]; (job.format = strsep(&rest, ",")) != NULL;)
        faults += try_each(&job, log, &refusals);
    (void)fprintf(log, "%zu\n", refusals);
    return fclose(log) != 0 || faults > 0;
}
