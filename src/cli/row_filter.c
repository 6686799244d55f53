#include "cli/row_filter.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/messages.h"
#include "scan/find_rows.h"

enum {
    NEAREST_ROWS = 3,
    ROWS_REMEMBERED = 4096, /* of the conditions of one command line; any later one is trusted */
    LONGEST_COMPARED = 200, /* bytes of a prefix: about what a message can show */
};

/* Of all the operands of this run. */
static struct {
    size_t files;
    bool has_unread_keys; /* some input is damaged, or is no dump */
    bool is_found[ROWS_REMEMBERED];
} so_far;

static bool can_be_opened_twice(const char *path)
{
    struct stat status;
    return strcmp(path, "-") != 0 &&
           (stat(path, &status) != 0 || S_ISREG(status.st_mode) || S_ISDIR(status.st_mode));
}

static bool copy_pipe(struct spool *copy, const char *path, rdblens_error *error)
{
    bool is_stdin = strcmp(path, "-") == 0;
    int fd = is_stdin ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return error_system(error, RDBLENS_NO_OFFSET, "cannot open", errno);
    uint8_t chunk[1 << 16];
    bool ok = true;
    for (ssize_t got = 1; ok && got != 0;) {
        got = read(fd, chunk, sizeof chunk);
        ok = got >= 0
                 ? spool_add(copy, (struct slice){ chunk, (size_t)got }, error)
                 : errno == EINTR || error_system(error, RDBLENS_NO_OFFSET, "cannot read", errno);
    }
    if (!is_stdin)
        close(fd);
    return ok;
}

static struct input *open_from_start(const struct row_filter *f, const char *path,
                                     const char *member, rdblens_error *error)
{
    FILE *copy = f->copy.file;
    if (!copy)
        return input_open_path_member(path, member, error);
    if (fflush(copy) == 0 && lseek(fileno(copy), 0, SEEK_SET) == 0)
        return input_open_fd_member(fileno(copy), member, error);
    error_system(error, RDBLENS_NO_OFFSET, "cannot use a temporary file (see TMPDIR)", errno);
    return NULL;
}

/* How many bytes of `typed` must be changed, added or dropped to give `prefix`. To add them at the
 * end costs nothing, since people type the start of a row. */
static size_t distance(struct slice typed, struct slice prefix)
{
    size_t costs[LONGEST_COMPARED + 1];
    size_t len = (size_t)min_u64(typed.len, LONGEST_COMPARED);
    for (size_t i = 0; i <= len; i++)
        costs[i] = i;
    size_t least = len;
    for (size_t at = 0; at < min_u64(prefix.len, LONGEST_COMPARED); at++) {
        size_t diagonal = costs[0]++;
        for (size_t i = 1; i <= len; i++) {
            size_t changed = diagonal + (typed.data[i - 1] != prefix.data[at]);
            diagonal = costs[i];
            costs[i] = (size_t)min_u64(changed, min_u64(costs[i], costs[i - 1]) + 1);
        }
        least = (size_t)min_u64(least, costs[len]);
    }
    return least;
}

/* Of rows that are equally near, the largest comes first. */
static void add_nearest(struct buffer *out, const struct groups *rows, struct slice typed)
{
    size_t last = 0;
    for (size_t shown = 0; shown < min_u64(rows->count, NEAREST_ROWS); shown++) {
        size_t best = SIZE_MAX;
        for (size_t i = 0; i < rows->count; i++) {
            size_t rank = 1 + distance(typed, rows->rows[i].prefix) * rows->count + i;
            best = rank > last && rank < best ? rank : best;
        }
        last = best;
        struct slice prefix = rows->rows[(best - 1) % rows->count].prefix;
        char text[LONGEST_COMPARED + 1];
        (void)snprintf(text, sizeof text, "%.*s", (int)prefix.len, (const char *)prefix.data);
        buffer_printf(out, "%s%s", shown ? ", " : "; the nearest are ", shell_word(text).text);
    }
}

static enum exit_status refuse(const struct invocation *invocation, const struct groups *rows,
                               const char *typed)
{
    if (invocation->scan.redact)
        return complain_of_usage("a --row is no row of by_prefix. Give it as the report shows it "
                                 "without --redact");
    struct buffer nearest = { 0 };
    add_nearest(&nearest, rows, slice_of(typed));
    complain("--row %s is no row of by_prefix%s. To select keys by a glob, use --match",
             shell_word(typed).text, buffer_text(&nearest));
    buffer_free(&nearest);
    return EXIT_USAGE;
}

static bool is_a_file_of(const struct invocation *invocation, const char *path)
{
    for (size_t i = 0; i < invocation->file_count; i++)
        if (invocation->files[i] == path)
            return true;
    return invocation->file_count == 0 && strcmp(path, "-") == 0;
}

static enum exit_status check_rows(const struct invocation *invocation, const char *path,
                                   const struct groups *rows, bool is_complete)
{
    bool is_operand = is_a_file_of(invocation, path);
    so_far.files += is_operand;
    so_far.has_unread_keys |= is_operand && !is_complete;
    bool is_last = is_operand && so_far.files >= invocation->file_count;
    const struct filter *filter = &invocation->scan.filter;
    for (size_t i = 0; i < min_u64(filter_count(filter), ROWS_REMEMBERED); i++) {
        const struct condition *c = filter_at(filter, i);
        if (c->kind != FILTER_ROW)
            continue;
        so_far.is_found[i] |= groups_named(rows, slice_of(c->text)) != NULL;
        if (!is_last || so_far.is_found[i])
            continue;
        if (!so_far.has_unread_keys)
            return refuse(invocation, rows, c->text);
        if (rows->count > 0)
            complain(
                "warning: a --row is no row of the keys before the damage, so it selects nothing");
    }
    return EXIT_DONE;
}

enum exit_status row_filter_open(struct row_filter *f, const struct invocation *invocation,
                                 const char *path, struct input **input, rdblens_error *error)
{
    *input = NULL;
    struct input *first = can_be_opened_twice(path) || copy_pipe(&f->copy, path, error)
                              ? open_from_start(f, path, invocation->member, error)
                              : NULL;
    if (!first)
        return EXIT_DONE;
    bool is_complete = false;
    f->rows = calloc(1, sizeof *f->rows);
    bool ok = f->rows && scan_find_rows(first, &invocation->scan, f->rows, &is_complete);
    input_close(first);
    enum exit_status status =
        ok ? check_rows(invocation, path, f->rows, is_complete) : complain_of_memory();
    if (status == EXIT_DONE)
        *input = open_from_start(f, path, invocation->member, error);
    return status;
}

void row_filter_free(struct row_filter *f)
{
    if (f->rows)
        groups_free(f->rows);
    free(f->rows);
    spool_drop(&f->copy);
}
