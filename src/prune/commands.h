/* The commands of a plan, for redis-cli --pipe. They wait in a temporary file until the whole dump
 * is known to be sound. */
#ifndef PRUNE_COMMANDS_H
#define PRUNE_COMMANDS_H

#include "base/spool.h"
#include "scan/filter.h"

enum prune_action { PRUNE_DELETE, PRUNE_EXPIRE, PRUNE_TRIM, PRUNE_ACTION_COUNT };

/* As the flags are named, without their dashes. */
extern const char *const prune_action_names[PRUNE_ACTION_COUNT];

struct prune_request {
    enum prune_action action;
    uint64_t seconds; /* of --expire or --older-than */
};

/* What one command removes. A server runs the 30 or so commands of one read before it turns to
 * another client, so each must take well under a millisecond. A stream loses whole nodes, and a
 * sorted set one member at a time. */
enum { ZSET_STEP_MEMBERS = 250, STREAM_STEP_ENTRIES = 5000 };

enum script { SCRIPT_DELETE, SCRIPT_EXPIRE, SCRIPT_TRIM_STREAM, SCRIPT_TRIM_ZSET, SCRIPT_COUNT };

/* What is to be done to one key. */
struct key_order {
    enum script script;
    uint64_t steps; /* how many times the command is sent */
    uint64_t db;
    const char *type; /* as TYPE gives it */
    /* A time to live in milliseconds; or the ID to trim to; or the score, and its units in a
     * second. */
    uint64_t numbers[2];
};

/* Writes an order to a sink's output, which is to go to the temporary file. */
void commands_add_order(struct buffer *out, const struct key_order *order, struct slice name);

/* Turns the orders in `held` into commands, with the tests that `filter` calls for. */
bool commands_release(struct spool *held, const struct filter *filter, write_fn *write,
                      void *context, rdblens_error *error);

#endif
