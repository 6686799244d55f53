#include "support/shell.h"

#include <criterion/criterion.h>
#include <ftw.h>
#include <signal.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/buffer.h"

static char folder[64];
static struct buffer kept; /* pointers to what tests were given, in reach of the leak checker */

static void *keep(void *block)
{
    cr_assert_not_null(block);
    buffer_add(&kept, &block, sizeof block);
    return block;
}

static int remove_entry(const char *path, const struct stat *info, int kind, struct FTW *walk)
{
    (void)info, (void)kind, (void)walk;
    return remove(path);
}

static void remove_folder(void)
{
    nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

const char *scratch_folder(void)
{
    if (!folder[0]) {
        (void)snprintf(folder, sizeof folder, "/tmp/rdblens-test-XXXXXX");
        cr_assert_not_null(mkdtemp(folder));
        cr_assert_eq(atexit(remove_folder), 0);
    }
    return folder;
}

static const char *scratch_path(const char *name)
{
    char *path = NULL;
    cr_assert_geq(asprintf(&path, "%s/%s", scratch_folder(), name), 0);
    return keep(path);
}

const char *scratch_file(const char *name, struct slice bytes)
{
    const char *path = scratch_path(name);
    FILE *file = fopen(path, "wb");
    cr_assert_not_null(file);
    cr_assert(bytes.len == 0 || fwrite(bytes.data, bytes.len, 1, file) == 1);
    cr_assert_eq(fclose(file), 0);
    return path;
}

static const char *read_scratch(const char *name, size_t *len)
{
    FILE *file = fopen(scratch_path(name), "rb");
    cr_assert_not_null(file);
    struct buffer all = { 0 };
    char chunk[65536];
    for (size_t got = 0; (got = fread(chunk, 1, sizeof chunk, file)) > 0;)
        buffer_add(&all, chunk, got);
    cr_assert_eq(fclose(file), 0);
    *len = all.len;
    buffer_add_byte(&all, 0);
    return keep(all.data);
}

/* Runs before each command. bash drops the status of a process substitution, so each one starts
 * with note_failure. 141 is no failure: it only shows that the reader stopped early. */
static const char prologue[] =
    "exec >.out 2>.err </dev/null; set -o pipefail; "
    "export ROOT='" SOURCE_ROOT "' FIXTURES='" SOURCE_ROOT
    "/fixtures' HIDDEN_FAILURES=$PWD/.hidden; "
    ": >.hidden; "
    "PATH=${STAND_INS:+$STAND_INS:}" COMMAND_PATH ":$ROOT/tests/support/bin:$PATH; "
    "note_failure() { trap 's=$?; ((s == 0 || s == 141)) || "
    "echo \"a process substitution exits $s\" >>\"$HIDDEN_FAILURES\"' EXIT; }\n";

static void add_watching_substitutions(struct buffer *script, const char *command)
{
    for (const char *at = command; *at; at++) {
        buffer_add_byte(script, (uint8_t)*at);
        if (at - command >= 2 && strchr(" \n=", at[-2]) && strchr("<>", at[-1]) && *at == '(')
            buffer_add_text(script, "note_failure; ");
    }
}

/* A stand-in never opens a FIFO, so whatever writes to one would wait for ever. `timeout` ends the
 * command, and what it left in the background ends with the test. */
static struct buffer process_groups;

static void end_process_groups(void)
{
    for (size_t i = 0; i < process_groups.len / sizeof(pid_t); i++)
        (void)kill(-((const pid_t *)process_groups.data)[i], SIGKILL);
}

/* Returns the exit status, or 128 plus a signal. */
static int run_bash(char *script)
{
    bool has_stand_ins = getenv("STAND_INS") != NULL;
    char *timed[] = { "timeout", "--signal=KILL", "15", "bash", "-c", script, NULL };
    char **argv = has_stand_ins ? timed : timed + 3;
    pid_t child = 0;
    cr_assert_eq(posix_spawnp(&child, argv[0], NULL, NULL, argv, environ), 0);
    if (has_stand_ins) {
        cr_assert(process_groups.len > 0 || atexit(end_process_groups) == 0);
        buffer_add(&process_groups, &child, sizeof child);
    }
    /* While the child is not reaped, its group's number cannot go to another. */
    siginfo_t end = { 0 };
    cr_assert_eq(waitid(P_PID, (id_t)child, &end, WEXITED | (has_stand_ins ? WNOWAIT : 0)), 0);
    return end.si_code == CLD_EXITED ? end.si_status : 128 + end.si_status;
}

struct outcome shell_unchecked(const char *command)
{
    struct buffer script = { 0 };
    buffer_printf(&script, "cd '%s' || exit; %s", scratch_folder(), prologue);
    add_watching_substitutions(&script, command);
    buffer_add_byte(&script, 0);
    struct outcome done = { .status = run_bash(keep(script.data)) };
    size_t len = 0;
    done.out = read_scratch(".out", &done.out_len);
    done.err = read_scratch(".err", &len);
    done.hidden_failures = read_scratch(".hidden", &len);
    return done;
}

static struct outcome run(bool must_pass, const char *format, va_list args)
{
    char *command = NULL;
    cr_assert_geq(vasprintf(&command, format, args), 0);
    struct outcome done = shell_unchecked(keep(command));
    cr_assert(!must_pass || done.status == 0, "`%.1000s` exits %d: %.2000s%.2000s", command,
              done.status, done.err, done.out);
    cr_assert(!*done.hidden_failures, "in `%.1000s`, %.500s%.2000s", command, done.hidden_failures,
              done.err);
    return done;
}

struct outcome shell(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    struct outcome done = run(false, format, args);
    va_end(args);
    return done;
}

const char *shell_ok(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    struct outcome done = run(true, format, args);
    va_end(args);
    bool line_break = done.out_len > 0 && done.out[done.out_len - 1] == '\n';
    return keep(strndup(done.out, done.out_len - line_break));
}

json_t *shell_json(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    struct outcome done = run(true, format, args);
    va_end(args);
    json_error_t fault;
    json_t *document = json_loadb(done.out, done.out_len, JSON_ALLOW_NUL, &fault);
    cr_assert_not_null(document, "%s in: %.2000s", fault.text, done.out);
    return keep(document);
}

bool command_is_sanitized(void)
{
    return shell("grep -qE '__[at]san_init' \"$(command -v rdblens)\"").status == 0;
}
