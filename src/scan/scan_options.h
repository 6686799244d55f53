/* A scan's options, and setting them by name, for the command's flags and the library alike. */
#ifndef SCAN_SCAN_OPTIONS_H
#define SCAN_SCAN_OPTIONS_H

#include "groups/pattern.h"
#include "match/user_groups.h"
#include "model/model.h"
#include "rdb/framer.h"
#include "scan/filter.h"
#include "server/info.h"

enum { THREAD_LIMIT = 256, DEFAULT_TOP = 20, TOP_LIMIT = 100000 };

enum top_by { TOP_BY_BYTES, TOP_BY_LENGTH, TOP_BY_OVERHEAD, TOP_BY_LFU, TOP_BY_IDLE, TOP_BY_COUNT };

extern const char *const top_by_names[TOP_BY_COUNT];

/* What the user chose. Start from scan_defaults(). */
struct scan_options {
    struct filter filter;
    struct model_options model;
    struct server_info info;
    unsigned threads; /* 0 for one on each core */
    bool partial;     /* what was read before any damage will be used: give no part of a key */
    bool salvage;     /* go on after damage, and list what is passed over; set `partial` with it */

    size_t top;
    enum top_by top_by;
    char separators[SEPARATOR_LIMIT + 1];
    unsigned depth; /* 0 for no cut */
    struct user_groups groups;

    bool redact;
    struct buffer revealed;        /* the words of --reveal */
    bool redacts_prefixes_later;   /* the caller does, so by_prefix is left as it is */
    const char *redaction_secret;  /* NULL to take one from the dump's first bytes */
    struct slice redaction_source; /* or else from these, if there are any */

    /* Called by one thread at a time, as bytes are read. */
    void (*progress)(void *context, const struct input_metadata *input);
    void *progress_context;

    struct framer_options framer;
};

struct scan_options scan_defaults(void);

/* `name` is a flag's, without its dashes. A mistake is RDBLENS_ERR_ARGUMENT, and changes nothing,
 * except that a file for "groups" may be half read. */
bool scan_options_set(struct scan_options *options, const char *name, const char *value,
                      rdblens_error *error);

void scan_options_free(struct scan_options *options);

#endif
