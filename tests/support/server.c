#include "support/server.h"

#include <criterion/criterion.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/shell.h"

enum { POLL_MICROSECONDS = 10000, MAX_POLLS = 6000 };

static pid_t server; /* 0 when none runs */

static void kill_server(void)
{
    if (server > 0 && kill(server, SIGKILL) == 0)
        waitpid(server, NULL, 0);
    server = 0;
}

static pid_t spawn_mortal(const char *script)
{
    pid_t parent = getpid();
    pid_t child = fork();
    if (child == 0) {
        /* A test that crashes runs no exit handler, so the kernel is asked to do the killing. */
        if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent)
            execlp("bash", "bash", "-c", script, (char *)NULL);
        _exit(127);
    }
    cr_assert_gt(child, 0);
    return child;
}

static void wait_until_ready(void)
{
    for (int polls = 0; strcmp(shell(REDIS_CLI " PING").out, "PONG\n") != 0; polls++) {
        if (waitpid(server, NULL, WNOHANG) == server)
            server = 0;
        if (server == 0 || polls == MAX_POLLS)
            cr_assert_fail("the server did not start:\n%s", shell("tail redis.log").out);
        usleep(POLL_MICROSECONDS);
    }
}

void server_start(const char *arguments)
{
    cr_assert_eq(server, 0, "this test's server runs already");
    /* Debian's redis-check-rdb is the server when called by that name. */
    char *script = NULL;
    cr_assert_geq(asprintf(&script,
                           "cd '%s' && exec </dev/null >>redis.log 2>&1 && exec -a redis-server "
                           "\"$(command -v redis-server || echo redis-check-rdb)\" --port 0 "
                           "--unixsocket redis.sock --save '' --enable-debug-command local %s",
                           scratch_folder(), arguments),
                  0);
    server = spawn_mortal(script);
    free(script);
    cr_assert_eq(atexit(kill_server), 0);
    wait_until_ready();
}

const char *server_cli(const char *format, ...)
{
    static char *words; /* in reach of the leak checker when an assertion ends the test */
    free(words);
    va_list args;
    va_start(args, format);
    int len = vasprintf(&words, format, args);
    va_end(args);
    cr_assert_geq(len, 0);
    return shell_ok(REDIS_CLI " %s", words);
}

void server_stop(void)
{
    /* This flushes the AOF, and ends any child that is still saving. */
    if (server > 0)
        shell(REDIS_CLI " SHUTDOWN NOSAVE NOW FORCE");
    kill_server();
}

void server_restart(const char *arguments)
{
    server_stop();
    server_start(arguments);
}
