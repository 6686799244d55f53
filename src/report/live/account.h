/* Splits a server's used_memory into the keys, the parts that are known, and a rest. */
#ifndef REPORT_LIVE_ACCOUNT_H
#define REPORT_LIVE_ACCOUNT_H

#include "report/section.h"

enum account_part {
    PART_START_UP,
    PART_REENCODING,
    PART_STREAM_NODES,
    PART_HYPERLOGLOGS,
    PART_KEY_TABLES,
    PART_BACKLOG,
    PART_CLIENTS,
    PART_SCRIPTS,
    PART_AOF_BUFFER,
    PART_HISTOGRAMS,
    PART_COUNT
};

/* used = bytes + each of the parts + left */
struct account {
    const struct server_info *info; /* NULL without --info */
    uint64_t used;                  /* 0 if neither INFO nor the dump gives it */
    uint64_t bytes, live_bytes;     /* the report's total */
    bool was_restarted;
    bool is_comparable; /* the total is of all the keys of that server; else there are no parts */
    int64_t parts[PART_COUNT];
    int64_t left;
    bool knows_key_tables; /* INFO gave their size */
    bool clients_are_cut;  /* INFO gave more for them than was left */
};

/* Needs the report's `total`. */
struct account account_make(const struct building *b);

/* Whether so many bytes, in either direction, are enough of used_memory to speak of. */
bool account_is_notable(int64_t bytes, uint64_t used);

/* The heap of the Lua interpreters, on a server that leaves it out of used_memory; else 0. */
uint64_t account_lua_outside(const struct scan_view *view);

#endif
