/* What a server says of its memory in the output of INFO. Only numbers are kept, so none of the
 * paths, addresses and IDs in that output can reach a report. */
#ifndef SERVER_INFO_H
#define SERVER_INFO_H

#include "base/buffer.h"
#include "model/model.h"

enum { INFO_MAX_BYTES = 4 << 20 };

/* info.c has the fields that make up each. */
enum info_figure {
    INFO_USED,
    INFO_RSS,
    INFO_PEAK,
    INFO_START_UP,
    INFO_OVERHEAD, /* start-up, buffers, scripts and key tables together */
    INFO_BACKLOG,
    INFO_BACKLOG_SETTING,
    INFO_CLIENTS,
    INFO_CLIENT_COUNT,
    INFO_REPLICAS, /* what waits to be sent to them, or to be applied on one */
    INFO_CLUSTER_LINKS,
    INFO_AOF_BUFFER,
    INFO_SCRIPTS, /* the texts of scripts and of functions */
    INFO_SCRIPT_COUNT,
    INFO_FUNCTIONS,     /* their share of INFO_SCRIPTS */
    INFO_LUA,           /* the heap of EVAL's interpreter */
    INFO_FUNCTIONS_LUA, /* that of FCALL's */
    INFO_NOT_COUNTED,   /* buffers that maxmemory leaves out */
    INFO_ALLOCATED,     /* by jemalloc: in use, */
    INFO_ACTIVE,        /* in pages that hold anything, */
    INFO_RESIDENT,      /* and with the empty pages that it keeps */
    INFO_CLUSTER_ENABLED,
    INFO_HISTOGRAMS, /* how many commands have one of their latency */
    INFO_KEYS,
    INFO_EXPIRING_KEYS,
    INFO_FIGURE_COUNT
};

/* Zeroed, it stands for no INFO at all. */
struct server_info {
    uint64_t of[INFO_FIGURE_COUNT]; /* 0 where the text lacks one */
    bool has[INFO_FIGURE_COUNT];
    struct settings settings; /* maxmemory and its policy */
    unsigned release;         /* major * 100 + minor, or 0 */
    bool is_valkey, uses_jemalloc, uses_libc;
};

static inline bool info_is_given(const struct server_info *info)
{
    return info->has[INFO_USED];
}

/* `text` is UTF-8, and is changed. Anything but the output of INFO, with its section on memory, is
 * RDBLENS_ERR_ARGUMENT. No error quotes the text. */
bool info_parse(struct buffer *text, struct server_info *info, rdblens_error *error);

/* Reads the file at `path`, or standard input for "-". */
bool info_load(const char *path, struct server_info *info, rdblens_error *error);

/* Before config_apply: adds its settings to those that `found` lacks. Gives its allocator too,
 * unless `allocator` is NULL, as it is when the user chose one. */
void info_apply(const struct server_info *info, struct settings *found, enum allocator *allocator);

#endif
