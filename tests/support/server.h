/* A real Redis server for one test, in that test's folder (see shell.h). It listens only on the
 * Unix socket `redis.sock`, loads and saves `dump.rdb`, and logs to `redis.log`. It saves only when
 * told to, takes DEBUG commands, and ends with the test's process, however that ends. */
#ifndef SUPPORT_SERVER_H
#define SUPPORT_SERVER_H

#include "base/bytes.h"

/* For a pipeline in shell(), as in `... | " REDIS_CLI " --pipe`. */
#define REDIS_CLI "redis-cli -e -s redis.sock"

/* Starts the server and waits until it has loaded its data. `arguments` are shell words, such as
 * "--appendonly yes", or "". */
void server_start(const char *arguments);

/* Runs redis-cli with these shell words, asserts that the server gave no error, and returns the
 * reply as shell_ok() does. */
const char *server_cli(const char *format, ...) PRINTF_LIKE(1);

/* Stops the server, if it runs, without saving. */
void server_stop(void);

/* Stops it without saving, and starts it with these arguments in place of the old ones. */
void server_restart(const char *arguments);

#endif
